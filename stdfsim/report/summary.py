"""Means over replicates with their Monte Carlo standard errors, in one pass of bounded memory."""

from typing import Any

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats
from stdfsim.report.cell_table import CellTable, cell_tables
from stdfsim.report.sweeps import KINDS, Sweeps
from stdfsim.store.reader import StoredStudy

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
# Keys that set cases apart, and keys that run along a curve.
POINTS, CURVES = ("x", "p"), ("t", "angle")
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
_OPTIONAL = ("p", "seconds", "seconds_se", "value", "value_se", "note")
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


def summarise(stored: StoredStudy) -> pd.DataFrame:
    """One row for each metric, model, n, estimator, k and point."""
    cells = [summarise_cell(t) for m in stored.metrics for t in cell_tables(stored, m)]
    return stacked(cells, stored.manifest.config)


def stacked(cells: list[pd.DataFrame], config: dict[str, Any]) -> pd.DataFrame:
    frame = pd.concat(cells, ignore_index=True) if cells else pd.DataFrame(columns=COLUMNS)
    settings = {
        f"{kind}_{name}": frame[kind].map(_as_given(values))
        for kind in KINDS
        for name, values in Sweeps(config, kind).values.items()
    }
    optional = [name for name in _OPTIONAL if name in frame]
    return frame.assign(**settings)[[*COLUMNS, *settings, *optional]]


def _as_given(values: dict[str, Any]) -> pd.Series:
    """Floats if all are numbers, so that a column's type does not hang on which are whole."""
    numbers = all(type(value) in (int, float) and abs(value) < 2**53 for value in values.values())
    return pd.Series(values, dtype=float if numbers else object)


def has(rows: pd.DataFrame, field: str) -> bool:
    return field in rows and bool(rows[field].notna().any())


def lost(rows: pd.DataFrame) -> pd.Series:
    """The share of each row's replicates that is failed or undefined."""
    return (rows["failed"] + rows["undefined"]) / rows["replicates"]


def middle_of_curve(rows: pd.DataFrame) -> pd.DataFrame:
    for key in CURVES:
        if len(grid := rows[key].dropna().unique()):
            rows = rows[rows[key] == grid[len(grid) // 2]]
    return rows


def summarise_cell(table: CellTable) -> pd.DataFrame:
    """Indexed by the table's layout, less the rows that hold no replicate yet."""
    frame = table.layout.assign(metric=table.metric, model=table.model, n=table.n)
    moments = {name: Moments(len(frame)) for name in STORED if STORED[name] in table.columns}
    replicates, failed = np.zeros((2, len(frame)), int)
    truth, has_truth = np.full(len(frame), np.nan), "truth" in table.columns
    columns = [*(STORED[name] for name in moments), "error", *["truth"] * has_truth]
    with np.errstate(over="ignore", invalid="ignore"):  # a user's estimate may be huge
        for block in table.blocks(columns):
            replicates += len(block["error"])
            failed += block["error"].sum(axis=0, dtype=int)
            for name, running in moments.items():
                running.add(block[STORED[name]])
            if has_truth:
                truth = np.fmax(truth, np.fmax.reduce(block["truth"]))
    fields: dict[str, Any] = {}
    for name, running in moments.items():
        fields[name], fields[f"{name}_se"] = running.mean, running.standard_error
    defined = next(iter(moments.values())).count.astype(int)
    if "width" in moments:
        intervals = moments["width"].count.astype(int)
        false = _false_intervals(table)
        for name in ("coverage", "coverage_se", "width", "width_se"):
            fields[name] = np.where(false, np.nan, fields[name])
        note = np.full(len(frame), None)
        note[(defined > 0) & (intervals == 0)], note[false] = _NO_INTERVAL, _NOT_ITS_INTERVAL
        fields |= {"note": note} if note.any() else {}
        # An estimator that gives an interval only when it suits has not covered in the rest.
        defined = np.where((intervals > 0) & ~false, np.minimum(intervals, defined), defined)
    if has_truth:
        fields["truth"], fields["bias"] = truth, fields["mean"] - truth
        fields["bias_se"] = np.where(np.isnan(truth), np.nan, fields["mean_se"])
    counts = {"replicates": replicates, "undefined": replicates - failed - defined}
    frame = pd.concat([frame, pd.DataFrame(fields | counts | {"failed": failed})], axis=1)
    frame = frame.assign(best=_best_k(frame, defined))[replicates > 0]
    return frame.reindex(columns=[*COLUMNS, *(name for name in _OPTIONAL if name in frame)])


def _false_intervals(table: CellTable) -> np.ndarray:
    """Format 1 holds our interval, stretched to reach whatever a user's function returned."""
    manifest = table.stored.manifest
    own = [entry["label"] for entry in manifest.config["estimators"] if "function" in entry]
    return table.layout["estimator"].isin(own if manifest.format_version == 1 else []).to_numpy()


def _best_k(frame: pd.DataFrame, defined: np.ndarray) -> pd.Series:
    """Marks each estimator's k of least error: at each point, or over a whole curve."""
    name = next((name for name in ERRORS if name in frame), None)
    if name is None:
        return pd.Series(False, frame.index)
    # A k that is seldom defined would win by luck.
    usual = defined >= pd.Series(defined).groupby(frame["estimator"]).transform("max") / 2
    error = frame[name].where(usual & frame["k"].notna())
    if "t" in frame or "angle" in frame:
        error = error.groupby([frame["estimator"], frame["k"]]).transform("mean")
    groups = [frame[key] for key in ("estimator", *POINTS) if key in frame]
    least = error == error.groupby(groups).transform("min")
    return frame["k"] == frame["k"].where(least).groupby(groups).transform("min")
