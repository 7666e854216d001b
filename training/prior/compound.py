"""Constructions that combine or disturb others, so that the body says less about the tail.

Each takes `part`, which draws a simple distribution, and the n of the samples to come.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from stdfsim.arrays import Floats
from training.prior.distribution import (
    Distribution,
    bernoulli,
    independence,
    log_uniform,
    normals,
    tail_shares,
)

Part = Callable[[], Distribution]


def _depth(rng: Generator, n: int) -> float:
    """The tail probability at which the dependence changes. A larger sample meets deeper ones."""
    return log_uniform(rng, min(2 / n**0.7, 0.1), 0.5)


def graft(rng: Generator, part: Part, n: int) -> Distribution:
    """The tail of one part on the body of another. The seam is sharp, or fades as a power."""
    tail, body = part(), part()
    sharpness = log_uniform(rng, 0.5, 8)
    depth = min(_depth(rng, n) * 2 ** (1 / sharpness), 0.9)

    def draw(m: int) -> Floats:
        seam, shares = depth * rng.random(m) ** (1 / sharpness), tail_shares(tail, m)
        inside = np.minimum(*shares) < seam
        return -np.where(inside, shares, seam + (1 - seam) * tail_shares(body, m))

    return Distribution(draw, tail.stdf)


def mixture(rng: Generator, part: Part, n: int) -> Distribution:
    """Each row from one of two distributions, or the larger of the two in each column."""
    first, second, by_rows = part(), part(), bernoulli(rng, 0.5)
    a = rng.uniform(0.1, 0.9)
    b = a if bernoulli(rng, 0.6) else rng.uniform(0.1, 0.9)
    weights, p = np.array([[a], [b]]), (a + b) / 2

    def draw(m: int) -> Floats:
        one, other = tail_shares(first, m), tail_shares(second, m)
        if by_rows:
            return -np.where(rng.random(m) < p, one * p / weights, other * (1 - p) / (1 - weights))
        return np.maximum(np.log1p(-one) / weights, np.log1p(-other) / (1 - weights))

    return Distribution(
        draw, lambda x, y: first.stdf(a * x, b * y) + second.stdf((1 - a) * x, (1 - b) * y)
    )


def regimes(rng: Generator, part: Part, n: int) -> Distribution:
    """A share of volatile rows among calm ones, whose tail is lighter or ends."""
    volatile = part()
    calm = (
        Distribution(lambda m: rng.random((2, m)), independence) if bernoulli(rng, 0.35) else part()
    )
    share, shape = rng.uniform(0.1, 0.85), rng.uniform(-1, 0.5)
    # The top tenth of the calm rows begins where this share of the volatile ones lies above.
    exceeding = log_uniform(rng, min(_depth(rng, n) / share, 0.8), 0.9)
    scale = (1 / exceeding - 1) / np.expm1(shape * np.log(10))
    # As in returns, the volatile rows may reach below the calm ones too.
    below = rng.uniform(0, 0.7) * bernoulli(rng, 0.4)

    def draw(m: int) -> Floats:
        quiet = scale * np.expm1(-shape * np.log(tail_shares(calm, m)))
        return np.where(rng.random(m) < share, (1 - below) / tail_shares(volatile, m) - 1, quiet)

    return Distribution(draw, volatile.stdf)


def noise(rng: Generator, part: Part, n: int) -> Distribution:
    """Pareto margins plus lighter noise, which fades as slowly as their tail index is large."""
    signal, index, kind = part(), log_uniform(rng, 0.7, 5), rng.random()
    lighter = index * rng.uniform(1.5, 4)
    theta = rng.uniform(-0.5, 0.95) if bernoulli(rng, 0.4) else 0
    # Against the signal's upper decile.
    size = log_uniform(rng, 0.08, 1.2) * (10 ** (1 / index) - 1)
    sizes = size * (rng.random((2, 1)) ** 0.7 if bernoulli(rng, 0.3) else 1)

    def draw(m: int) -> Floats:
        if kind < 0.55:
            errors = normals(rng, theta, m) / 1.28
        elif kind < 0.75:
            errors = rng.laplace(0, 1 / 1.61, (2, m))
        else:
            errors = np.expm1(rng.standard_exponential((2, m)) / lighter) / (
                10 ** (1 / lighter) - 1
            )
        return tail_shares(signal, m) ** (-1 / index) + sizes * errors

    return Distribution(draw, signal.stdf)


def seasons(rng: Generator, part: Part, n: int) -> Distribution:
    """Pareto margins times a common bounded cycle, which ties the body together and leaves L."""
    distribution, swing = part(), rng.uniform(0.3, 2.5)
    return Distribution(
        lambda m: swing * np.cos(np.pi * rng.random(m)) - np.log(tail_shares(distribution, m)),
        distribution.stdf,
    )


def rounded(rng: Generator, distribution: Distribution) -> Distribution:
    """As instruments record it: in steps, and at times with a floor, such as no rain.

    Ties are broken at random, as the estimators do. L stays as it was before rounding.
    """
    steps = log_uniform(rng, 0.03, 0.35) * rng.uniform(0.2, 1, (2, 1))
    floors = -np.log1p(-rng.uniform(0, 0.7, (2, 1))) * (rng.random((2, 1)) < 0.4)

    def draw(m: int) -> Floats:
        scores = np.maximum(-np.log(tail_shares(distribution, m)), floors)
        return np.floor(scores / steps) + rng.random((2, m))

    return Distribution(draw, distribution.stdf)
