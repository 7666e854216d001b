"""Means over replicates with their Monte Carlo standard errors, in one pass of bounded memory."""

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats
from stdfsim.report.cell_table import KEYS, CellTable, cell_tables
from stdfsim.store.reader import StoredStudy

# The name of each stored column's mean.
_MEANS = {
    "estimate": "mean",
    "abs_error": "abias",
    "sq_error": "mse",
    "l1_error": "l1",
    "covered": "coverage",
    "width": "width",
}
STATISTICS = ("mean", "bias", "abias", "mse", "l1", "coverage", "width")
COLUMNS = (
    *("metric", "model", "n", "estimator", "k", *KEYS, "best"),
    *("replicates", "undefined", "failed", "truth"),
    *(name + suffix for name in STATISTICS for suffix in ("", "_se")),
)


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
    """One row for each metric, model, n, estimator, k and point, with all of COLUMNS."""
    return stacked([summarise_cell(t) for m in stored.metrics for t in cell_tables(stored, m)])


def stacked(cells: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(cells, ignore_index=True) if cells else pd.DataFrame(columns=COLUMNS)


def summarise_cell(table: CellTable) -> pd.DataFrame:
    frame = table.layout.assign(metric=table.metric, model=table.model, n=table.n)
    moments = {name: Moments(len(frame)) for name in _MEANS if name in table.columns}
    replicates, failed = 0, np.zeros(len(frame), int)
    has_truth = "truth" in table.columns
    with np.errstate(over="ignore", invalid="ignore"):  # a user's estimate may be huge
        for block in table.blocks([*moments, "error", *["truth"] * has_truth]):
            replicates += len(block["error"])
            failed += block["error"].sum(axis=0, dtype=int)
            for name, running in moments.items():
                running.add(block[name])
    defined = next(iter(moments.values())).count.astype(int)
    frame = frame.assign(
        replicates=replicates, undefined=replicates - failed - defined, failed=failed
    )
    for name, running in moments.items():
        frame[_MEANS[name]], frame[f"{_MEANS[name]}_se"] = running.mean, running.standard_error
    if has_truth:
        frame["truth"] = block["truth"][0]
        frame["bias"] = frame["mean"] - frame["truth"]
        frame["bias_se"] = frame["mean_se"].where(frame["truth"].notna())
    return frame.assign(best=_best_k(frame, defined)).reindex(columns=COLUMNS)


def _best_k(frame: pd.DataFrame, defined: np.ndarray) -> pd.Series:
    """Marks each estimator's k of least ABias or L¹ error: at each x, or over a whole curve."""
    name = next((name for name in ("l1", "abias") if name in frame), None)
    if name is None:
        return pd.Series(False, frame.index)
    # A k that is seldom defined would win by luck.
    usual = defined >= pd.Series(defined).groupby(frame["estimator"]).transform("max") / 2
    error = frame[name].where(usual & frame["k"].notna())
    if "t" in frame or "angle" in frame:
        error = error.groupby([frame["estimator"], frame["k"]]).transform("mean")
    groups = [frame[key] for key in ("estimator", "x") if key in frame]
    least = error == error.groupby(groups).transform("min")
    return frame["k"] == frame["k"].where(least).groupby(groups).transform("min")
