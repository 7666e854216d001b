"""The distributions that `neural` learns from. It is the Bayes estimator under this prior."""

import numpy as np
from numpy.random import Generator

from training.prior import compound, simple
from training.prior.distribution import Distribution, bernoulli

# Each construction's share of the distributions, in percent.
SIMPLE = {
    simple.max_stable: 11,
    simple.archimax: 12,
    simple.pareto: 6,
    simple.elliptical: 14,
    simple.radial: 2,
    simple.factors: 5,
    simple.random_scale: 5,
    simple.gaussian: 8,
    simple.inverted: 4,
    simple.light_factors: 2,
    simple.opposed: 1,
}
COMPOUND = {
    compound.graft: 9,
    compound.mixture: 6,
    compound.regimes: 4,
    compound.noise: 8,
    compound.seasons: 3,
}
SHARES = {make.__name__: share for make, share in (*SIMPLE.items(), *COMPOUND.items())}
_ROUNDED = 0.1
# What compound distributions are made of, with the broadest constructions more than once.
_PARTS = [make for make in SIMPLE if make is not simple.opposed]
_PARTS += [simple.max_stable, simple.max_stable, simple.elliptical]


def draw_distribution(construction: str, n: int, rng: Generator) -> tuple[Distribution, set[str]]:
    """A random distribution for samples of n rows, and every construction that went into it."""
    used = {construction}

    def part() -> Distribution:
        make = _PARTS[rng.integers(len(_PARTS))]
        used.add(make.__name__)
        return make(rng)

    if hasattr(simple, construction):
        distribution = getattr(simple, construction)(rng)
    else:
        distribution = getattr(compound, construction)(rng, part, n)
    return compound.rounded(rng, distribution) if bernoulli(rng, _ROUNDED) else distribution, used


def draw_size(rng: Generator) -> int:
    """From 100 to 10⁵: even in log n up to 2500, and rarer above, where samples are dear."""
    while True:
        n = 90 * 1400 ** rng.random()
        if bernoulli(rng, (2500 / n) ** 0.6):
            return int(np.clip(n, 100, 100_000))
