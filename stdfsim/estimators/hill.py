"""Hill's estimator of the coefficient of tail dependence η (Draisma et al. 2004)."""

from collections.abc import Iterator

import numpy as np

from stdfsim.arrays import Floats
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
        return np.minimum(self._fit(sample)[0], 1)

    def own_interval(
        self, sample: Sample, x: Floats, level: float
    ) -> tuple[Floats, Floats, Floats]:
        uncapped, variance = self._fit(sample)
        estimate = np.minimum(uncapped, 1)
        lower, upper = np.clip(wald_ends(uncapped, estimate * np.sqrt(variance), level), 0, 1)
        return estimate, lower, upper

    def _fit(self, sample: Sample) -> Floats:
        """Hill's estimate and its variance over η², each as (len(k), 1)."""
        k = self.thresholds(sample.n).astype(int)
        deepest = sample.ranks.max(axis=0)
        rows = deepest.argsort(kind="stable")[: k.max() + 1]
        depths = deepest[rows].astype(float)
        logs = np.log(depths)
        hill = logs[k] - logs.cumsum()[k - 1] / k
        # The margins are fixed, which removes much of the variance where the share of a column's
        # top rows that are extreme in all columns is large.
        joint = np.minimum(k / depths[k], 1)
        variance = 1 - joint
        if sample.d == 2:
            by_first = (np.sign(sample.ranks[0, rows] - 1.0 * sample.ranks[1, rows]) + 1) / 2
            slope = by_first.cumsum()[k - 1] / k
            variance *= 1 - 2 * joint * slope * (1 - slope)
        return np.array([hill, variance / k])[..., None]
