"""Samples from the prior, reduced to what the network reads and what it should answer."""

import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.cores import usable_cores
from stdfsim.counting.sample import Sample
from stdfsim.estimators.neural.features import CAPACITY, GRID, curves
from stdfsim.study.runner.pools import new_pool
from training.prior import SHARES, draw_distribution, draw_size
from training.prior.distribution import Distribution

SEED = 1
DISTRIBUTIONS_PER_BATCH = 500


class Examples(NamedTuple):
    curves: Floats
    rows: Floats
    truth: Floats  # the deficits on the grid, as shares of their capacity
    used: Ints  # the sum of the flags of the constructions that went into the distribution


def flag(construction: str) -> int:
    return 1 << list(SHARES).index(construction)


def true_deficits(distribution: Distribution) -> Floats:
    return (1 - distribution.stdf(*GRID.T)) / CAPACITY


def generator(seed: int, purpose: str, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), number])


def simulate(rounds: int, seed: int, cache: Path | None = None) -> Examples:
    """In each round, a batch of distributions for each percent of the prior."""
    pool = new_pool(usable_cores())
    try:
        # Each batch has its own generator, so the number of cores changes no sample.
        futures = [
            pool.submit(_cached, construction, number, seed, cache)
            for construction, share in SHARES.items()
            for number in range(rounds * share)
        ]
        batches = [future.result() for future in futures]
    finally:
        pool.shutdown(kill_workers=True)
    return Examples(*map(np.concatenate, zip(*batches, strict=True)))


def _cached(construction: str, number: int, seed: int, cache: Path | None) -> Examples:
    if cache is None:
        return batch(construction, number, seed)
    path = cache / f"{construction}-{seed}-{number}.npz"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(partial := cache / f"partial-{path.name}", *batch(construction, number, seed))
        partial.replace(path)
    with np.load(path) as arrays:
        return Examples(*arrays.values())


def batch(
    construction: str, number: int, seed: int, distributions: int = DISTRIBUTIONS_PER_BATCH
) -> Examples:
    rng, found = generator(seed, construction, number), []
    for _ in range(distributions):
        n = draw_size(rng)
        distribution, used = draw_distribution(construction, n, rng)
        answers = true_deficits(distribution), sum(flag(name) for name in used)
        # The set-up costs as much as a few thousand rows, so small samples share one.
        copies = min(max(4000 // n, 1), 3)
        for rows in np.split(distribution.draw(copies * n), copies, axis=1):
            found.append((*curves(Sample(rows.T)), *answers))
    *numbers, flags = zip(*found, strict=True)
    singles: list[np.ndarray] = [np.array(values, np.float32) for values in numbers]
    return Examples._make([*singles, np.array(flags)])
