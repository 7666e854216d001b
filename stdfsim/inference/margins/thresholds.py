"""Where a column's tail starts. A `top` is the number of values above a threshold."""

from collections.abc import Iterable

import numpy as np

from stdfsim.inference.margins.column import Column
from stdfsim.inference.serial import tail_rows

MIN_TOP = 20


def default_top(n: int) -> int:
    """For one threshold: the paper's 200 of 1000, and a falling share of a larger sample."""
    return max(MIN_TOP, min(n // 5, round(2 * n ** (2 / 3))))


def default_tops(column: Column) -> list[int]:
    """For the average: five from n^(1/3) to 8√n, in clusters, less those that ties spoil.

    The low thresholds give precision, and the high ones a bias that falls as n grows.
    """
    n = column.n
    # Clusters often shrink as the level rises, so each end has its own size.
    low, high = (
        column.inflation(column.threshold(int(min(top, tail_rows(n)))))
        for top in (n, 3 * max(n ** (1 / 3), 10))
    )
    # Half of the rows at most, and of rainfall half of the wet days.
    half = max(int(column.count(column.ascending[0]) + 1) / 2, MIN_TOP)
    most = min(8 * low * (n / low) ** 0.5, half)
    fewest = min(high * max((n / high) ** (1 / 3), 10), most / 2)
    return usable(column, (round(top) for top in np.geomspace(fewest, most, 5)))


def usable(column: Column, tops: Iterable[int]) -> list[int]:
    """One top for each different threshold that has three different values above it."""
    different = {column.threshold(top): top for top in tops}.values()
    return [top for top in different if len(np.unique(column.above(top))) >= 3]
