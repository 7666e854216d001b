"""The median by selection, for compiled kernels.

Quickselect spends its time on branches that the processor cannot predict. Here the range of the
values is halved by counting, which vectorises, and the few values left in it are then gathered.
"""

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.estimators.compiling import inner


@inner
def median(values: Floats, scratch: Floats) -> float:
    """The median of finite values. `scratch` is as long, and is overwritten."""
    middle = (len(values) - 1) // 2
    lower = _select(values, middle, scratch)
    if len(values) % 2 == 1 or _count_up_to(values, lower) > middle + 1:
        return lower
    return (lower + _range_above(values, lower)[0]) / 2


@inner
def _select(values: Floats, rank: int, scratch: Floats) -> float:
    """The value that sorting would put at index `rank`."""
    while True:
        smallest, high = _range_above(values, -np.inf)
        if smallest == high:
            return high
        # The wanted value is in (low, high]; `below` and `up_to` values are at most these.
        low, below, up_to = -np.inf, 0, len(values)
        for _ in range(12):
            pivot = (max(low, smallest) + high) / 2
            pivot = pivot if pivot < high else max(low, smallest)
            count = _count_up_to(values, pivot)
            if count <= rank:
                low, below = pivot, count
            else:
                high, up_to = pivot, count
            if up_to - below <= max(1, len(values) // 16):
                break
        kept = np.uint64(0)
        for i in range(len(values)):
            value = values[i]
            scratch[kept] = value
            kept += np.uint64((value > low) & (value <= high))
        values, rank = scratch[:kept], rank - below


@inner
def _count_up_to(values: Floats, pivot: float) -> int:
    count = 0
    for i in range(len(values)):
        count += values[i] <= pivot
    return count


@inner
def _range_above(values: Floats, floor: float) -> tuple[float, float]:
    """The smallest value above `floor`, and the largest of all."""
    smallest, largest = np.inf, -np.inf
    for i in range(len(values)):
        value = values[i]
        smallest = value if floor < value < smallest else smallest
        largest = value if value > largest else largest
    return smallest, largest
