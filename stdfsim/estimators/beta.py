"""The empirical beta estimator of Kiriliouk, Segers and Tafakori (2018)."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inner, kernel
from stdfsim.counting.counts import fold
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Clip, WithThresholds, clipped


@inner
def _binomial_cdf(n: int, p: float, cdf: Floats) -> None:
    """Put P(Binomial(n, p) < r) in cdf[r], for r = 0…n + 1, by recurrence from the mode."""
    mass = cdf[1:]
    low = high = min(int((n + 1) * p), n)
    mass[low] = total = 1.0
    while high < n and mass[high] > 1e-20:
        mass[high + 1] = mass[high] * ((n - high) * p / ((high + 1) * (1 - p)))
        high += 1
        total += mass[high]
    while low > 0 and mass[low] > 1e-20:
        mass[low - 1] = mass[low] * (low * (1 - p) / ((n - low + 1) * p))
        low -= 1
        total += mass[low]
    cdf[: low + 1], mass[high + 1 :] = 0.0, 1.0
    for count in range(low, high + 1):
        mass[count] = cdf[count] + mass[count] / total


@kernel("u4[:, ::1], f8[:, ::1], f8[::1]")
def _beta(ranks: Ints, x: Floats, k: Floats) -> Floats:
    d, n = ranks.shape
    out, cdf, inside = np.empty((len(k), len(x))), np.empty(n + 2), np.empty(n + 2)
    rows = inside[1:-1]
    for m in range(len(k)):
        for p in range(len(x)):
            # Rows are numbered by their rank in column 0.
            _binomial_cdf(n, min(k[m] * x[p, 0] / n, 1.0), inside)
            for j in range(1, d):
                _binomial_cdf(n, min(k[m] * x[p, j] / n, 1.0), cdf)
                column = ranks[j]
                for i in range(n):
                    rows[i] *= cdf[column[i]]
            for i in range(n):
                rows[i] = 1 - rows[i]
            out[m, p] = fold(rows) / k[m]
    return out


@ESTIMATORS.register
class Beta(WithThresholds):
    """L̂_k with the empirical beta copula in place of the empirical copula."""

    name = "beta"
    clip: Clip = True

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        values = _beta(sample.ranks, x, self.thresholds(sample.n))
        return clipped(values, x) if self.clip else values
