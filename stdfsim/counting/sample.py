"""A sample, ranked once for every estimator and metric."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats
from stdfsim.counting.counts import combine
from stdfsim.counting.ranking import rank

T = TypeVar("T")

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
        writable = columns if columns.flags.writeable else columns.copy()  # as kernels declare it
        self.ranks, self.order, self.tied = rank(writable)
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
