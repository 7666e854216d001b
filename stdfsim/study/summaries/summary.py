"""Means over replicates with their Monte Carlo standard errors, in one pass of bounded memory."""

from typing import TYPE_CHECKING, Any

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.study.store.reader import StoredStudy
from stdfsim.study.summaries.cell_table import CellTable, cell_tables
from stdfsim.study.summaries.columns import Columns, group_numbers, has, joined, taken
from stdfsim.study.summaries.sweeps import KINDS, Sweeps, is_number

if TYPE_CHECKING:
    import pandas as pd

# The stored column of which each statistic is the mean.
STORED = {
    "mean": "estimate",
    "abias": "abs_error",
    "mse": "sq_error",
    "l1": "l1_error",
    "coverage": "covered",
    "width": "width",
    "seconds": "seconds",
    "value": "value",
}
# What a title or an axis calls it.
NAMES = {
    "mean": "estimate",
    "abias": "ABias",
    "mse": "MSE",
    "l1": "L¹ error",
    "coverage": "coverage",
    "width": "width",
    "seconds": "seconds",
    "value": "value",
}
# The first of these that a metric has is its error. A user's `value` is taken for one.
ERRORS = ("l1", "abias", "value")
CURVES = ("t", "angle")  # the keys that run along a curve
# Every summary starts with these fields. Then come the settings that vary, and those of
# _OPTIONAL that the study has any use for.
COLUMNS = (
    *("metric", "model", "n", "estimator", "k", "x", *CURVES, "best"),
    *("replicates", "undefined", "failed", "truth"),
    *(
        name + suffix
        for name in ("mean", "bias", "abias", "mse", "l1", "coverage", "width")
        for suffix in ("", "_se")
    ),
)
_OPTIONAL = ("seconds", "seconds_se", "value", "value_se", "note")
_NO_INTERVAL = "no coverage, as it returns no interval"
_NOT_ITS_INTERVAL = "no coverage, as format 1 stored an interval that was not its own"


class Moments:
    """The mean of each column of a matrix that comes in blocks. NaN is left out."""

    def __init__(self, width: int) -> None:
        self.count, self._mean, self._squares = np.zeros((3, width))

    def add(self, block: Floats) -> None:
        defined = ~np.isnan(block)
        count = defined.sum(axis=0)
        mean = block.sum(axis=0, where=defined) / np.maximum(count, 1)
        share = count / np.maximum(self.count + count, 1)
        # Chan's update, which loses no digits when the spread is small beside the mean.
        self._squares += ((block - mean) ** 2).sum(axis=0, where=defined)
        self._squares += (mean - self._mean) ** 2 * self.count * share
        self._mean += (mean - self._mean) * share
        self.count += count

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def standard_error(self) -> Floats:
        pairs = self.count * (self.count - 1)
        return np.sqrt(self._squares / np.where(pairs > 0, pairs, np.nan))


def summarise(stored: StoredStudy) -> Columns:
    """One row for each metric, model, n, estimator, k and point."""
    cells = [summarise_cell(t)[0] for m in stored.metrics for t in cell_tables(stored, m)]
    return stacked(cells, stored.manifest.config)


def stacked(cells: list[Columns], config: dict[str, Any]) -> Columns:
    rows = joined(cells, COLUMNS)
    for kind in KINDS:
        for name, values in Sweeps(config, kind).values.items():
            # Floats if all are numbers, so that a column's type does not hang on which are whole.
            numbers = all(is_number(value) and abs(value) < 2**53 for value in values.values())
            column = [values.get(label) for label in rows[kind]]
            rows[f"{kind}_{name}"] = np.array(column, float if numbers else object)
    return rows | joined(cells, [name for name in _OPTIONAL if any(name in c for c in cells)])


def lost(rows: "pd.DataFrame") -> "pd.Series":
    """The share of each row's replicates that is failed or undefined."""
    return (rows["failed"] + rows["undefined"]) / rows["replicates"]


