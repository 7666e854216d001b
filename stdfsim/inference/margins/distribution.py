"""From levels in the columns' own units to probabilities with intervals, and back."""

from functools import cached_property

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.counting.sample import Sample
from stdfsim.inference.confidence import normal_quantile, wilson
from stdfsim.inference.margins.maximum_likelihood import fit_tail, survival_interval
from stdfsim.inference.serial import blocks_of


class Marginal:
    """One column's law: its counts up to a threshold, and a generalised Pareto tail from there."""

    def __init__(self, sample: Sample, column: int, top: int, segments: Ints | None = None) -> None:
        self._sample, self._runs = sample, segments
        self.values = sample.data[:, column]
        self.tail = fit_tail(self.values, top)

    def survival(self, level: float) -> float:
        if level < self.tail.threshold:
            return float((self.values > level).mean())
        return self.tail.survival(level)

    def level(self, survival: float) -> float:
        if survival <= self.tail.share:
            return self.tail.level(survival)
        return float(self._descending[min(int(survival * self._sample.n), self._sample.n - 1)])

    def interval(self, levels: Floats, confidence: float) -> Floats:
        """The lower and upper ends for each P(X > level), as (2, levels)."""
        ends, fitted = np.empty((2, len(levels))), levels >= self.tail.threshold
        if fitted.any():
            inflation = _inflation(self._sample, self.values > self.tail.threshold, self._runs)
            z = normal_quantile(confidence)
            ends[:, fitted] = survival_interval(
                self.values, self.tail, levels[fitted], z, inflation
            )
        for i in np.flatnonzero(~fitted):
            ends[:, i] = share_interval(
                self._sample, self.values > levels[i], confidence, self._runs
            )
        return ends

    @cached_property
    def _descending(self) -> Floats:
        return np.sort(self.values)[::-1]


def share_interval(
    sample: Sample, happened: Mask, confidence: float, segments: Ints | None
) -> Floats:
    """For the share of the rows of `sample.data` in which something happened."""
    trials = sample.n / _inflation(sample, happened, segments)
    return wilson(float(happened.mean()), trials, normal_quantile(confidence))


def _inflation(sample: Sample, happened: Mask, segments: Ints | None) -> float:
    return (
        1.0
        if segments is None
        else blocks_of(sample, segments).inflation_in_time(happened.astype(np.float64))
    )
