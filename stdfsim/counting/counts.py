"""The compiled counting loops that every estimator reads.

Along a direction x, row i is counted from the threshold min_j r_ij / x_j on. Call the column of
that minimum the row's entry column. One sweep tabulates, per column j and rank r, how many rows
enter by column j at a rank up to r. The count N_x(s) at any threshold s is then one look-up per
column, at rank ⌊s·x_j⌋.

Loops run from 0 over one-dimensional slices and index with unsigned integers. That spares them
Python's check for negative indices, and lets the compiler vectorise them.
"""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inner, kernel, merged
from stdfsim.counting.selection import between

# 100 × 0.29 is 29, though floating point gives 28.999…
FLOOR_TOLERANCE = 1 + 1e-12
# Thresholds are looked up in blocks of this many, whose working arrays stay in the fastest cache.
BLOCK = 1024
# Past this many columns, scattering the top of each beats reading all rows in order.
MANY_COLUMNS = 12

RANKS = "u4[:, ::1], u4[:, ::1]"
TERMS = "f8[:, ::1], f8[:, ::1], b1"


@merged
def _mark_entries(ranks: Ints, order: Ints, x: Floats, reach: float, marks: Ints) -> None:
    """Put 1 in marks[j, r] if a row enters by column j at rank r, for thresholds up to `reach`."""
    d, n = ranks.shape
    if d > 2:
        entry = _entry_columns(ranks, x)
    for j in range(d):
        top, table, rows = depth(x[j], reach, n), marks[j, 1:], order[j]
        # Rows are numbered by their rank in column 0, so two columns need no scattered reads.
        if d == 2 and j == 0:
            partner, own, other = ranks[1], x[0], x[1]
            for r in range(top):
                table[r] = np.int32(r + 1) * other <= np.int32(partner[r]) * own
        elif d == 2:
            own, other = x[1], x[0]
            for r in range(top):
                table[r] = np.int32(r + 1) * other < np.int32(rows[r] + 1) * own
        else:
            for r in range(top):
                table[r] = entry[rows[r]] == j


@inner
def depth(coordinate: float, threshold: float, n: int) -> int:
    """A rank that ⌊threshold·coordinate⌋ does not pass, however it is rounded."""
    return int(min(threshold * coordinate * FLOOR_TOLERANCE + 1, n))


@inner
def sweep(ranks: Ints, order: Ints, x: Floats, reach: float, entered: Ints) -> None:
    """Fill the (d, n + 1) table `entered` for direction x, as far as thresholds up to `reach`."""
    _mark_entries(ranks, order, x, reach, entered)
    for j in range(len(x)):
        table, total = entered[j], np.uint32(0)
        table[0] = 0
        for r in range(depth(x[j], reach, ranks.shape[1]) + 1):
            total = np.uint32(total + table[r])
            table[r] = total


@merged
def _entry_columns(ranks: Ints, x: Floats) -> Ints:
    d, n = ranks.shape
    entry, earliest = np.empty(n, np.int32), np.empty(n)
    entry[:], earliest[:] = 0, np.inf
    for j in range(d):
        column, stretch = ranks[j], 1 / x[j]
        for i in range(n):
            threshold = column[i] * stretch
            entry[i] = j if threshold < earliest[i] else entry[i]
            earliest[i] = threshold if threshold < earliest[i] else earliest[i]
    return entry


@inner
def add_counts(entered: Ints, x: Floats, k: Floats, scale: float, weight: float, out: Floats,
               cuts: Ints) -> None:  # fmt: skip
    """Add weight·N_x(scale·k) to `out`. `cuts` is (3, len(k) or more) scratch space."""
    d, n = entered.shape[0], float(entered.shape[1] - 1)
    first, second, counts = cuts[0], cuts[1], cuts[2]
    # Two columns at a time halve the passes; an odd last one is paired with rank 0.
    for j in range(0, d, 2):
        left, right = entered[j], entered[min(j + 1, d - 1)]
        left_step = scale * x[j] * FLOOR_TOLERANCE
        right_step = scale * x[j + 1] * FLOOR_TOLERANCE if j + 1 < d else 0.0
        for i in range(len(k)):
            left_cut, right_cut = k[i] * left_step, k[i] * right_step
            first[i] = np.int32(left_cut if left_cut < n else n)
            second[i] = np.int32(right_cut if right_cut < n else n)
        for i in range(len(k)):
            counts[i] = left[first[i]] + right[second[i]]
        for i in range(len(k)):
            out[i] += weight * counts[i]


