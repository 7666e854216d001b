"""Random stable tail dependence functions, with χ spread over all of (0, 1)."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri, stdtr

from stdfsim.arrays import Floats
from training.prior.distribution import Stdf, bernoulli, log_uniform

_NODES = np.linspace(-1, 1, 41)


def logistic(s: float) -> Stdf:
    return lambda x, y: np.exp(s * np.logaddexp(np.log(x) / s, np.log(y) / s))


def negative_logistic(alpha: float) -> Stdf:
    return lambda x, y: x + y - 1 / logistic(alpha)(1 / x, 1 / y)


def husler_reiss(lam: float) -> Stdf:
    def stdf(x: Floats, y: Floats) -> Floats:
        lean = np.log(x / y) / (2 * lam)
        return x * ndtr(lam + lean) + y * ndtr(lam - lean)

    return stdf


def extremal_t(nu: float, theta: float) -> Stdf:
    def share(x: Floats, y: Floats) -> Floats:
        return x * stdtr(nu + 1, ((x / y) ** (1 / nu) - theta) * ((nu + 1) / (1 - theta**2)) ** 0.5)

    return lambda x, y: share(x, y) + share(y, x)


def spectral(a: Floats, b: Floats) -> Stdf:
    """L = Σ max(a·x, b·y), with a and b each scaled to a sum of 1."""
    a, b = a / a.sum(), b / b.sum()
    return lambda x, y: np.maximum(np.outer(x, a), np.outer(y, b)).sum(axis=1)


def diluted(stdf: Stdf, first: float, second: float) -> Stdf:
    """Only these shares of the two columns' extremes follow `stdf`. The rest come alone."""
    return lambda x, y: stdf(first * x, second * y) + (1 - first) * x + (1 - second) * y


def random_stdf(rng: Generator) -> Stdf:
    chi, kind = rng.uniform(0.02, 0.995), rng.random()
    if kind < 0.35:
        stdf = logistic(np.log2(2 - chi))
    elif kind < 0.5:
        stdf = negative_logistic(-np.log2(chi))
    elif kind < 0.62:
        stdf = husler_reiss(ndtri(1 - chi / 2))
    elif kind < 0.7:
        stdf = extremal_t(log_uniform(rng, 0.7, 6), rng.uniform(-0.2, 0.98))
    else:
        stdf = _bumps(rng)
    if bernoulli(rng, 0.1 + 0.25 * chi):
        first, second = np.minimum(rng.uniform(0.2, 1.2, 2), 1)
        return diluted(stdf, first, second)
    return stdf


def _bumps(rng: Generator) -> Stdf:
    """An angular measure of up to four skewed bumps in the log ratio, from atoms to broad ones."""
    count = rng.integers(1, 5)
    centres = rng.normal(0, log_uniform(rng, 0.4, 2.5), (count, 1))
    widths = rng.uniform(0.1, 1.2, (count, 1)) * (count == 1 or bernoulli(rng, 0.65))
    left, right = np.exp(rng.uniform(-1, 1.5, (2, count, 1)))
    z = np.sinh(3 * _NODES)
    density = np.cosh(3 * _NODES) * np.exp(left * z - (left + right) * np.logaddexp(0, z))
    mass = density / density.sum(axis=1, keepdims=True) * rng.dirichlet([2] * count)[:, None]
    angle = 1 / (1 + np.exp(centres + widths * z))
    return spectral((mass * angle).ravel(), (mass * (1 - angle)).ravel())
