"""What can be counted in one column, with no model."""

from functools import cached_property

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.inference.confidence import normal_quantile, wilson
from stdfsim.inference.serial import Blocks, block_length, tail_rows, variance_inflation


class Column:
    """Values in time order. Rows are independent if there are no segments."""

    def __init__(self, values: Floats, segments: Ints | None, blocks: Blocks | None = None) -> None:
        self.values, self.n = values, len(values)
        self.ascending = np.sort(values)
        self._segments = blocks.segments if blocks else segments
        self._blocks = blocks
        self._inflations: dict[float, float] = {}

    def mend_ties(self) -> None:
        """Make values equal that differ only as 0.1 + 0.2 and 0.3 do: sums of rounded values."""
        values = self.ascending
        noise = np.minimum(1e-12 * abs(values), 1e-9 * (values[-1] - values[self.n // 2]))
        first = np.diff(values, prepend=-np.inf) > noise
        self.ascending = values[first][first.cumsum() - 1]

    def threshold(self, top: int) -> float:
        return float(self.ascending[-top - 1])

    def count(self, levels: Floats | float) -> Ints:
        """Of the values above each level."""
        return np.asarray(self.n - np.searchsorted(self.ascending, levels, side="right"))

    def equal(self, value: float) -> int:
        """How many rows have this value."""
        return int(self.n - self.count(value) - np.searchsorted(self.ascending, value))

    def above(self, top: int) -> Floats:
        """The values above the threshold: fewer than `top`, if some are tied with it."""
        return self.ascending[self.n - self.count(self.threshold(top)) :]

    def level(self, p: Floats) -> Floats:
        """The least value that is exceeded in a share p of the rows or fewer."""
        return self.ascending[::-1][np.minimum((p * self.n).astype(np.intp), self.n - 1)]

    def excesses(self, top: int) -> tuple[float, float, Floats]:
        """The threshold, the step to which values are rounded there, and the sorted excesses.

        A rounded value exceeds the threshold once the true one is half a step above it, so the
        excesses are measured from there. Equal values are spread evenly over their step.
        """
        threshold = self.threshold(top)
        above = self.above(top) - threshold
        if self.equal(threshold) == 1:
            return threshold, 0.0, above
        different, first, sizes = np.unique(above, return_index=True, return_counts=True)
        step = float(np.diff(different[:3], prepend=0).min())
        place = (np.arange(len(above)) - first.repeat(sizes) + 0.5) / sizes.repeat(sizes)
        return threshold, step, np.sort(above - step * (1 - place))

    def smooth_survival(self, levels: Floats) -> Floats:
        """The share above each level, with straight lines between the values."""
        return np.interp(levels, *self._steps)

    def smooth_level(self, p: Floats) -> Floats:
        return np.interp(self.n * (1 - p), self._ranks, self._steps[0])

    def survival_interval(self, levels: Floats, confidence: float) -> Floats:
        """Wilson's interval for the share above each level, as (2, levels)."""
        trials = self.n / np.array([self.inflation(level) for level in levels])
        return wilson(self.count(levels) / self.n, trials, normal_quantile(confidence))

    def level_interval(self, p: Floats, confidence: float) -> Floats:
        """The values at the ends of Wilson's interval for each p, as (2, p)."""
        # Each new level costs a pass over the series, so neighbours share one.
        near = self.level(2 ** np.floor(np.log2(p)))
        trials = self.n / np.array([self.inflation(level) for level in near])
        return self.level(wilson(p, trials, normal_quantile(confidence))[::-1])

    def inflation(self, level: float) -> float:
        """By how much dependence between rows raises the variance of the count above a level."""
        if self._segments is None:
            return 1.0
        if level not in self._inflations:
            above = (self.values > level).astype(np.float64)
            self._inflations[level] = variance_inflation(above, self._segments, self._length)
        return self._inflations[level]

    def clusters(self, top: int) -> Floats:
        """For each count up to `top`, how many independent rows the largest values are worth."""
        counts = np.arange(1.0, top + 1)
        if self._segments is None:
            return counts
        rows = np.flatnonzero(self.values >= self.ascending[-top])
        rows = rows[np.argsort(-self.values[rows], kind="stable")[:top]]
        near = np.maximum(1 - abs(rows - rows[:, None]) / self._length, 0)
        return counts**2 / near.cumsum(axis=0).cumsum(axis=1).diagonal()

    @cached_property
    def _length(self) -> int:
        if self._blocks:
            return self._blocks.length
        assert self._segments is not None
        extreme = self.values > self.threshold(int(tail_rows(self.n)))
        return block_length(extreme.astype(np.float64), self._segments)

    @cached_property
    def _ranks(self) -> Floats:
        """For each different value, how many rows have it or less."""
        return np.flatnonzero(np.diff(self.ascending, append=np.inf)).astype(np.float64) + 1

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        return self.ascending[self._ranks.astype(np.intp) - 1], (self.n - self._ranks) / self.n
