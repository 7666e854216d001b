"""The compiled median or mean, over k = 1…κ, of a weighted sum of L̂ at multiples of k.

With every whole k wanted, it is cheaper to send each row to the k that first counts it, and to add
up, than to look each k up. Two columns send only their joint extremes, which are far fewer:

    N_x(s) = ⌊s·x_0⌋ + ⌊s·x_1⌋ − #{rows that are within both of these ranks}
"""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inlined, kernel
from stdfsim.counting.counts import BLOCK, FLOOR_TOLERANCE, RANKS, TERMS, bounds, depth, fold
from stdfsim.counting.selection import between, median, padded

# Rows that no k counts go to the slots after κ: several, so that additions need not queue.
_SPARE = 16
_SPARE_SLOTS = np.arange(BLOCK, dtype=np.float32) % _SPARE

_Term = tuple[float, float, float]


@kernel(f"{RANKS}, f8[:, ::1], i8, {TERMS}, b1")
def aggregate(ranks: Ints, order: Ints, x: Floats, kappa: int, scales: Floats, weights: Floats,
              clip: bool, mean: bool) -> Floats:  # fmt: skip
    """The median or mean of `counts.combine` over k = 1…kappa, as (points,)."""
    d, n = ranks.shape
    steps, margins, inverses = np.empty(kappa + _SPARE), np.empty(kappa), np.empty(BLOCK)
    entries, slots = np.empty(n), np.empty(BLOCK, np.uint32)
    values, keys, out = steps[:kappa], np.empty(padded(kappa), np.int16), np.empty(len(x))
    margins[:] = 0.0
    for i in range(BLOCK):
        inverses[i] = 1 / np.int32(i + 1)
    same_terms, held = len(scales) == len(weights) == 1, (-1.0, -1.0)
    first, last = 0, len(x) - 1
    while first <= last:
        # Taken from both ends, a grid's mirror images follow each other, and share their margins.
        p = first if bounds(x[first])[0] >= bounds(x[last])[0] else last
        first, last = first + (p == first), last - (p == last)
        point, (low, high) = x[p], bounds(x[p])
        if clip and low == high:
            out[p] = low
            continue
        scale, weight = scales[p % len(scales)], weights[p % len(weights)]
        steps[:] = 0.0
        if d == 2:
            _subtract_joint(ranks, order, point, scale, weight, steps, entries, slots)
            if not same_terms or held != (low, min(point[0], point[1])):
                _fill_margins(point, float(n), scale, weight, margins)
                held = low, min(point[0], point[1])
        else:
            _add_all(ranks, point, scale, weight, steps, entries, slots)
        _add_up(values, margins, inverses, low if clip else -np.inf, high if clip else np.inf)
        out[p] = fold(values) / kappa if mean else median(values, low, high, keys, entries)
    return out


@inlined
def _subtract_joint(ranks: Ints, order: Ints, x: Floats, scales: Floats, weights: Floats,
                    steps: Floats, entries: Floats, slots: Ints) -> None:  # fmt: skip
    """A row is joint from max_j r_ij / x_j on: only the top of the minor column ever is."""
    n, kappa, minor = len(entries), len(steps) - _SPARE, int(x[1] < x[0])
    partner, shift = (order[1], 1) if minor else (ranks[1], 0)
    own_stretch, other_stretch = 1 / x[minor], 1 / x[1 - minor]
    deepest = depth(x[minor], kappa * bounds(scales)[0], n)
    for start in range(0, deepest, BLOCK):
        others, block = partner[start:], entries[: min(BLOCK, deepest - start)]
        for r in range(len(block)):
            own = np.int32(start + r + 1) * own_stretch
            other = np.int32(others[r] + shift) * other_stretch
            block[r] = own if own > other else other
        for m in range(len(scales)):
            top = block[: max(0, depth(x[minor], kappa * scales[m], n) - start)]
            _add_steps(top, scales[m], -weights[m], steps, slots)


