"""The empirical beta estimator of Kiriliouk, Segers and Tafakori (2018)."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inner, kernel
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Clip, WithThresholds, clipped

# A binomial's mass is left out where it is less than this share of that at its mode.
_FAINT = 1e-15


@inner
def _binomial(p: float, ratios: Floats, mass: Floats) -> tuple[int, int, float]:
    """Fill mass[low…high] in proportion to Binomial(n, p), and return low, high and their sum."""
    n = len(ratios)
    low = high = min(int((n + 1) * p), n)
    mass[low] = total = above = below = 1.0
    odds, against = p / (1 - p), (1 - p) / p
    while high < n and above > _FAINT:
        above *= ratios[np.uint32(high)] * odds
        high += 1
        mass[np.uint32(high)] = above
        total += above
    while low > 0 and below > _FAINT:
        below *= ratios[np.uint32(n - low)] * against
        low -= 1
        mass[np.uint32(low)] = below
        total += below
    return low, high, total


@kernel("u4[:, ::1], f8[:, ::1], f8[::1], i8[::1]")
def _beta(order: Ints, x: Floats, k: Floats, rising: Ints) -> Floats:
    """Column j selects the row of rank r with probability P(Binomial(n, k·x_j/n) ≥ r).

    That is 1 or 0 but within a few √k of k·x_j. As k rises, a row that is sure stays so, and only
    the rows in those windows are visited.
    """
    d, n = order.shape
    out, mass, ratios = np.empty((len(x), len(k))), np.empty(n + 1), np.empty(n)
    for r in range(n):
        ratios[r] = (n - r) / (r + 1)
    # For each row: 0 once it is sure, else 1; and P(no column so far selects it).
    unsure, missed = np.empty(n, np.uint8), np.empty(n)
    lows, highs = np.empty(d, np.int64), np.empty(d, np.int64)
    for p in range(len(x)):
        unsure[:], missed[:], lows[:], sure = 1, 1.0, 0, 0.0
        for m in rising:
            expected = sure
            for j in range(d):
                low, highs[j], total = _binomial(min(k[m] * x[p, j] / n, 1.0), ratios, mass)
                for row in order[j, lows[j] : low]:
                    expected, sure = expected + missed[row], sure + unsure[row]
                    missed[row] = unsure[row] = 0
                lows[j] = max(lows[j], low)
                rows, masses = order[j, lows[j] : highs[j]], mass[lows[j] + 1 :]
                tail, added, unit, more_columns = 0.0, 0.0, 1 / total, j < d - 1
                for r in range(len(rows) - 1, -1, -1):
                    tail += masses[np.uint32(r)]
                    row = rows[np.uint32(r)]
                    selected = missed[row] * (tail * unit)
                    added += selected
                    if more_columns:
                        missed[row] -= selected
                expected += added
            for j in range(d - 1):
                for row in order[j, lows[j] : highs[j]]:
                    missed[row] = unsure[row]
            out[p, m] = expected / k[m]
    return out


@ESTIMATORS.register
class Beta(WithThresholds):
    """L̂_k with the empirical beta copula in place of the empirical copula."""

    name = "beta"
    clip: Clip = True

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        k = self.thresholds(sample.n)
        values = _beta(sample.order, x, k, k.argsort()).T
        return clipped(values, x) if self.clip else values
