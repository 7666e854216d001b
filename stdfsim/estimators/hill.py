"""Hill's estimator of the coefficient of tail dependence η (Draisma et al. 2004)."""

from collections.abc import Iterator

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, WithThresholds, wald_ends
from stdfsim.settings import Problem


@ESTIMATORS.register
class Hill(WithThresholds):
    """η, by Hill's estimator on the k largest values of min_j n/rank_j, capped at 1."""

    name, quantity, interval_kind = "hill", "eta", "wald"

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        if found := list(super().problems(n, d)):
            yield from found
        elif ((k := self.thresholds(n)) % 1).any() or k.max() >= n:
            yield Problem(("k",), f"should be whole numbers below n = {n}, since hill takes k rows")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return np.minimum(self._uncapped(sample), 1)

    def own_interval(
        self, sample: Sample, x: Floats, confidence: float
    ) -> tuple[Floats, Floats, Floats]:
        k, uncapped = self.thresholds(sample.n).astype(int), self._uncapped(sample)
        estimate = np.minimum(uncapped, 1)
        variance = (
            np.array([_rank_factor(sample, *at) for at in zip(k, estimate.flat, strict=True)]) / k
        )
        ends = wald_ends(uncapped, estimate * np.sqrt(variance)[:, None], confidence)
        lower, upper = np.clip(ends, 0, 1)
        return estimate, lower, upper

    def _uncapped(self, sample: Sample) -> Floats:
        k, logs = self.thresholds(sample.n).astype(int), np.log(_by_depth(sample)[1])
        return np.maximum(logs[k] - logs.cumsum()[k - 1] / k, 0)[:, None]


def _by_depth(sample: Sample) -> tuple[Ints, Floats]:
    """The rows from the largest min_j n/rank_j down, and max_j rank_j of each."""

    def compute() -> tuple[Ints, Floats]:
        depths = sample.ranks.max(axis=0).astype(float)
        rows = depths.argsort(kind="stable")
        return rows, depths[rows]

    return sample.shared("hill", compute)


def _rank_factor(sample: Sample, k: int, eta: float) -> float:
    """The share of Hill's variance η²/k that is left when ranks stand in for known margins."""
    rows, depths = _by_depth(sample)
    rows, logs, last = rows[:k], np.log(depths[:k]), int(depths[k])
    if depths[0] == depths[k - 1]:
        return 1.0
    influence = np.zeros(sample.n)
    influence[rows] = logs.mean() - logs
    with_known_margins = influence @ influence
    deepest = sample.ranks[:, rows] == depths[:k]
    shares = (deepest / deepest.sum(axis=0)).mean(axis=1)
    # What a row among the `last` largest of one column adds, by shifting the ranks below it.
    power = max(1 / eta - 1, 1e-9)
    shift = np.expm1(power * np.log((np.arange(last) + 0.5) / last)) / power * k / (last * eta)
    shift -= shift.mean()
    for order, share in zip(sample.order, shares, strict=True):
        influence[order[:last]] += share * shift
    return float(influence @ influence / with_known_margins)