def middle_of_curve(rows: Columns) -> Mask:
    """Which rows lie at the middle of their curve: all, if there is none."""
    kept = np.ones(len(rows["estimator"]), bool)
    for key in (key for key in CURVES if has(rows, key)):
        values = np.asarray(rows[key])
        grid = np.unique(values[~np.isnan(values)])
        kept &= values == grid[len(grid) // 2]
    return kept


def summarise_cell(table: CellTable) -> tuple[Columns, Ints]:
    """The rows that hold any replicate, and their positions in the table's layout."""
    rows = dict(table.layout_arrays)
    width = len(rows["estimator"])
    moments = {name: Moments(width) for name in STORED if STORED[name] in table.columns}
    replicates, failed = np.zeros((2, width), np.int64)
    truth, has_truth = np.full(width, np.nan), "truth" in table.columns
    columns = [*(STORED[name] for name in moments), "stored", "error", *["truth"] * has_truth]
    with np.errstate(over="ignore", invalid="ignore"):  # a user's estimate may be huge
        for block in table.blocks(columns):
            replicates += block["stored"].sum(axis=0, dtype=np.int64)
            failed += block["error"].sum(axis=0, dtype=np.int64)
            for name, running in moments.items():
                running.add(block[STORED[name]])
            if has_truth:
                truth = np.fmax(truth, np.fmax.reduce(block["truth"]))
    for name, running in moments.items():
        rows[name], rows[f"{name}_se"] = running.mean, running.standard_error
    defined: Ints = next(iter(moments.values())).count.astype(np.int64)
    if "width" in moments:
        defined = _judge_intervals(table, rows, defined, moments["width"].count.astype(np.int64))
    if has_truth:
        rows["truth"], rows["bias"] = truth, rows["mean"] - truth
        rows["bias_se"] = np.where(np.isnan(truth), np.nan, rows["mean_se"])
    rows |= {
        "metric": np.full(width, table.metric, object),
        "model": np.full(width, table.model, object),
        "n": np.full(width, table.n, np.int64),
        "best": _best_k(rows, defined),
        "replicates": replicates,
        "undefined": replicates - failed - defined,
        "failed": failed,
    }
    held = np.flatnonzero(replicates)
    return taken(joined([rows], COLUMNS) | rows, held), held


def _judge_intervals(table: CellTable, rows: Columns, estimates: Ints, intervals: Ints) -> Ints:
    """Say in the rows why an estimator has no coverage, and return the counts that are defined."""
    # Format 1 holds our interval, stretched to reach whatever a user's function returned.
    manifest = table.stored.manifest
    own = {entry["label"] for entry in manifest.config["estimators"] if "function" in entry}
    false = np.array([label in own for label in rows["estimator"]]) & (manifest.format_version == 1)
    for name in ("coverage", "coverage_se", "width", "width_se"):
        rows[name] = np.where(false, np.nan, rows[name])
    note = np.full(len(false), None)
    note[(estimates > 0) & (intervals == 0)], note[false] = _NO_INTERVAL, _NOT_ITS_INTERVAL
    if any(note):
        rows["note"] = note
    # One that gives an interval only when it suits is incomplete.
    return np.where((intervals > 0) & ~false, np.minimum(intervals, estimates), estimates)


def _best_k(rows: Columns, defined: Ints) -> Mask:
    """Marks each estimator's k of least error: at each point, or over a whole curve."""
    name, k = next((name for name in ERRORS if name in rows), None), rows["k"]
    if name is None:
        return np.zeros(len(k), bool)
    # A k that is seldom defined would win by luck.
    usual = defined >= _within(group_numbers(rows, ["estimator"]), np.fmax, defined) / 2
    error = np.where(usual & ~np.isnan(k), rows[name], np.nan)
    if any(key in rows for key in CURVES):
        curve, known = group_numbers(rows, ["estimator", "k"]), ~np.isnan(error)
        with np.errstate(invalid="ignore"):
            error = (np.bincount(curve, np.where(known, error, 0)) / np.bincount(curve, known))[
                curve
            ]
    group = group_numbers(rows, ["estimator", "x"])
    least = error == _within(group, np.fmin, error)
    return k == _within(group, np.fmin, np.where(least, k, np.nan))


def _within(group: Ints, extreme: np.ufunc, values: np.ndarray) -> Floats:
    """For each row, the least or the most in its group."""
    found = np.full(group.max() + 1, np.nan)
    extreme.at(found, group, values)
    return found[group]
