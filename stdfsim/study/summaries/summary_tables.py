"""A summary as short tables of text, with a line for each estimator."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, percent, with_error
from stdfsim.study.summaries.captions import criterion_text, interval_notes, of_what, points_note
from stdfsim.study.summaries.cell_table import CURVES
from stdfsim.study.summaries.statistics import NAMES, has
from stdfsim.study.summaries.sweeps import KINDS, as_text, by_stem

_HEADINGS = NAMES | {"mean": "mean", "l1": "L¹"}
# How many values of k stand for an estimator when there is no best one.
_SPREAD = 5
# More settings than this mean a list of unlike entries, which their labels tell apart.
_MOST_SETTINGS = 3


def text_tables(
    summary: pd.DataFrame, every_row: bool = False, statistics: Sequence[str] | None = None
) -> list[TextTable]:
    """One for each metric, swept or not: by default at the best k and at the middle of a curve."""
    summary = summary if every_row or summary.empty else _main_rows(summary)
    tables = []
    for stem, labels in by_stem(summary["metric"].unique()).items():
        rows = summary[summary["metric"].isin(labels)]
        shown = [name for name in statistics or _usual(rows, every_row) if has(rows, name)]
        if shown or not statistics:
            tables.append(_table(stem if labels[1:] else labels[0], rows, shown, every_row))
    return tables


def _usual(rows: pd.DataFrame, every_row: bool) -> list[str]:
    """Few enough statistics for a line."""
    skipped = ["mean"] * has(rows, "bias")
    if not every_row:
        skipped += ["bias", "abias"] if "points" in rows else ["variance", "bias2"]
    return [name for name in NAMES if name not in skipped]


def _main_rows(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["middle"]]
    best = rows.groupby(["case", "estimator"])["best"]
    place, last = best.cumcount().to_numpy(), best.transform("size").to_numpy() - 1
    spread = (np.linspace(0, last, _SPREAD).round() == place).any(axis=0)
    if "seconds" in rows:  # one call serves every k
        timed = rows["seconds"].notna()
        spread = np.where(timed, place == 0, spread)
        rows = rows.assign(**{name: rows[name].mask(timed) for name in {"k", "k_rule"} & {*rows}})
    return rows[np.where(best.transform("any"), rows["best"], spread)]


def _settings(rows: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Those that vary here, and that the labels do not already spell out."""
    for field in rows:
        kind, _, name = field.partition("_")
        if kind in KINDS and name:
            values, known = rows[field], rows[field].notna()
            silent = {label for label in rows[kind][known].unique() if "=" not in label}
            if len(silent) > 1 and values.nunique() > 1:
                yield field, [as_text(v) * k for v, k in zip(values, known, strict=True)]


def _table(metric: str, rows: pd.DataFrame, statistics: list[str], every_row: bool) -> TextTable:
    columns = {"metric": rows["metric"].tolist()} if rows["metric"].nunique() > 1 else {}
    shared = [f"estimates{what}"] if (what := of_what(rows)) else []
    for name in ("model", "n", "x", *CURVES, "replicates"):
        if has(rows, name):
            texts = [v if isinstance(v, str) else f"{v:.10g}" for v in rows[name].tolist()]
            if len(set(texts)) == 1:
                shared.append(texts[0] if name == "model" else f"{name} = {texts[0]}")
            else:
                columns[name] = texts
    counts = {"replicates": columns.pop("replicates")} if "replicates" in columns else {}
    columns["estimator"] = rows["estimator"].tolist()
    if len(settings := dict(_settings(rows))) <= _MOST_SETTINGS:
        columns |= settings
    if has(rows, "k_rule"):
        columns["rule for k"] = rows["k_rule"].fillna("").tolist()
    left = len(columns)
    at_best = not every_row and (rows["best"] | rows["k"].isna()).all() and rows["several_k"].any()
    if has(rows, "k"):
        columns["best k" if at_best else "k"] = [
            "" if np.isnan(k) else f"{k:.10g}" for k in rows["k"]
        ]
    for name in statistics:
        columns[_HEADINGS[name]] = list(map(with_error, rows[name], rows[f"{name}_se"]))
    for name in ("undefined", "failed"):
        if rows[name].any():
            counts[name] = list(map(_count, rows[name], rows["replicates"]))
    columns |= counts
    note = "± is the Monte Carlo standard error." if rows["replicates"].max() > 1 else ""
    note += points_note(rows)
    if "best k" in columns:
        note += f" The best k is that {criterion_text(rows)}."
    if "seconds" in columns:
        note += " A time is that of one call, for all k."
    if counts.keys() - {"replicates"}:
        note += " Means leave out what is undefined or failed, which may flatter them."
    if {"coverage", "width"} & {*statistics} or has(rows, "note"):
        note += interval_notes(rows)
    title = f"{metric}: {', '.join(shared)}" if shared else metric
    return TextTable(
        title, list(columns), list(zip(*columns.values(), strict=True)), left, note.strip()
    )


def _count(count: int, replicates: int) -> str:
    return f"{count} ({percent(count / replicates)})" if count else "0"
