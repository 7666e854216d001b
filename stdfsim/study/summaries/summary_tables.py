"""A summary as short tables of text, with a line for each estimator."""

from collections.abc import Iterator

import numpy as np

from stdfsim.output.text_table import TextTable, percent, with_error
from stdfsim.study.summaries.columns import Columns, groups, has, joined, present, taken
from stdfsim.study.summaries.summary import CURVES, NAMES, middle_of_curve
from stdfsim.study.summaries.sweeps import KINDS, as_text, by_stem

_HEADINGS = {"bias": "bias"} | NAMES | {"mean": "mean", "l1": "L¹"}
# How many values of k stand for an estimator when there is no best one.
_SPREAD = 5
# More settings than this mean a list of unlike entries, which their labels tell apart.
_MOST_SETTINGS = 3


def text_tables(summary: Columns, every_row: bool = False) -> list[TextTable]:
    """One for each metric, swept or not: by default at the best k and at the middle of a curve."""
    metrics = {
        summary["metric"][own[0]]: taken(summary, own) for own in groups(summary, ["metric"])
    }
    tables = []
    for stem, labels in by_stem(metrics).items():
        parts = [metrics[label] if every_row else _main_rows(metrics[label]) for label in labels]
        title = stem if labels[1:] else labels[0]
        tables.append(_table(title, joined(parts, list(summary)), every_row))
    return tables


def interval_notes(rows: Columns) -> str:
    """Why some estimators have no coverage."""
    if not has(rows, "note"):
        return ""
    rows, sentences = taken(rows, present(rows["note"])), []
    for group in groups(rows, ["note"]):
        stems = by_stem(dict.fromkeys(rows["estimator"][group]))
        names = (f"{stem}(…)" if labels[1:] else labels[0] for stem, labels in stems.items())
        sentences.append(f" {', '.join(names)}: {rows['note'][group[0]]}.")
    return "".join(sentences)


def _main_rows(rows: Columns) -> Columns:
    rows = taken(rows, middle_of_curve(rows))
    kept: list[int] = []
    timed = has(rows, "seconds")  # one call serves every k
    for group in groups(rows, ["model", "n", "estimator", "x"]):
        spread = np.unique(np.linspace(0, len(group) - 1, 1 if timed else _SPREAD).round())
        best = rows["best"][group]
        kept.extend(group[best if best.any() else spread.astype(int)])
    rows = taken(rows, np.sort(kept))
    return rows | {"k": np.full(len(kept), np.nan)} if timed else rows


def _settings(rows: Columns) -> Iterator[tuple[str, list[str]]]:
    """Those that vary here, and that the labels do not already spell out."""
    for field, values in rows.items():
        kind, _, name = field.partition("_")
        if kind in KINDS and name:
            known = present(values)
            silent = {label for label in rows[kind][known] if "=" not in label}
            if len(silent) > 1 and len(set(values[known])) > 1:
                yield (
                    field,
                    [as_text(v) * k for v, k in zip(values.tolist(), known.tolist(), strict=True)],
                )


def _table(metric: str, rows: Columns, every_row: bool) -> TextTable:
    columns = {"metric": list(rows["metric"])} if len(set(rows["metric"])) > 1 else {}
    shared = []
    for name in ("model", "n", "x", *CURVES, "replicates"):
        if has(rows, name):
            texts = [value if isinstance(value, str) else f"{value:.10g}" for value in rows[name]]
            if len(set(texts)) == 1:
                shared.append(texts[0] if name == "model" else f"{name} = {texts[0]}")
            else:
                columns[name] = texts
    counts = {"replicates": columns.pop("replicates")} if "replicates" in columns else {}
    columns["estimator"] = list(rows["estimator"])
    if len(settings := dict(_settings(rows))) <= _MOST_SETTINGS:
        columns |= settings
    left = len(columns)
    at_best = not every_row and bool((rows["best"] | np.isnan(rows["k"])).all())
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