@inner
def bounds(x: Floats) -> tuple[float, float]:
    """max x and Σ x, between which every L lies."""
    low = high = 0.0
    for value in x:
        low, high = max(low, value), high + value
    return low, high


@inner
def fold(values: Floats) -> float:
    """The sum of values that may be overwritten. Adding half to half vectorises."""
    left = len(values)
    while left > 1:
        half = left // 2
        upper, left = values[left - half : left], left - half
        for i in range(half):
            values[i] += upper[i]
    return values[0]


@merged
def _along(entered: Ints, x: Floats, k: Floats, scales: Floats, weights: Floats, clip: bool,
           out: Floats, cuts: Ints) -> None:  # fmt: skip
    low, high = bounds(x) if clip else (-np.inf, np.inf)
    for start in range(0, len(k), BLOCK):
        block, values = k[start : start + BLOCK], out[start : start + BLOCK]
        values[:] = 0.0
        for m in range(len(scales)):
            add_counts(entered, x, block, scales[m], weights[m] / scales[m], values, cuts)
        for i in range(len(block)):
            values[i] = between(values[i] / block[i], low, high)


@kernel(f"{RANKS}, f8[:, ::1], f8[::1], {TERMS}")
def combine(ranks: Ints, order: Ints, x: Floats, k: Floats, scales: Floats, weights: Floats,
            clip: bool) -> Floats:  # fmt: skip
    """Σ_m weights[m]·L̂ at the threshold scales[m]·k, as (points, len(k)).

    `scales` and `weights` each have one row for every point, or one row for all.
    """
    entered = np.empty((len(ranks), ranks.shape[1] + 1), np.uint32)
    cuts = np.empty((3, BLOCK), np.uint32)
    out = np.empty((len(x), len(k)))
    largest = bounds(k)[0]
    for p in range(len(x)):
        scale, weight = scales[p % len(scales)], weights[p % len(weights)]
        sweep(ranks, order, x[p], largest * bounds(scale)[0], entered)
        _along(entered, x[p], k, scale, weight, clip, out[p], cuts)
    return out


@merged
def count_once(ranks: Ints, order: Ints, x: Floats, threshold: float, outside: Ints) -> int:
    """N_x at one threshold, for ρ̂, whose four do not repay a sweep. `outside` is scratch space."""
    d, n = ranks.shape
    first = int(min(threshold * x[0] * FLOOR_TOLERANCE, n))
    if d == 2:  # the top of column 0 is less to read than the rest
        partner, cut = ranks[1], np.uint32(min(threshold * x[1] * FLOOR_TOLERANCE, n))
        joint = np.int32(0)
        for i in range(first):
            joint = np.int32(joint + (partner[i] <= cut))
        return first + int(cut) - int(joint)
    left = np.int32(0)
    if d > MANY_COLUMNS:
        outside[:] = 1
        for j in range(d):
            for row in order[j, : int(min(threshold * x[j] * FLOOR_TOLERANCE, n))]:
                outside[row] = 0
        for i in range(n):
            left = np.int32(left + outside[i])
        return n - left
    outside = outside[first:]
    for j in range(1, d):
        column, cut = ranks[j, first:], np.uint32(min(threshold * x[j] * FLOOR_TOLERANCE, n))
        for i in range(len(column)):
            still = (column[i] > cut) & (j == 1 or outside[i] != 0)
            if j < d - 1:
                outside[i] = still
            else:
                left = np.int32(left + still)
    return n - left


@kernel("f8[:, ::1]")
def on_simplex(x: Floats) -> tuple[Floats, Floats]:
    """Each point over its sum, and the sums. The origin goes to the centre, with sum 0."""
    directions, sizes = np.empty(x.shape), np.empty(len(x))
    for p in range(len(x)):
        sizes[p] = bounds(x[p])[1]
        for j in range(x.shape[1]):
            directions[p, j] = x[p, j] / sizes[p] if sizes[p] > 0 else 1 / x.shape[1]
    return directions, sizes
