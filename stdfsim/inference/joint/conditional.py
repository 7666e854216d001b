"""Heffernan and Tawn's (2004) model, on the Laplace margins of Keef, Papastathopoulos and Tawn.

Given that column j is high, Y_i = a_i·Y_j + Y_j^b_i·Z_i, where Z does not depend on Y_j.
"""

from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints

POWERS = np.linspace(0, 0.8, 9)  # the values of b that are tried
_DECAY_TOPS = np.array([1 / 3, 2.5])  # χ(p) is compared at these multiples of the fitted rows
_POOLED = 0.6  # the weight of the other pairs in a pair's decay
_RAMP = 0.4  # The shrinkage fades over this range of the decay, about twice its noise.


class Shrinkage(NamedTuple):
    """The weight of a = 1, b = 0 in the fit, from `python -m calibration.fit_conditional`.

    Asymptotic dependence is on the boundary of the model, so the plain fit falls short of it.
    """

    most: float = 0.7
    midpoint: float = 0.55  # the `decay` at which the weight is half of that


FITTED = Shrinkage()


class ConditionalFit(NamedTuple):
    """All columns given one. That column itself has a = 1, b = 0 and residuals of 0."""

    y: Floats  # (k,) its k largest values on the Laplace scale, in falling order
    a: Floats  # (d,)
    b: Floats  # (d,)
    residuals: Floats  # (k, d)

    def values(self, y: Floats, rows: Ints) -> Floats:
        """All columns as (d, len(y)), where the one is at y and Z at these rows of `residuals`."""
        return self.a[:, None] * y + np.exp(self.b[:, None] * np.log(y)) * self.residuals.T[:, rows]


def fitted_rows(n: int) -> int:
    """k: 15% of 1000 rows and 2% of 20,000, since the model is a limit that more rows approach."""
    return min(round(15 * n ** (1 / 3)), n // 4)


def laplace(p: Floats) -> Floats:
    """The standard Laplace values that are exceeded with probability p."""
    return np.where(p < 0.5, -np.log(2 * p), np.log(2 - 2 * p))


def conditional_fit(ranks: Ints, column: int) -> ConditionalFit:
    """From ranks of shape (d, n)."""
    return regression(ranks, column, shrinkage_weights(ranks)[column])


def regression(ranks: Ints, column: int, weights: Floats) -> ConditionalFit:
    """By the normal likelihood for Z, as in the paper, and then shrunk towards a = 1 and b = 0.

    For each b, the fit is the regression of Y_i on Y_j and Y_j^b, with weights Y_j^(−2b).
    """
    d, n = ranks.shape
    rows = np.flatnonzero(ranks[column] <= fitted_rows(n))
    others = laplace(ranks[:, rows[ranks[column, rows].argsort()]].T / (n + 1))
    y, k = others[:, column], len(rows)
    # Divided by y^b it is a straight line in x = y^(1−b). The sums are (powers, columns).
    divide = y ** -POWERS[:, None]
    x = y * divide
    x -= x.mean(axis=1, keepdims=True)
    xx, xy = (x**2).sum(axis=1, keepdims=True), (x * divide) @ others
    yy = divide**2 @ others**2 - (divide @ others) ** 2 / k
    slope = np.clip(xy / xx, -1, 1)
    variance = np.maximum(yy - 2 * slope * xy + slope**2 * xx, 1e-9)
    best = (np.log(variance) / 2 + POWERS[:, None] * np.log(y).mean()).argmin(axis=0)
    a = weights + (1 - weights) * slope[best, np.arange(d)]
    b = (1 - weights) * POWERS[best]
    a[column], b[column] = 1, 0
    return ConditionalFit(y, a, b, (others - a * y[:, None]) * np.exp(-b * np.log(y[:, None])))


def shrinkage_weights(ranks: Ints, shrinkage: Shrinkage = FITTED) -> Floats:
    return shrinkage.most * np.clip(0.5 - (decay(ranks) - shrinkage.midpoint) / _RAMP, 0, 1)


def decay(ranks: Ints) -> Floats:
    """For each pair, about 0 where χ(p) is level and 1 where it is a power of p, as (d, d)."""
    d, n = ranks.shape
    tops = fitted_rows(n) * _DECAY_TOPS
    independent = 0.75 * tops / n
    chi = np.clip([_chi(ranks, top) for top in tops], independent[:, None, None], 0.999)
    own = (np.log(chi[0]) / np.log(chi[1]) - 1) / (np.divide(*np.log(independent)) - 1)
    own = np.clip(own, -0.5, 1.5)
    # One pair's value is noisy. It borrows from the others, as far as both are dependent.
    strength = (chi[1] - independent[1]) * ~np.eye(d, dtype=bool) + 1e-12
    mean, typical = (np.average(each, weights=strength) for each in (own, strength))
    return own + _POOLED * np.minimum(strength / typical, 1) * (mean - own)


def _chi(ranks: Ints, top: float) -> Floats:
    """A smooth χ(p) of each pair: the correlation about 0 of weights that fall to 0 at `top`."""
    weights = np.maximum(1 - ranks[:, ranks.min(axis=0) < top].astype(np.float32) / float(top), 0)
    products = weights @ weights.T
    return products / float(products[0, 0])
