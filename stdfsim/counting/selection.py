"""The median by selection, for compiled kernels.

Quickselect spends its time on branches that the processor cannot predict. Here the values are
rounded to 16-bit keys, whose range is halved by counting, which vectorises. Values that share the
last key go round again, with keys for their own narrower range.
"""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inlined, merged

_KEYS = 2**15 - 1
_STRIDE = 64  # keys that are passed over at once


@inlined
def between(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@inlined
def padded(count: int) -> int:
    """The number of keys for so many values: whole strides, which leave no loop a scalar rest."""
    return -(-count // _STRIDE) * _STRIDE


@merged
def median(values: Floats, low: float, high: float, keys: Ints, scratch: Floats) -> float:
    """The median of finite values. It is found fastest if most lie between low and high.

    `keys` (int16, padded) and `scratch` are at least as long as the values, and are overwritten.
    """
    first, last, total = (len(values) - 1) // 2, len(values) // 2, 0.0
    for rank in range(first, last + 1):
        total += _select(values, rank, low, high, keys, scratch)
    return total / (last - first + 1)


@merged
def _select(values: Floats, rank: int, low: float, high: float, keys: Ints,
            scratch: Floats) -> float:  # fmt: skip
    """The value that sorting would put at index `rank`."""
    while True:
        keys = keys[: padded(len(values))]
        scale = _KEYS / max(high - low, 1e-300)
        for i in range(len(values)):
            keys[i] = np.int32((between(values[i], low, high) - low) * scale)
        keys[len(values) :] = _KEYS  # never below a pivot
        # The wanted key is in [start, start + width); `below` and `up_to` count keys to its ends.
        start, width, below, up_to = 0, _KEYS + 1, 0, len(values)
        while width > 1 and up_to - below > 1:
            width //= 2
            count = _count_below(keys, np.int16(start + width))
            higher = count <= rank
            start += width * higher
            below, up_to = count if higher else below, up_to if higher else count
        # A crowd under one key is most often that of values clipped to a bound.
        if up_to - below > _STRIDE and _has_rank(values, bound := high if below else low, rank):
            return bound
        kept, low, high = 0, np.inf, -np.inf
        for first in range(0, len(values), _STRIDE):
            block = keys[first : first + _STRIDE]
            if _any_within(block, start, width):
                for i in range(min(_STRIDE, len(values) - first)):
                    if np.uint16(block[i] - start) < np.uint16(width):
                        scratch[kept] = value = values[first + i]
                        kept, low, high = kept + 1, min(low, value), max(high, value)
        values, rank = scratch[:kept], rank - below
        if high - low < 1e-300:
            return low


@inlined
def _has_rank(values: Floats, value: float, rank: int) -> bool:
    below = up_to = 0
    for i in range(len(values)):
        below += values[i] < value
        up_to += values[i] <= value
    return below <= rank < up_to


@inlined
def _any_within(keys: Ints, start: int, width: int) -> bool:
    nearest = np.uint16(2**16 - 1)
    for i in range(_STRIDE):
        nearest = min(nearest, np.uint16(keys[i] - start))
    return int(nearest) < width


@inlined
def _count_below(keys: Ints, pivot: np.int16) -> int:
    total = 0
    for start in range(0, len(keys), _KEYS):  # a 16-bit count fills the vector's lanes
        block, count = keys[start : start + _KEYS], np.int16(0)
        for i in range(len(block)):
            count = np.int16(count + (block[i] < pivot))
        total += int(count)
    return total
