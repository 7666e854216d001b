"""A cell table's statistics with their Monte Carlo standard errors, in bounded memory.

With N estimates e, their mean m and the bias b, the variance is Σ(e − m)²/N and bias2 is b², so
that the two add up to the MSE. An integrated statistic is the mean of its values at the points.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.study.summaries.cell_table import KEYS, CellTable
from stdfsim.study.summaries.moments import Moments
from stdfsim.study.summaries.statistics import STORED

# The stored column that each statistic is computed from.
_SOURCES = STORED | {"rmse": "sq_error"} | dict.fromkeys(("bias", "variance", "bias2"), "estimate")
_MOST_COVARIANCES = 10_000_000


class CellMeans:
    """`fields` has a row for each estimator, k and point; if integrated, for each estimator and k.

    An integrated row uses only whole replicates: those that are defined at every point.
    """

    def __init__(self, table: CellTable, integrated: bool = False) -> None:
        self.table = table
        self.points = table.points if integrated else 1
        with np.errstate(over="ignore", invalid="ignore"):  # a user's estimate may be huge
            self._at_points, counts = self._first_pass()
            found = self._at_points if self.points == 1 else self._integrated(counts)
        if "variance" in found:  # of a constant it is 0, however its mean was rounded
            constant = np.sqrt(found["variance"]) < 1e-14 * abs(found["mean"])
            found["variance"][constant] = found["variance_se"][constant] = 0
        layout = table.layout | counts
        kept = (name for name in layout if self.points == 1 or name not in KEYS)
        self.fields: dict[str, np.ndarray] = {name: layout[name][:: self.points] for name in kept}
        self.fields |= found

    def terms(self, statistics: Sequence[str], rows: Ints) -> Iterator[dict[str, Floats]]:
        """What each replicate adds to these rows' statistics, as blocks of (replicates, rows).

        The mean of the terms is the statistic, and their spread gives its standard error by the
        delta method. Differences of terms give that of a comparison on shared samples.
        """
        columns = (rows[:, None] * self.points + np.arange(self.points)).ravel()
        for block in self._blocks({_SOURCES[name] for name in statistics}):
            yield {name: self._terms(name, block, columns) for name in statistics}

    def _terms(self, statistic: str, block: dict[str, Floats], columns: Ints | slice) -> Floats:
        values = block[_SOURCES[statistic]][:, columns]
        if statistic not in STORED:
            mean, bias, rmse = (self._at_points[name][columns] for name in ("mean", "bias", "rmse"))
            match statistic:
                case "bias":
                    values = values - mean + bias
                case "rmse":
                    values = (rmse + values / np.where(rmse > 0, rmse, 1)) / 2
                case "variance":
                    values = (values - mean) ** 2
                case "bias2":
                    values = bias * (bias + 2 * (values - mean))
        return self._by_row(values).mean(axis=-1)

    def _by_row(self, values: Floats) -> Floats:
        """With the points of a row along a last axis."""
        return values.reshape(*values.shape[:-1], -1, self.points)

    def _blocks(self, columns: Iterable[str]) -> Iterator[dict[str, Floats]]:
        for block in self.table.blocks(list(columns)):
            for name in block.keys() & STORED.values() if self.points > 1 else ():
                broken = np.isnan(self._by_row(block[name])).any(axis=-1)
                block[name][broken.repeat(self.points, axis=1)] = np.nan
            yield block

    def _first_pass(self) -> tuple[dict[str, Floats], dict[str, Ints]]:
        """The statistics at each point, and the counts of replicates behind them."""
        stored, width = self.table.columns, len(self.table.layout["k"])
        moments = {
            name: Moments(width, fourth=name == "mean" and "sq_error" in stored)
            for name, column in STORED.items()
            if column in stored
        }
        replicates, failed = np.zeros((2, width), np.int64)
        truth, has_truth = np.full(width, np.nan), "truth" in stored
        columns = [*(STORED[name] for name in moments), "stored", "error", *["truth"] * has_truth]
        for block in self._blocks(columns):
            replicates += block["stored"].sum(axis=0, dtype=np.int64)
            failed += block["error"].sum(axis=0, dtype=np.int64)
            for name, running in moments.items():
                running.add(block[STORED[name]])
            if has_truth:
                truth = np.fmax(truth, np.fmax.reduce(block["truth"]))
        found = {}
        for name, running in moments.items():
            found[name], found[f"{name}_se"] = running.mean, running.standard_error
        if has_truth:
            found["truth"], found["bias"] = truth, found["mean"] - truth
            found["bias_se"] = np.where(np.isnan(truth), np.nan, found["mean_se"])
            found["rmse"] = np.sqrt(found.get("mse", np.full(width, np.nan)))
        if "mse" in moments:
            estimates, bias, error = moments["mean"], found["bias"], found["bias_se"]
            found |= {
                "rmse_se": found["mse_se"] / (2 * np.where(found["rmse"] > 0, found["rmse"], 1)),
                "variance": estimates.variance,
                "variance_se": _variance_error(
                    estimates.standard_error_of_squares, estimates.count
                ),
                "bias2": bias**2,
                "bias2_se": _bias2_error(2 * bias * error, error**4),
            }
        counts = {"defined": next(iter(moments.values())).count.astype(np.int64)}
        if "width" in moments:
            counts["intervals"] = moments["width"].count.astype(np.int64)
        return found, counts | {"replicates": replicates, "failed": failed}

    def _integrated(self, counts: dict[str, Ints]) -> dict[str, Floats]:
        """The points of a replicate are dependent, so the standard errors take a second pass."""
        found = {name: self._by_row(v).mean(axis=-1) for name, v in self._at_points.items()}
        count = counts["defined"][:: self.points]
        moments = {name: Moments(len(count)) for name in _SOURCES if f"{name}_se" in found}
        # All of the points, unless their covariances would not fit in memory.
        most = min(self.points, math.isqrt(_MOST_COVARIANCES // len(count)))
        some = np.linspace(0, self.points - 1, most).round().astype(int)
        products = np.zeros((len(count), most, most) if "bias2" in found else 0)
        for block in self._blocks({_SOURCES[name] for name in moments}):
            for name, running in moments.items():
                running.add(self._terms(name, block, slice(None)))
            if "bias2" in found:
                deviations = self._by_row(block["estimate"] - self._at_points["mean"])[..., some]
                deviations = np.nan_to_num(deviations).transpose(1, 2, 0)
                products += deviations @ deviations.transpose(0, 2, 1)
        found |= {f"{name}_se": running.standard_error for name, running in moments.items()}
        if "bias2" in found:
            covariances = products / np.maximum(count * (count - 1), 1)[:, None, None]
            found["variance_se"] = _variance_error(found["variance_se"], count)
            found["bias2_se"] = _bias2_error(found["bias2_se"], (covariances**2).mean(axis=(1, 2)))
        return found


def _variance_error(of_squares: Floats, count: Floats | Ints) -> Floats:
    """The jackknife's, in closed form. Two values have equal squared deviations, and give none."""
    return of_squares * (count - 1) / np.where(count > 2, count - 2, np.nan)


def _bias2_error(delta: Floats, squared_covariance: Floats) -> Floats:
    """A normal mean with bias β and variance v has a square with variance 4β²v + 2v².

    The delta method's 4b²v lacks the second term, which is all there is where β = 0, and it
    overstates the first by 4v². Over several points, v² is the mean squared covariance.
    """
    return np.sqrt(np.maximum(delta**2 - 4 * squared_covariance, 0) + 2 * squared_covariance)
