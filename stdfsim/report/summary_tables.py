"""A summary as short tables of text, for a terminal, LaTeX or a page."""

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, with_error
from stdfsim.report.cell_table import KEYS

_HEADINGS = {
    "mean": "mean",
    "bias": "bias",
    "abias": "ABias",
    "mse": "MSE",
    "l1": "L¹",
    "coverage": "coverage",
    "width": "width",
}
# How many values of k stand for an estimator when there is no best one.
_SPREAD = 5


def text_tables(summary: pd.DataFrame, every_row: bool = False) -> list[TextTable]:
    """One table for each metric: by default at the best k and at the middle of a curve."""
    return [
        _table(str(metric), rows if every_row else _main_rows(rows), every_row)
        for metric, rows in summary.groupby("metric", sort=False)
    ]


def _main_rows(rows: pd.DataFrame) -> pd.DataFrame:
    for key in ("t", "angle"):
        if len(grid := rows[key].dropna().unique()):
            rows = rows[rows[key] == grid[len(grid) // 2]]
    kept = []
    for _, group in rows.groupby(["model", "n", "estimator", "x"], dropna=False, sort=False):
        spread = np.unique(np.linspace(0, len(group) - 1, _SPREAD).round().astype(int))
        kept.extend(group.index[group["best"] if group["best"].any() else spread])
    return rows.loc[sorted(kept)]


def _table(metric: str, rows: pd.DataFrame, every_row: bool) -> TextTable:
    columns: dict[str, list[str]] = {}
    shared = []
    for name in ("model", "n", *KEYS, "replicates"):
        if rows[name].notna().any():
            texts = [value if isinstance(value, str) else f"{value:.10g}" for value in rows[name]]
            if len(set(texts)) == 1:
                shared.append(texts[0] if name == "model" else f"{name} = {texts[0]}")
            else:
                columns[name] = texts
    counts = {"replicates": columns.pop("replicates")} if "replicates" in columns else {}
    columns["estimator"] = list(rows["estimator"])
    left = len(columns)
    at_best = not every_row and bool((rows["best"] | rows["k"].isna()).all())
    if rows["k"].notna().any():
        columns["best k" if at_best else "k"] = [
            "" if np.isnan(k) else f"{k:.10g}" for k in rows["k"]
        ]
    for name, heading in _HEADINGS.items():
        if rows[name].notna().any() and (name != "mean" or rows["bias"].isna().all()):
            columns[heading] = list(map(with_error, rows[name], rows[f"{name}_se"]))
    counts |= {
        name: list(map(str, rows[name])) for name in ("undefined", "failed") if rows[name].any()
    }
    columns |= counts
    note = "± is the Monte Carlo standard error." if rows["replicates"].max() > 1 else ""
    if "best k" in columns:
        note += " The best k is chosen with the truth known."
    title = f"{metric}: {', '.join(shared)}" if shared else metric
    return TextTable(
        title, list(columns), list(zip(*columns.values(), strict=True)), left, note.strip()
    )