@inlined
def _add_all(ranks: Ints, x: Floats, scales: Floats, weights: Floats, steps: Floats,
             entries: Floats, slots: Ints) -> None:  # fmt: skip
    """A row is counted from min_j r_ij / x_j on."""
    entries[:] = np.inf
    for j in range(len(x)):
        column, stretch = ranks[j], 1 / x[j]
        for i in range(len(entries)):
            entry = np.int32(column[i]) * stretch
            entries[i] = entry if entry < entries[i] else entries[i]
    for m in range(len(scales)):
        _add_steps(entries, scales[m], weights[m], steps, slots)


@inlined
def _add_steps(entries: Floats, scale: float, weight: float, steps: Floats, slots: Ints) -> None:
    """Add weight / scale to steps[k − 1] for each entry that scale·k is the first to reach."""
    kappa, stretch, step = len(steps) - _SPARE, 1 / (scale * FLOOR_TOLERANCE), weight / scale
    for start in range(0, len(entries), BLOCK):
        block = entries[start : start + BLOCK]
        for i in range(len(block)):
            slot, spare = block[i] * stretch, kappa + _SPARE_SLOTS[i]
            slots[i] = np.int32(slot if slot < spare else spare)
        for i in range(len(block)):
            steps[slots[i]] += step


@inlined
def _fill_margins(x: Floats, n: float, scales: Floats, weights: Floats, margins: Floats) -> None:
    """What the terms' ⌊s·x_0⌋ + ⌊s·x_1⌋ add to k times the estimate, three terms in a pass."""
    for m in range(0, len(scales), 3):
        terms = (
            _term(x, scales, weights, m),
            _term(x, scales, weights, m + 1),
            _term(x, scales, weights, m + 2),
        )
        # Up to this k no threshold passes n, which spares the loop a fifth of its work.
        within = int(min(n / (bounds(scales)[0] * bounds(x)[0] * 1.001), len(margins)))
        for i in range(within):
            margins[i] = _plus_terms(margins[i] if m else 0.0, terms, i + 1, None)
        rest = margins[within:]
        for i in range(len(rest)):
            rest[i] = _plus_terms(rest[i] if m else 0.0, terms, within + i + 1, n)


@inlined
def _term(x: Floats, scales: Floats, weights: Floats, m: int) -> _Term:
    """The ranks that term m gains in each column for each k, and its weight: 0 past the last."""
    if m >= len(scales):
        return 0.0, 0.0, 0.0
    stretch = scales[m] * FLOOR_TOLERANCE
    return stretch * x[0], stretch * x[1], weights[m] / scales[m]


@inlined
def _plus_terms(total: float, terms: tuple[_Term, ...], k: int, n: float | None) -> float:
    for left_step, right_step, weight in terms:
        left, right = float(np.int32(k)) * left_step, float(np.int32(k)) * right_step
        if n is not None:
            left, right = left if left < n else n, right if right < n else n
        total += weight * (np.floor(left) + np.floor(right))
    return total


@inlined
def _add_up(steps: Floats, margins: Floats, inverses: Floats, low: float, high: float) -> None:
    """Replace the steps by the estimates: their running sums plus the margins, over k."""
    total = 0.0
    for start in range(0, len(steps), BLOCK):
        block, base = steps[start : start + BLOCK], margins[start:]
        # By pairs, which halves the additions that wait for one another. BLOCK is even.
        for pair in range(len(block) // 2):
            first, second = block[2 * pair], block[2 * pair + 1]
            block[2 * pair] = total + first
            block[2 * pair + 1] = total = total + (first + second)
        if len(block) % 2:
            block[-1] += total
        # Only the first block has a table of 1/k: for a large κ, dividing beats reading memory.
        if start:
            for i in range(len(block)):
                block[i] = between((base[i] + block[i]) * (1 / np.int32(start + i + 1)), low, high)
        else:
            for i in range(len(block)):
                block[i] = between((base[i] + block[i]) * inverses[i], low, high)
