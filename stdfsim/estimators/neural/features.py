"""What the network reads: the hazard deficits of a sample on a few rays, in bins of time.

Released weights depend on every number here. A change needs a new version beside this one.
"""

from functools import lru_cache

import numpy as np

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.hazard import deficits
from stdfsim.counting.sample import Sample

FEWEST_ROWS, MOST_ROWS = 100, 100_000  # the sizes that it was trained on

GRID = pickands_grid(60)[1:-1]  # where it estimates L
RAYS = np.array([2, 6, 12, 18, 23, 27, 30, 33, 37, 42, 48, 54, 58]) - 1  # the points that it reads
# The deficit x + y − L under complete dependence. All deficits are held as shares of it.
CAPACITY = GRID.min(axis=1)

_RAY_POINTS = GRID[RAYS]
_BALANCE = _RAY_POINTS.min(axis=1) / _RAY_POINTS.max(axis=1)
TAIL_BINS, _TAIL_END = 11, 0.25
_BODY_ENDS = np.array([0.4, 0.6, 0.9, 1.35, 2])


@lru_cache(maxsize=16)
def _bin_ends(n: int) -> Floats:
    """The tail's bins grow by a constant factor, from the first four rows on."""
    steps = np.arange(TAIL_BINS) / (TAIL_BINS - 1)
    return np.concatenate([4 / n * (_TAIL_END * n / 4) ** steps, _BODY_ENDS])


def curves(sample: Sample) -> tuple[Floats, Floats]:
    """The deficits as (rays, bins), and how many rows of one column each bin spans.

    A sample past the trained sizes is read as one of the largest, with less noise.
    """
    n = min(sample.n, MOST_ROWS)
    ends = _bin_ends(n)
    rows = n * ends
    rows[1:] -= n * ends[:-1]
    return deficits(sample, _RAY_POINTS, ends) / CAPACITY[RAYS, None], rows


def features(curves: Floats, rows: Floats) -> Floats:
    """The inputs (samples, features), from what `curves` gives for each sample, stacked."""
    curves = np.maximum(curves, -3)
    tail = rows[:, :TAIL_BINS]
    levels = curves[:, :, :TAIL_BINS] @ (tail / tail.sum(axis=1, keepdims=True))[:, :, None]
    # A bin with few rows is mostly noise, so it is shrunk to its ray's level.
    support = rows[:, None] * _BALANCE[:, None]
    bends = (curves - levels) * np.sqrt(support / (support + 40))

    pooled = _BALANCE / _BALANCE.sum() @ curves
    so_far = (pooled * rows).cumsum(axis=1) / (total := rows.cumsum(axis=1))
    surprises = (pooled[:, 1:] - so_far[:, :-1]) * np.sqrt(rows[:, 1:])
    log_n = np.log(total[:, -1:] / 4000)
    parts = [
        levels[:, :, 0],
        bends.reshape(len(curves), -1) * 3,
        # Logarithms show a power law's decay to independence, and resolve strong dependence.
        np.arcsinh(so_far * 10) / 2,
        np.arcsinh((1 - so_far) * 10) / 2,
        np.arcsinh(surprises) / 2,
        log_n,
    ]
    return np.concatenate(parts, axis=1, dtype=np.float32)
