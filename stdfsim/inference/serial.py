"""What dependence between the rows of a series does to the variance of an estimate."""

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.counting.sample import Sample


def block_length(n: int) -> int:
    return round(n**0.5)


def runs_of(complete: Mask) -> Ints:
    """Where runs start among the complete rows. A block's length of missing rows is a gap."""
    rows = np.flatnonzero(complete)
    return np.append(0, 1 + np.flatnonzero(np.diff(rows) > block_length(len(rows))))


def inflation(influence: Floats, runs: Ints) -> float:
    """The variance of the sum of these values, in time order, over what independence would give.

    It is never under 1: the few extremes of a record cannot show that they repel each other.
    """
    centred = influence - influence.mean()
    independent = float(centred @ centred)
    if independent == 0:
        return 1.0
    return max(1.0, block_variance(centred, runs, block_length(len(centred))) / independent)


def block_variance(centred: Floats, runs: Ints, length: int) -> float:
    """The squared sums of all sliding blocks, each cut at the ends of its run, over `length`."""
    n = len(centred)
    sizes = np.diff(runs, append=n)
    totals, after = np.concatenate([[0], centred.cumsum()]), np.arange(1, n + 1)
    # Blocks that end at each row, and then those that hang over the end of a run.
    ending = totals[1:] - totals[np.maximum(after - length, np.repeat(runs, sizes))]
    ends = np.repeat(runs + sizes, sizes)
    late = np.flatnonzero(ends - after + 1 < length)
    hanging = totals[ends[late]] - totals[late]
    whole = totals[runs + sizes] - totals[runs]
    spanning = np.maximum(length - 1 - sizes, 0) @ whole**2
    return float(ending @ ending + hanging @ hanging + spanning) / length


def in_time_order(sample: Sample, values: Floats) -> Floats:
    """Values that are listed as `sample.ranks` lists the rows, in the order of `sample.data`."""
    return values[sample.shared("places", lambda: _places(sample))]


def _places(sample: Sample) -> Ints:
    places = np.empty(sample.n, np.intp)
    if not sample.tied:
        places[sample.data[:, 0].argsort()[::-1]] = np.arange(sample.n)
        return places
    # Match the rows by their values. Equal rows are matched at random, or else their ranks would
    # rise with time.
    listed = np.take_along_axis(np.sort(sample.data.T)[:, ::-1], sample.ranks - 1, axis=1)
    shuffled = np.random.default_rng(0).permutation(sample.n)
    places[shuffled[np.lexsort(sample.data[shuffled].T)]] = np.lexsort(listed)
    return places
