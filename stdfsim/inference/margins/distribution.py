"""From levels in the columns' own units to probabilities with intervals, and back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.errors import InputError
from stdfsim.inference.margins.bayes import Average
from stdfsim.inference.margins.column import Column
from stdfsim.inference.margins.diagnostics import misfits
from stdfsim.inference.margins.maximum_likelihood import Profile, Tail
from stdfsim.inference.margins.thresholds import MIN_TOP, default_top, default_tops, usable
from stdfsim.inference.serial import Blocks
from stdfsim.spelling import option

METHODS = ("bayes", "mle")


class ByThreshold(NamedTuple):
    top: Ints
    threshold: Floats
    level: Floats
    lower: Floats
    upper: Floats


class Margin:
    """One column's distribution: counts in the body, and a generalised Pareto upper tail.

    `values` are finite and in time order. Without `segments`, the rows are independent. `blocks`
    are those of a sample with the same rows, and replace the column's own.
    """

    def __init__(
        self,
        values: Floats,
        segments: Ints | None = None,
        *,
        top: int | None = None,
        method: str = "bayes",
        blocks: Blocks | None = None,
    ) -> None:
        self.values, self.method = np.asarray(values, np.float64), method
        _check(len(self.values), top, method)
        self._column = column = Column(self.values, segments, blocks)
        if method == "bayes":
            column.mend_ties()
        single = default_top(column.n) if top is None else int(top)
        several = default_tops(column) if top is None and method == "bayes" else []
        self.tops = several or usable(column, [single])
        if not self.tops:
            raise InputError(
                f"too many ties: the {single:,} most extreme values hold fewer than 3 different "
                "ones beyond their threshold, so no tail can be fitted"
            )
        self.top = self.tops[len(self.tops) // 2]
        self._tail = self._fit(self.tops)
        self.threshold = self._tail.threshold  # the lowest

    @property
    def central(self) -> Tail:
        """The fit above the middle threshold."""
        return self._tail.central

    def is_counted(self, levels: ArrayLike) -> Mask:
        """Whether each level is short of the fitted tail."""
        return np.asarray(levels) < self.threshold

    def survival(self, levels: ArrayLike) -> Floats:
        """P(X > level), in the shape of `levels`."""
        levels = np.asarray(levels, np.float64)
        found, counted = np.empty(levels.shape), self.is_counted(levels)
        found[counted] = self._column.count(levels[counted]) / self._column.n
        found[~counted] = self._tail.survival(levels[~counted])
        return found

    def level(self, p: ArrayLike) -> Floats:
        """The level that is exceeded with probability p, in the shape of `p`."""
        p = np.asarray(p, np.float64)
        found, counted = np.empty(p.shape), p > self._tail.share
        found[counted] = self._column.level(p[counted])
        found[~counted] = self._tail.level(p[~counted])
        return found

    def survival_interval(self, levels: ArrayLike, confidence: float) -> Floats:
        """The lower and upper ends for each P(X > level), as (2, levels)."""
        levels = np.array(levels, np.float64, ndmin=1)
        ends, counted = np.empty((2, len(levels))), self.is_counted(levels)
        for part, rows in (self._column, counted), (self._tail, ~counted):
            if rows.any():
                ends[:, rows] = part.survival_interval(levels[rows], confidence)
        return _holding(ends, self.survival(levels))

    def level_interval(self, p: ArrayLike, confidence: float) -> Floats:
        """The lower and upper ends for the level of each probability, as (2, p)."""
        p = np.array(p, np.float64, ndmin=1)
        ends, counted = np.empty((2, len(p))), p > self._tail.share
        for part, rows in (self._column, counted), (self._tail, ~counted):
            if rows.any():
                ends[:, rows] = part.level_interval(p[rows], confidence)
        return _holding(ends, self.level(p))

    def by_threshold(self, p: float, confidence: float) -> ByThreshold:
        """The level of probability p from single thresholds, around those in use, lowest first."""
        column = self._column
        span = [*default_tops(column), *self.tops]
        ladder = np.geomspace(max(min(span) / 1.5, 10), min(2 * max(span), 0.75 * column.n), 16)
        apart = abs(np.log(ladder[:, None] / self.tops)).min(axis=1) > 0.15
        tops = sorted(usable(column, [*map(round, ladder[apart]), *self.tops]), reverse=True)
        rows, points = [], np.array([p])
        for top in tops:
            fit = self._fit([top])
            part = fit if p <= fit.share else column
            level = part.level(points)
            ends = _holding(part.level_interval(points, confidence), level)
            rows.append([fit.threshold, *level, *ends[:, 0]])
        return ByThreshold(np.array(tops), *np.transpose(rows))

    def diagnostics(self) -> list[str]:
        """Signs that the tail does not fit. Each continues "the tail of 'wave' "."""
        return list(misfits(self._column, self._ladder))

    @property
    def _ladder(self) -> Average:
        """The fit in use. One with a single threshold is set beside the higher ones."""
        if isinstance(self._tail, Average) and len(self.tops) > 1:
            return self._tail
        higher = [top for top in default_tops(self._column) if top < self.top]
        return Average(self._column, usable(self._column, [*higher, self.top]))

    def _fit(self, tops: list[int]) -> Average | Profile:
        if self.method == "mle":
            return Profile(self._column, tops[0])
        return Average(self._column, tops)


def _check(n: int, top: int | None, method: str) -> None:
    if method not in METHODS:
        raise InputError(f"{option('tail_fit')} should be bayes or mle, not {method!r}")
    if n < 2 * MIN_TOP:
        raise InputError(f"fitting a tail needs at least {2 * MIN_TOP} rows, not {n}")
    if top is not None and not (isinstance(top, int | np.integer) and MIN_TOP <= top < n):
        raise InputError(f"{option('top')} should be from {MIN_TOP} to {n - 1}, not {top!r}")


def _holding(ends: Floats, estimates: Floats) -> Floats:
    """Far out, a posterior mean may lie beyond the posterior's quantiles."""
    return np.array([np.minimum(ends[0], estimates), np.maximum(ends[1], estimates)])
