"""A reconstruction of Peng's (2010) estimator, which the paper uses without defining it."""

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.counts import FLOOR_TOLERANCE, on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Clip, clipped
from stdfsim.estimators.corrected import WithRho
from stdfsim.estimators.linear import UpToKappa
from stdfsim.settings import Number

# Values of k × points held at once.
_BATCH = 250_000


@ESTIMATORS.register
class Peng(WithRho, UpToKappa):
    """A bias-reduced estimate at the k where the bias becomes significant (a reconstruction)."""

    name = "peng"
    critical: Number = Field(1.96, gt=0, description="critical value of the standardised D_k")
    clip: Clip = True

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        directions, sizes = on_simplex(x)
        k = np.arange(1.0, self._kappa(sample.n) + 1)
        step = max(1, _BATCH // len(k))
        values = np.empty(len(x))
        for start in range(0, len(x), step):
            values[start : start + step] = self._at(sample, directions[start : start + step], k)
        return (sizes * (clipped(values, directions) if self.clip else values))[None]

    def _at(self, sample: Sample, x: Floats, k: Floats) -> Floats:
        both = sample.empirical(x, np.concatenate([k, k / 2])).T
        whole = both[:, : len(k)]
        difference = whole - both[:, len(k) :]
        # The margins are fixed, so a count varies only through the rows that are extreme in
        # several columns. Taken as Poisson, their number is the variance of k·D_k.
        selected = sum(np.floor(np.outer(column * FLOOR_TOLERANCE, k)) for column in x.T)
        variance = np.maximum(selected - k * whole, 1)
        quiet = k * abs(difference) <= self.critical * np.sqrt(variance)
        last_quiet = np.where(quiet, np.arange(len(k)), -1).max(axis=1)
        chosen = np.arange(len(x)), np.minimum(last_quiet + 1, len(k) - 1)
        return whole[chosen] + difference[chosen] / np.expm1(np.log(2) * self._rho(sample, x))
