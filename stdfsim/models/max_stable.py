"""Exact samplers of max-stable vectors. Each returns (d, n) with standard Gumbel margins."""

from collections.abc import Callable

import numpy as np
import scipy

from stdfsim.arrays import Floats


def gumbel(shape: int | tuple[int, int], rng: np.random.Generator) -> Floats:
    return -np.log(rng.standard_exponential(shape))


def log_gamma(shape: float, n: int, rng: np.random.Generator) -> Floats:
    """Logarithms of Gamma variables, which themselves underflow at a small shape."""
    return np.log(rng.standard_gamma(shape + 1, n)) - rng.standard_exponential(n) / shape


def logistic_gumbels(s: float, d: int, n: int, rng: np.random.Generator) -> Floats:
    """Independent terms mixed over a positive stable S.

    S comes from Kanter's formula as s·log S, which stays finite for s near 0 and at 1.
    """
    angle = np.pi * (1 - rng.random(n))
    mixing = scipy.special.xlogy(s, np.sin(s * angle)) + scipy.special.xlogy(
        1 - s, np.sin((1 - s) * angle)
    )
    mixing += (1 - s) * gumbel(n, rng) - np.log(np.sin(angle))
    return mixing + s * gumbel((d, n), rng)


def extremal_function_gumbels(
    log_ratio: Callable[[int], Floats],
    n: int,
    rng: np.random.Generator,
    mirrored: Callable[[int], Floats] | None = None,
) -> Floats:
    """A pair, by the extremal functions of Dombry, Engelke and Oesting (2016).

    `log_ratio(m)` draws m values of log W, where P(W ≤ x/y) = ∂L/∂x. An asymmetric pair also
    needs `mirrored`, which does so with the columns swapped.
    """
    mirrored = mirrored or log_ratio
    first = gumbel(n, rng)
    second = first + log_ratio(n)
    rows, arrivals = np.arange(n), np.zeros(n)
    while len(rows):
        arrivals += rng.standard_exponential(len(rows))
        height = -np.log(arrivals)
        higher = height > second[rows]
        accepted = higher & (height + mirrored(len(rows)) < first[rows])
        second[rows[accepted]] = height[accepted]
        going_on = higher & ~accepted
        rows, arrivals = rows[going_on], arrivals[going_on]
    return np.array([first, second])


def gumbel_vectors(
    log_function: Callable[[int, int], Floats], d: int, n: int, rng: np.random.Generator
) -> Floats:
    """The same method for any d. `log_function(j, m)` draws m extremal functions of column j."""
    maxima = np.full((d, n), -np.inf)
    for j in range(d):
        rows, arrivals = np.arange(n), rng.standard_exponential(n)
        while (higher := -np.log(arrivals) > maxima[j, rows]).any():
            rows, arrivals = rows[higher], arrivals[higher]
            functions = log_function(j, len(rows)) - np.log(arrivals)
            # One that exceeds an earlier column's maximum has been drawn already.
            new = (functions[:j] < maxima[:j, rows]).all(axis=0)
            maxima[:, rows[new]] = np.maximum(maxima[:, rows[new]], functions[:, new])
            rows, arrivals = rows[~new], arrivals[~new]
            arrivals += rng.standard_exponential(len(rows))
    return maxima
