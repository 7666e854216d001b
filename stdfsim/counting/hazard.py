"""L(x) as a hazard rate.

Give rank r the exponential score E = −log(1 − (r − ½)/n), and let a row enter the tail along x at
the time S = min_j E_j / x_j. The hazard rate of S tends to L(x) as the time tends to 0. For a
max-stable law it is L(x) at all times, while L̂_k has a bias in proportion to k/n.
"""

from functools import lru_cache

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inner, kernel
from stdfsim.counting.counts import MANY_COLUMNS, RANKS, bounds
from stdfsim.counting.sample import Sample


def deficits(sample: Sample, x: Floats, ends: Floats) -> Floats:
    """Σ x less the hazard rate in each bin of time, as (points, bins), for x on the simplex.

    Times are those of x scaled to a largest coordinate of 1, or to a sum of 2 if that is less.
    """
    return _deficits(sample.ranks, sample.order, _scores(sample.n), x, ends)


@lru_cache(maxsize=2)
def _scores(n: int) -> Floats:
    """The exponential scores of the ranks 1…n."""
    return -np.log1p(-(np.arange(n) + 0.5) / n)


@kernel(f"{RANKS}, f8[::1], f8[:, ::1], f8[::1]")
def _deficits(ranks: Ints, order: Ints, score: Floats, x: Floats, ends: Floats) -> Floats:
    d, n = ranks.shape
    few = d <= MANY_COLUMNS
    scored, earliest, entry = np.empty((d * few, n)), np.empty(n), np.empty(n, np.uint8)
    for j in range(len(scored)):
        for i in range(n):
            scored[j, i] = score[np.uint32(ranks[j, i] - 1)]
    out = np.zeros((len(x), len(ends)))
    for p in range(len(x)):
        unit = 1 / max(bounds(x[p])[0], 0.5)
        earliest[:] = np.inf
        if not few:
            _enter_tops(order, score, x[p], ends[-1] * unit, earliest, entry)
        for j in range(len(scored)):
            column, stretch = scored[j], 1 / x[p, j]
            for i in range(n):
                time = column[i] * stretch
                entry[i] = j if time < earliest[i] else entry[i]
                earliest[i] = time if time < earliest[i] else earliest[i]
        for j in range(d):
            rows, done, count = order[j], 0, 0
            for m in range(len(ends)):
                depth = -n * np.expm1(-ends[m] * unit * x[p, j])
                whole = min(int(depth), n - 1)
                fresh = rows[done:whole]
                for r in range(len(fresh)):
                    count += entry[fresh[r]] == j
                done = whole
                # The row at the boundary counts in part, which spares the bias of a floor.
                out[p, m] += count + (depth - whole) * (entry[rows[whole]] == j)
        start, at_risk = 0.0, float(n)
        for m in range(len(ends)):
            left = max(n - out[p, m], 0.1)
            out[p, m] = 1 - np.log(at_risk / left) / ((ends[m] - start) * unit)
            start, at_risk = ends[m], left
    return out


@inner
def _enter_tops(order: Ints, score: Floats, x: Floats, end: float, earliest: Floats,
                entry: Ints) -> None:  # fmt: skip
    """The entry column of each row that is read up to the time `end`, from the columns' tops."""
    d, n = order.shape
    entry[:], horizon = d, 0.0
    for j in range(d):
        if x[j] > 0:
            horizon = max(horizon, score[min(int(-n * np.expm1(-end * x[j])), n - 1)] * (1 / x[j]))
    for j in range(d):
        rows, stretch = order[j], 1 / x[j]
        for r in range(n):
            time, row = score[r] * stretch, rows[r]
            if time > horizon:
                break
            entry[row] = j if time < earliest[row] else entry[row]
            earliest[row] = min(time, earliest[row])
