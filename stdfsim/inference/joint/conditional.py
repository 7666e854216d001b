"""Heffernan and Tawn's (2004) model, on the Laplace margins of Keef, Papastathopoulos and Tawn.

Given that column j is high, Y_i = a_i·Y_j + Y_j^b_i·Z_i, where Z does not depend on Y_j.
"""

from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints

POWERS = np.linspace(-0.3, 0.8, 12)  # the values of b that are tried
# The cap a ≤ 1 biases the fit towards weak dependence, so a is raised by this many standard errors.
LIFT = 0.5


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
    """From ranks of shape (d, n), by the normal likelihood for Z, as in the paper.

    For each b, that is the regression of Y_i on Y_j and Y_j^b, with weights Y_j^(−2b).
    """
    n = ranks.shape[1]
    rows = np.flatnonzero(ranks[column] <= fitted_rows(n))
    others = laplace(ranks[:, rows[ranks[column, rows].argsort()]].T / (n + 1))
    y, k = others[:, column], len(rows)
    # Divided by y^b it is a straight line in y^(1−b). These sums are (powers, columns).
    shrink = y ** -POWERS[:, None]
    x = y * shrink
    x -= x.mean(axis=1, keepdims=True)
    xx, xy = (x**2).sum(axis=1, keepdims=True), (x * shrink) @ others
    yy = shrink**2 @ others**2 - (shrink @ others) ** 2 / k
    slope = np.clip(xy / xx, -1, 1)
    variance = np.maximum(yy - 2 * slope * xy + slope**2 * xx, 1e-9) / k
    best = (np.log(variance) / 2 + POWERS[:, None] * np.log(y).mean()).argmin(axis=0)
    lifted = np.minimum(slope + LIFT * np.sqrt(variance / xx), 1)
    a, b = lifted[best, np.arange(len(ranks))], POWERS[best]
    a[column], b[column] = 1, 0
    return ConditionalFit(y, a, b, (others - a * y[:, None]) * shrink[best].T)
