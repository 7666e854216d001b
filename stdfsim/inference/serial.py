"""What dependence between the rows of a series does to the variance of an estimate."""

from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.counting.sample import Sample

# A block spans this many clusters of extremes, so that few of them are cut in two.
_CLUSTERS_PER_BLOCK = 3


@dataclass(frozen=True)
class Blocks:
    """The sliding blocks of one series, within which rows may depend on each other."""

    segments: Ints
    length: int
    cluster: float  # the extreme rows that carry as much information as one independent row
    places: Ints  # of the rows of `Sample.data` in `Sample.ranks`

    def inflation(self, influence: Floats) -> float:
        """By how much dependence raises the variance of a sum over the rows of `Sample.ranks`."""
        return self.inflation_in_time(influence[self.places])

    def inflation_in_time(self, influence: Floats) -> float:
        """The same for values that are in the order of `Sample.data`."""
        return variance_inflation(influence, self.segments, self.length)


def blocks_of(sample: Sample, segments: Ints) -> Blocks:
    """Blocks of √n rows, or longer ones where the extremes come in long clusters."""
    return sample.shared(("blocks", segments.tobytes()), lambda: _blocks(sample, segments))


def segments_of(complete: Mask) -> Ints:
    """Where segments start among the complete rows. √n missing rows on end are a gap."""
    rows = np.flatnonzero(complete)
    return np.append(0, 1 + np.flatnonzero(np.diff(rows) > len(rows) ** 0.5))


def tail_rows(n: int) -> float:
    """Growing as √n keeps the bias in step with the standard error down to ρ = −½."""
    return min(6 * n**0.5, n / 2)


def block_length(extreme: Floats, segments: Ints) -> int:
    """From how extreme each row is, in time order."""
    n = len(extreme)
    pilot = variance_inflation(extreme, segments, round(n**0.5))
    return round(max(n**0.5, min(_CLUSTERS_PER_BLOCK * pilot, n / 4)))


def _blocks(sample: Sample, segments: Ints) -> Blocks:
    n, places = sample.n, _places(sample)
    extreme = (sample.ranks <= tail_rows(n)).mean(axis=0)[places]
    length = block_length(extreme, segments)
    return Blocks(segments, length, variance_inflation(extreme, segments, length), places)


def variance_inflation(values: Floats, segments: Ints, length: int) -> float:
    """Never under 1: the few extremes of a record cannot show that they repel each other."""
    centred = values - values.mean()
    # Centring takes a share length / n out of the variance of the blocks' sums.
    independent = float(centred @ centred) * (1 - length / len(values))
    return max(1.0, block_variance(centred, segments, length) / independent) if independent else 1.0


def block_variance(centred: Floats, segments: Ints, length: int) -> float:
    """The squared sums of all sliding blocks, each cut to its segment, over `length`."""
    n = len(centred)
    sizes = np.diff(segments, append=n)
    totals, after = np.concatenate([[0], centred.cumsum()]), np.arange(1, n + 1)
    # Blocks that end at each row, and then those that hang over the end of a segment.
    ending = totals[1:] - totals[np.maximum(after - length, np.repeat(segments, sizes))]
    ends = np.repeat(segments + sizes, sizes)
    late = np.flatnonzero(ends - after + 1 < length)
    hanging = totals[ends[late]] - totals[late]
    whole = totals[segments + sizes] - totals[segments]
    spanning = np.maximum(length - 1 - sizes, 0) @ whole**2
    return float(ending @ ending + hanging @ hanging + spanning) / length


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
