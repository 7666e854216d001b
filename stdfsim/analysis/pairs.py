"""The samples of all pairs of columns, from one ranking of each column."""

from collections.abc import Iterator

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.ranking import _TIE_SEED
from stdfsim.counting.sample import Sample


class _Pair(Sample):
    """What `Sample` makes of two columns, given the partners of the first one's ranks."""

    def __init__(self, data: Floats, partners: Ints, tied: bool) -> None:
        self.data, self.tied, self._shared = data, tied, {}
        self.n, self.d = data.shape
        self.ranks, self.order = np.empty((2, 2, self.n), np.uint32)
        self.order[0] = np.arange(self.n, dtype=np.uint32)
        self.ranks[0], self.ranks[1] = self.order[0] + 1, partners
        self.order[1].put(partners - 1, self.order[0])


def pairs(sample: Sample) -> Iterator[tuple[int, int, Sample]]:
    """For each i < j, the same sample as `Sample(data[:, [i, j]])`."""
    ties = _Ties(sample.data) if sample.tied else None
    for i in range(sample.d - 1):
        rows = sample.order[i].astype(np.intp)
        for j in range(i + 1, sample.d):
            if ties and (ties.tied[i] or ties.tied[j]):
                partners, tied = ties.partners(i, j), True
            else:
                partners, tied = sample.ranks[j].take(rows), False
            yield i, j, _Pair(sample.data[:, i : j + 1 : j - i], partners, tied)


class _Ties:
    """Breaks ties as `ranking` does for the pair alone, with two sorts of whole numbers.

    There the rows are sorted by the second column and then the first, and each column's ties are
    put in the order of a permutation of its own.
    """

    def __init__(self, data: Floats) -> None:
        n = len(data)
        rng = np.random.default_rng(_TIE_SEED)
        self._shuffled, second = rng.permutation(n), rng.permutation(n)
        self._bits = n.bit_length()
        self._mask = (1 << self._bits) - 1
        self._levels, self._ranks = np.empty((2, *data.T.shape), np.uint32)
        self.tied = []
        for column, levels, ranks in zip(data.T, self._levels, self._ranks, strict=True):
            distinct, levels[:] = np.unique(column, return_inverse=True)
            self.tied.append(len(distinct) < n)
            # As the second of a pair a column is in order, whatever the first one is.
            ranks[second[self._rising(np.sort(levels)[second])]] = np.arange(n, 0, -1)

    def partners(self, i: int, j: int) -> Ints:
        rows = np.sort(self._levels[j].astype(np.int64) << self._bits | self._levels[i])
        rising = self._shuffled.take(self._rising(rows.take(self._shuffled) & self._mask))
        return self._ranks[j].take(rising[::-1])

    def _rising(self, levels: Ints) -> Ints:
        """A stable argsort."""
        keys = levels.astype(np.int64, copy=False) << self._bits | np.arange(len(levels))
        keys.sort()
        return keys & self._mask
