"""A bivariate distribution with a known L, and the small tools that its constructions share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from stdfsim.arrays import Floats

# L(x, y), for arrays of positive numbers.
Stdf = Callable[[Floats, Floats], Floats]


class Distribution(NamedTuple):
    draw: Callable[[int], Floats]  # m rows as (2, m), with any continuous margins
    stdf: Stdf


def independence(x: Floats, y: Floats) -> Floats:
    return x + y


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def bernoulli(rng: Generator, p: float) -> bool:
    return rng.random() < p


def tail_shares(distribution: Distribution, m: int) -> Floats:
    """m rows with uniform margins, small where the distribution is large.

    Ranks stand in for the margins, which few of the distributions have in closed form.
    """
    shares = np.empty((2, m))
    for column, out in zip(distribution.draw(m), shares, strict=True):
        out[column.argsort()] = np.arange(m - 0.5, 0, -1) / m
    return shares


def categories(rng: Generator, weights: Floats, m: int) -> np.ndarray:
    """m independent indices. Shuffled counts are several times faster than `rng.choice`."""
    indices = np.repeat(np.arange(len(weights)), rng.multinomial(m, weights / weights.sum()))
    rng.shuffle(indices)
    return indices


def normals(rng: Generator, theta: float, m: int) -> Floats:
    z = rng.standard_normal((2, m))
    z[1] = theta * z[0] + (1 - theta**2) ** 0.5 * z[1]
    return z
