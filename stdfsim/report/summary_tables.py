"""A summary as short tables of text, with a line for each estimator."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, percent, with_error
from stdfsim.report.summary import CURVES, NAMES, POINTS, has, middle_of_curve
from stdfsim.report.sweeps import KINDS, as_text, by_stem

_HEADINGS = {"mean": "", "bias": "bias"} | NAMES | {"mean": "mean", "l1": "L¹"}
# How many values of k stand for an estimator when there is no best one.
_SPREAD = 5
# More settings than this mean a list of unlike entries, which their labels tell apart.
_MOST_SETTINGS = 3


def text_tables(summary: pd.DataFrame, every_row: bool = False) -> list[TextTable]:
    """One for each metric, swept or not: by default at the best k and at the middle of a curve."""
    metrics = {
        str(metric): rows if every_row else _main_rows(rows)
        for metric, rows in summary.groupby("metric", sort=False)
    }
    return [
        _table(stem if labels[1:] else labels[0], pd.concat(map(metrics.get, labels)), every_row)
        for stem, labels in by_stem(metrics).items()
    ]


def interval_notes(rows: pd.DataFrame) -> str:
    """Why some estimators have no coverage."""
    if not has(rows, "note"):
        return ""
    sentences = []
    for note, labels in rows.groupby("note", sort=False)["estimator"].unique().items():
        names = (f"{stem}(…)" if own[1:] else own[0] for stem, own in by_stem(labels).items())
        sentences.append(f" {', '.join(names)}: {note}.")
    return "".join(sentences)


def _main_rows(rows: pd.DataFrame) -> pd.DataFrame:
    keys = ["model", "n", "estimator", *(key for key in POINTS if key in rows)]
    if has(rows, "seconds"):  # one call serves every k
        return rows.drop_duplicates(keys).assign(k=np.nan)
    rows = middle_of_curve(rows)
    best = rows["best"].to_numpy()
    kept = []
    for group in rows.groupby(rows.groupby(keys, dropna=False).ngroup()).indices.values():
        spread = np.unique(np.linspace(0, len(group) - 1, _SPREAD).round().astype(int))
        kept.extend(group[best[group] if best[group].any() else spread])
    return rows.iloc[sorted(kept)]


def _settings(rows: pd.DataFrame) -> Iterator[str]:
    """Those that vary here, and that the labels do not already spell out."""
    for field in rows:
        kind, _, name = field.partition("_")
        if kind in KINDS and name and rows[field].nunique() > 1:
            labels = rows[kind][rows[field].notna()].unique()
            if sum("=" not in label for label in labels) > 1:
                yield field


def _table(metric: str, rows: pd.DataFrame, every_row: bool) -> TextTable:
    columns = {"metric": list(rows["metric"])} if rows["metric"].nunique() > 1 else {}
    shared = []
    for name in ("model", "n", *POINTS, *CURVES, "replicates"):
        if has(rows, name):
            texts = [value if isinstance(value, str) else f"{value:.10g}" for value in rows[name]]
            if len(set(texts)) == 1:
                shared.append(texts[0] if name == "model" else f"{name} = {texts[0]}")
            else:
                columns[name] = texts
    counts = {"replicates": columns.pop("replicates")} if "replicates" in columns else {}
    columns["estimator"] = list(rows["estimator"])
    if len(settings := list(_settings(rows))) <= _MOST_SETTINGS:
        columns |= {s: ["" if pd.isna(v) else as_text(v) for v in rows[s]] for s in settings}
    left = len(columns)
    at_best = not every_row and bool((rows["best"] | rows["k"].isna()).all())
    if has(rows, "k"):
        columns["best k" if at_best else "k"] = [
            "" if np.isnan(k) else f"{k:.10g}" for k in rows["k"]
        ]
    for name, heading in _HEADINGS.items():
        if has(rows, name) and (name != "mean" or not has(rows, "bias")):
            columns[heading] = list(map(with_error, rows[name], rows[f"{name}_se"]))
    for name in ("undefined", "failed"):
        if rows[name].any():
            counts[name] = list(map(_count, rows[name], rows["replicates"]))
    columns |= counts
    note = "± is the Monte Carlo standard error." if rows["replicates"].max() > 1 else ""
    if "best k" in columns and "value" in columns:
        note += " The best k is that of the least value."
    elif "best k" in columns:
        note += " The best k is chosen with the truth known."
    if "seconds" in columns:
        note += " A time is that of one call, for all k."
    if counts.keys() - {"replicates"}:
        note += " Means leave out what is undefined or failed, which may flatter them."
    note += interval_notes(rows)
    title = f"{metric}: {', '.join(shared)}" if shared else metric
    return TextTable(
        title, list(columns), list(zip(*columns.values(), strict=True)), left, note.strip()
    )


def _count(count: int, replicates: int) -> str:
    return f"{count} ({percent(count / replicates)})" if count else "0"
