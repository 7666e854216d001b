"""The samples of all pairs of columns, from one ranking of each column."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import combinations
from typing import TypeVar

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import kernel
from stdfsim.counting.ranking import TIE_SEED
from stdfsim.counting.sample import Sample

T = TypeVar("T")

# Each thread holds a pair's tables, and more of them would only wait for the interpreter.
_MOST_THREADS = 8


class _Pair(Sample):
    """What `Sample` makes of two columns, given its `ranks` and `order`."""

    def __init__(self, data: Floats, tables: tuple[Ints, Ints], tied: bool) -> None:
        self.data, self.tied, self._shared = data, tied, {}
        self.n, self.d = data.shape
        self.ranks, self.order = tables


@contextmanager
def pair_threads(cores: int) -> Iterator[Executor]:
    """On an error or Ctrl-C, the pairs that still wait are dropped."""
    threads = ThreadPoolExecutor(min(cores, _MOST_THREADS))
    try:
        yield threads
    finally:
        threads.shutdown(cancel_futures=True)


def map_pairs(
    function: Callable[[Sample], T], sample: Sample, threads: Executor | None = None
) -> Iterator[tuple[int, int, T]]:
    """For each i < j, the function of the same sample as `Sample(data[:, [i, j]])`."""
    ties = _Ties(sample.data) if sample.tied else None

    def of_pair(columns: tuple[int, int]) -> tuple[int, int, T]:
        i, j = columns
        tied = bool(ties and (ties.tied[i] or ties.tied[j]))
        given = ties.broken(i, j) if ties and tied else (sample.order[i], sample.ranks[j])
        return i, j, function(_Pair(sample.data[:, i : j + 1 : j - i], _tables(*given), tied))

    pairs = combinations(range(sample.d), 2)
    return threads.map(of_pair, pairs) if threads else map(of_pair, pairs)


@kernel("u4[::1], u4[::1]")
def _tables(rows: Ints, second: Ints) -> tuple[Ints, Ints]:
    """From the rows in the first column's order, and each row's rank in the second."""
    n = len(rows)
    ranks, order = np.empty((2, n), np.uint32), np.empty((2, n), np.uint32)
    for r in range(n):
        ranks[0, r], order[0, r] = r + 1, r
    for r in range(n):
        ranks[1, r] = second[rows[r]]
    for r in range(n):
        order[1, np.uint32(ranks[1, r] - 1)] = r
    return ranks, order


class _Ties:
    """Breaks ties as `ranking` does for the pair alone, with two sorts of whole numbers.

    There the rows are sorted by the second column and then the first, and each column's ties are
    put in the order of a permutation of its own.
    """

    def __init__(self, data: Floats) -> None:
        n = len(data)
        rng = np.random.default_rng(TIE_SEED)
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

    def broken(self, i: int, j: int) -> tuple[Ints, Ints]:
        rows = np.sort(self._levels[j].astype(np.int64) << self._bits | self._levels[i])
        rising = self._shuffled.take(self._rising(rows.take(self._shuffled) & self._mask))
        return rising[::-1].astype(np.uint32), self._ranks[j]

    def _rising(self, levels: Ints) -> Ints:
        """A stable argsort."""
        keys = levels.astype(np.int64, copy=False) << self._bits | np.arange(len(levels))
        keys.sort()
        return keys & self._mask
