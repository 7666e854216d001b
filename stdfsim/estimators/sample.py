"""A sample, ranked once for every estimator and metric."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, Ints
from stdfsim.errors import InputError
from stdfsim.estimators.compiling import kernel
from stdfsim.estimators.kernels import combine

T = TypeVar("T")

_TIE_SEED = 0
_ONE = np.ones((1, 1))


class Sample:
    """Finite data of shape (n, d), and its ranks.

    `ranks[j, i]` is the rank in column j, with 1 the largest, of the row that has rank i + 1 in
    column 0. `order[j, r - 1]` is the i that has rank r in column j.
    """

    def __init__(self, data: Floats) -> None:
        self.data = data
        self.n, self.d = data.shape
        columns = np.ascontiguousarray(data.T, dtype=np.float64)
        self.ranks, self.order, self.tied, finite = _rank(columns, columns.argsort())
        if not finite:
            raise InputError("the sample holds a value that is infinite or not a number")
        if self.tied:
            self.ranks, self.order, _, _ = _rank(*_break_ties(columns))
        self._shared: dict[Hashable, Any] = {}

    def empirical(self, x: Floats, k: ArrayLike) -> Floats:
        """L̂_k(x), not clipped, as (len(k), points)."""
        thresholds = np.asarray(k, dtype=np.float64)
        return combine(self.ranks, self.order, x, thresholds, _ONE, _ONE, False).T

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What several estimators need, computed when the first one asks."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]


def _break_ties(columns: Floats) -> tuple[Floats, Ints]:
    """The columns and their sorting orders, with ties in a random order of each column's own.

    The rows are sorted first, so that the order in which they came leaves no trace.
    """
    columns = np.ascontiguousarray(columns[:, np.lexsort(columns)])
    rng = np.random.default_rng(_TIE_SEED)
    orders = np.empty(columns.shape, np.int64)
    for column, order in zip(columns, orders, strict=True):
        shuffled = rng.permutation(len(column))
        order[:] = shuffled[column[shuffled].argsort(kind="stable")]
    return columns, orders


@kernel("f8[:, ::1], i8[:, ::1]")
def _rank(columns: Floats, ascending: Ints) -> tuple[Ints, Ints, bool, bool]:
    d, n = columns.shape
    ranks, order = np.empty((d, n), np.uint32), np.empty((d, n), np.uint32)
    number = np.empty(n, np.uint32)
    for r in range(n):
        number[ascending[0, n - 1 - r]] = r
    tied, finite = False, True
    for j in range(d):
        previous = np.nan
        for r in range(n):
            row = np.uint64(ascending[j, n - 1 - r])
            value = columns[j, row]
            tied |= value == previous
            finite &= abs(value) < np.inf
            previous = value
            order[j, r] = number[row]
        for r in range(n):
            ranks[j, order[j, r]] = r + 1
    return ranks, order, tied, finite
