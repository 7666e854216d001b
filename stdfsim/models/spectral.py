"""The L of distributions that a matrix describes, by quasi-Monte Carlo on fixed points.

With Y the extremal function of column j, L(x) = Σ_j x_j·E[max(x·Y) / Σ x·Y]. That ratio is
bounded and continuous, so the error is far below that of the plain mean of max(x·Y).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from stdfsim.arrays import Floats
from stdfsim.models.matrices import Matrix
from stdfsim.models.shares import extremal_t_shares, husler_reiss_shares

# Sobol points, over all columns.
_POINTS = 2**19


def extremal_t_stdf(x: Floats, nu: float, correlation: Matrix) -> Floats:
    return _extremal_t(x.tobytes(), nu, correlation).copy()


def husler_reiss_stdf(x: Floats, variogram: Matrix) -> Floats:
    return _husler_reiss(x.tobytes(), variogram).copy()


# A study asks for the same truth in each of its tasks.
@lru_cache(maxsize=64)
def _extremal_t(points: bytes, nu: float, correlation: Matrix) -> Floats:
    matrix = np.array(correlation)

    def extremal_function(j: int, uniform: Floats) -> Floats:
        centre = matrix[:, j : j + 1]
        spread = _normal(matrix - centre * centre.T, uniform[1:])
        return (
            centre + spread / np.sqrt(2 * scipy.special.gammaincinv((nu + 1) / 2, uniform[0]))
        ).clip(0) ** nu

    def of_pair(x: Floats, i: int, j: int) -> Floats:
        return extremal_t_shares(x, nu, matrix[i, j])

    return _integrate(np.frombuffer(points).reshape(-1, len(matrix)), extremal_function, of_pair)


@lru_cache(maxsize=64)
def _husler_reiss(points: bytes, variogram: Matrix) -> Floats:
    matrix = np.array(variogram)

    def extremal_function(j: int, uniform: Floats) -> Floats:
        drift = matrix[:, j : j + 1]
        return np.exp(_normal((drift + drift.T - matrix) / 2, uniform[:-1]) - drift / 2)

    def of_pair(x: Floats, i: int, j: int) -> Floats:
        return husler_reiss_shares(x, matrix[i, j] ** 0.5 / 2)

    return _integrate(np.frombuffer(points).reshape(-1, len(matrix)), extremal_function, of_pair)


def _normal(covariance: Floats, uniform: Floats) -> Floats:
    """Of rank d − 1. The first Sobol coordinates, which are the best, get the longest axes."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(values.clip(0)))[:, :0:-1] @ scipy.special.ndtri(uniform)


def _integrate(
    x: Floats,
    extremal_function: Callable[[int, Floats], Floats],
    of_pair: Callable[[Floats, int, int], Floats],
) -> Floats:
    """Points with at most two positive coordinates have a closed form."""
    d, positive = x.shape[1], np.count_nonzero(x, axis=1)
    values = np.where(positive > 2, 0, x.sum(axis=1))
    for row in np.flatnonzero(positive == 2):
        pair = np.flatnonzero(x[row])
        values[row] = of_pair(x[row, pair][None], *pair).sum()
    for j in range(d):
        if len(rows := np.flatnonzero((positive > 2) & (x[:, j] > 0))):
            function = extremal_function(j, _sobol(d, j))
            for row in rows:
                terms = x[row, :, None] / x[row].max() * function
                values[row] += x[row, j] * (terms.max(axis=0) / terms.sum(axis=0)).mean()
    return np.clip(values, x.max(axis=1), x.sum(axis=1))


def _sobol(d: int, seed: int) -> Floats:
    """As (d, points), each in the middle of its cell, so that none is 0."""
    points = scipy.stats.qmc.Sobol(d, bits=30, rng=seed).random_base2(int(np.log2(_POINTS / d)))
    return np.ascontiguousarray(points.T) + 2.0**-31
