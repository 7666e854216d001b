"""Capéraà, Fougères and Genest (1997), on sliding maxima (Zou, Volgushev and Bücher 2021)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Clip, Estimator, clipped
from stdfsim.settings import Problem, Whole

# Fewer rows may be in order by accident.
_LEAST_SORTED = 12
_VALUES_AT_ONCE = 2**16


@ESTIMATORS.register
class CFG(Estimator):
    """The CFG estimator on the maxima of sliding blocks of rows, taken in the order given."""

    name = "cfg"
    block: Whole | None = Field(
        None, ge=1, description="rows in a block; 1 is the classical estimator; default 0.4·∛n"
    )
    clip: Clip = True

    def block_size(self, n: int) -> int:
        """The default grows at the rate that is best where ρ = −1."""
        return self.block or max(1, round(0.4 * n ** (1 / 3)))

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if self.block_size(n) > n / 2:
            yield Problem(("block",), f"{self.block} is past half of n = {n}")

    def diagnostics(self, sample: Sample) -> Iterator[str]:
        if self.block_size(sample.n) > 1 and _sorted_by_value(sample.data):
            yield (
                "The rows look sorted by value. cfg takes maxima over neighbouring rows, so its "
                "estimate cannot be trusted: put the rows back in their own order, or shuffle them."
            )

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        block = self.block_size(sample.n)
        logs = sample.shared(("cfg", block), lambda: _log_scores(sample.data, block))
        directions, sizes = on_simplex(x)
        shifts = np.log(directions, out=np.full_like(x, -np.inf), where=directions > 0)
        log_a, step = np.zeros(len(x)), max(1, _VALUES_AT_ONCE // logs.shape[1])
        for start in range(0, len(x), step):
            chunk = shifts[start : start + step].T[..., None]
            least = logs[0] - chunk[0]
            for column, shift in zip(logs[1:], chunk[1:], strict=True):
                np.minimum(least, column - shift, out=least)
            log_a[start : start + step] = -least.mean(axis=1)
        values = sizes * np.exp(log_a + (directions * logs.mean(axis=1)).sum(axis=1))[None]
        return clipped(values, x) if self.clip else values


def _log_scores(data: Floats, block: int) -> Floats:
    """log y, as (d, maxima), where y = −log(rank / (maxima + 1))."""
    maxima, span = np.ascontiguousarray(data.T), 1
    while span < block:
        shift = min(span, block - span)
        maxima, span = np.maximum(maxima[:, :-shift], maxima[:, shift:]), span + shift
    return np.log(-np.log(_average_ranks(maxima) / (maxima.shape[1] + 1)))


def _average_ranks(columns: Floats) -> Floats:
    """From the smallest. SciPy's would cost each worker half a second to import."""
    ranks = np.empty(columns.shape)
    for column, out in zip(columns, ranks, strict=True):
        _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
        out[:] = (counts.cumsum() - (counts - 1) / 2)[which]
    return ranks


def _sorted_by_value(data: Floats) -> bool:
    """Whether a column's ranks, or their mean or maximum, follow the row's number closely."""
    if len(data) < _LEAST_SORTED:
        return False
    ranks = _average_ranks(data.T)
    position = np.linspace(-1, 1, len(data))
    return any(
        np.ptp(score) > 0 and abs(score @ position) > 0.9 * (np.sort(score) @ position)
        for score in (*ranks, ranks.mean(axis=0), ranks.max(axis=0))
    )
