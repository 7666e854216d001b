"""Pickands functions A(t) = L(1 − t, t), held as their values at t = 0, 1/T, …, 1."""

from functools import lru_cache

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.counts import on_simplex

# The concavity that rounding may leave in a projection.
_OPTIMAL = 1e-10


def nearest_pickands(values: Floats) -> Floats:
    """The least-squares projection on the convex functions between max(t, 1 − t) and 1."""
    # With the slopes −1 before t = 0 and 1 after t = 1, convexity alone implies both bounds.
    T = len(values) - 1
    padded = np.concatenate([[1 + 1 / T, 1], values[1:-1], [1, 1 + 1 / T]])
    concavity = -np.diff(padded, 2)
    if concavity.max() > 0:
        # The shortest step that removes it, by Lawson and Hanson's least distance programming.
        system = np.vstack([_curvature(T), concavity])
        target = np.zeros(T)
        target[-1] = 1
        residual = _nnls_residual(system, target)
        padded[2:-2] -= residual[:-1] / residual[-1]
    t = np.linspace(0, 1, T + 1)
    return np.clip(padded[1:-1], np.maximum(t, 1 - t), 1)


def _nnls_residual(system: Floats, target: Floats) -> Floats:
    """system @ u − target, at the u ≥ 0 that makes it shortest.

    SciPy's nnls at times stops at a wrong u without a word. The slower BVLS then takes over.
    """
    from scipy.optimize import lsq_linear, nnls

    most = 30 * len(target)
    u = nnls(system, target, maxiter=most)[0]
    residual = system @ u - target
    gradient = residual @ system
    if np.where(u > 0, abs(gradient), -gradient).max() <= _OPTIMAL * abs(residual[-1]):
        return residual
    return lsq_linear(system, target, (0, np.inf), method="bvls", tol=1e-15, max_iter=most).fun


@lru_cache(maxsize=4)
def _curvature(T: int) -> Floats:
    """How each inner value enters the T + 1 second differences."""
    return np.diff(np.eye(T + 3), 2)[2:-2]


def from_pickands(values: Floats, x: Floats) -> Floats:
    """L at the points x, with A linear between its grid points."""
    directions, sizes = on_simplex(x)
    return sizes * np.interp(directions[:, 1], np.linspace(0, 1, len(values)), values)
