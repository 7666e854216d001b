"""The ratio of two mean errors, with a standard error that allows for shared samples."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.study.summaries.moments import Moments
from stdfsim.study.summaries.results import Case

_ROUNDING = 1e-14


class Ratio(NamedTuple):
    top: float
    bottom: float
    # The variances of the two means, and their covariance.
    top_variance: float
    bottom_variance: float
    covariance: float
    exact: float = 0.0  # the share of replicates in which the bottom has no error

    @property
    def value(self) -> float:
        return self.top / self.bottom if self.bottom > 0 else math.nan

    @property
    def standard_error(self) -> float:
        """By the delta method."""
        return self._spread(self.value) / self.bottom if self.bottom > 0 else math.nan

    @property
    def meaningful(self) -> bool:
        """Not so where the bottom is mostly 0, as when a sample has no joint extremes."""
        return math.isfinite(self.value) and self.exact < 0.5

    def above(self, bound: float) -> float:
        """By how many standard errors top exceeds bound × bottom. The bottom may be 0."""
        gap, spread = self.top - bound * self.bottom, self._spread(bound)
        return gap / max(spread, _ROUNDING * abs(self.top), 1e-300)

    def _spread(self, factor: float) -> float:
        variance = self.top_variance - 2 * factor * self.covariance
        return math.sqrt(abs(variance + factor * factor * self.bottom_variance))


def paired(blocks: Iterable[tuple[Floats, Floats]], count: int) -> list[Ratio]:
    """From blocks of (replicates, count) errors, over the replicates where both are defined."""
    top, bottom, gap, exact = (Moments(count) for _ in range(4))
    with np.errstate(over="ignore", invalid="ignore"):
        for above, below in blocks:
            undefined = np.where(np.isnan(above - below), np.nan, 0)
            top.add(above + undefined)
            bottom.add(below + undefined)
            gap.add(above - below)
            exact.add(undefined + (below <= _ROUNDING))
        variances = top.standard_error**2, bottom.standard_error**2
        covariance = (sum(variances) - gap.standard_error**2) / 2
    columns = np.array([top.mean, bottom.mean, *variances, covariance, exact.mean])
    return [Ratio(*values) for values in columns.T.tolist()]


def ratios(case: Case, column: str, tops: Sequence, bottoms: Sequence) -> list[Ratio]:
    """For each pair of rows. In place of a row, a list of rows stands for their mean."""
    top, bottom = np.ravel(tops), np.ravel(bottoms)

    def means(values: Floats) -> Floats:
        return values.reshape(len(values), len(tops), -1).mean(2)

    blocks = case.blocks(column, np.concatenate([top, bottom]))
    return paired(((means(b[:, : len(top)]), means(b[:, len(top) :])) for b in blocks), len(tops))
