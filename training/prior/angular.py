"""Samplers for any L. They are exact for the Pickands function that is linear between KNOTS."""

import numpy as np
from numpy.random import Generator

from stdfsim.arrays import Floats
from training.prior.distribution import Stdf, categories

_HALF = np.concatenate(
    [2.0 ** np.arange(-16, -7), np.arange(1, 60) / 120, 0.5 - np.array([6, 4, 2, 1]) / 1000]
)
KNOTS = np.concatenate([[0], np.sort(_HALF), [0.5], 1 - np.sort(_HALF)[::-1], [1]])


def _pieces(stdf: Stdf) -> tuple[Floats, Floats, Floats]:
    """A at the knots, and ∂L/∂x and ∂L/∂y between them."""
    A = np.concatenate([[1], stdf(1 - KNOTS[1:-1], KNOTS[1:-1]), [1]])
    slopes = np.diff(A) / np.diff(KNOTS)
    by_x = A[:-1] - KNOTS[:-1] * slopes
    return A, by_x, by_x + slopes


def atoms(stdf: Stdf) -> Floats:
    """The (2, knots) array of a and b for which L = Σ max(a·x, b·y)."""
    _, by_x, by_y = _pieces(stdf)
    return np.maximum([-np.diff(by_x, prepend=1, append=0), np.diff(by_y, prepend=0, append=1)], 0)


def exponentials(rng: Generator, stdf: Stdf, m: int) -> Floats:
    """(2, m) with the survival function exp(−L), as by Ghoudi, Khoudraji and Rivest (1998).

    A row is a point on the polygon L = 1 times a Gamma variable: of shape 1 on a corner of the
    polygon, and of shape 2 on a side.
    """
    A, _, by_y = _pieces(stdf)
    corners = np.repeat(np.array([1 - KNOTS, KNOTS]) / A, 2, axis=1)
    # The distribution function of the point, at both ends of each corner and side in turn.
    reached = corners[1] * np.concatenate([[0], np.repeat(by_y, 2), [1]])
    piece = categories(rng, np.maximum(np.diff(reached), 0), m)
    points = corners.take(piece, axis=1) + np.diff(corners).take(piece, axis=1) * rng.random(m)
    first, second = rng.standard_exponential((2, m))
    return points * (first + second * (piece & 1))
