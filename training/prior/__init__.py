"""The laws that `neural` learns from. It is the Bayes estimator under this prior."""

import numpy as np
from numpy.random import Generator

from training.prior import compound, simple
from training.prior.law import Law, chance

# Each construction's share of the laws, in percent.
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
# What compound laws are made of, with the broadest constructions more than once.
_PARTS = [make for make in SIMPLE if make is not simple.opposed]
_PARTS += [simple.max_stable, simple.max_stable, simple.elliptical]


def draw_law(construction: str, n: int, rng: Generator) -> tuple[Law, set[str]]:
    """A random law for samples of n rows, and every construction that went into it."""
    used = {construction}

    def part() -> Law:
        make = _PARTS[rng.integers(len(_PARTS))]
        used.add(make.__name__)
        return make(rng)

    if hasattr(simple, construction):
        law = getattr(simple, construction)(rng)
    else:
        law = getattr(compound, construction)(rng, part, n)
    return compound.rounded(rng, law) if chance(rng, _ROUNDED) else law, used


def draw_size(rng: Generator) -> int:
    """From 100 to 10⁵: even in log n up to 2500, and rarer above, where samples are dear."""
    while True:
        n = 90 * 1400 ** rng.random()
        if chance(rng, (2500 / n) ** 0.6):
            return int(np.clip(n, 100, 100_000))
