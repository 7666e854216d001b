"""From levels in the columns' own units to probabilities with intervals, and back."""

from functools import cached_property

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.counting.sample import Sample
from stdfsim.inference.confidence import normal_quantile, wilson
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.inference.margins.maximum_likelihood import fit_tail, survival_interval
from stdfsim.inference.serial import blocks_of

_HALVINGS = 50


class Marginal:
    """One column's law: its counts up to a threshold, and a generalised Pareto tail from there."""

    def __init__(self, sample: Sample, column: int, top: int, runs: Ints | None = None) -> None:
        self._sample, self._runs = sample, runs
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


def share_interval(sample: Sample, happened: Mask, confidence: float, runs: Ints | None) -> Floats:
    """For the share of the rows of `sample.data` in which something happened."""
    trials = sample.n / _inflation(sample, happened, runs)
    return wilson(float(happened.mean()), trials, normal_quantile(confidence))


def both_interval(
    pair: Sample, p: Floats, p_ends: Floats, confidence: float, runs: Ints | None
) -> Floats:
    """The ends for P(both), as (2, points), where p (points, 2) is itself known only to `p_ends`.

    The two margins are taken to err together, and their error to be independent of that of the
    dependence. The errors add on the log scale.
    """
    tail = joint_tail(pair)
    value, lower, upper = tail.interval(p, confidence, runs)
    low, high = (tail.probability(end) for end in p_ends)
    highest = tail.interval(p_ends[1], confidence, runs)[2]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        down = np.hypot(np.log(value / lower), np.log(value / low))
        up = np.hypot(np.log(upper / value), np.log(high / value))
        # An estimate of 0 has no log scale, and leaves NaN here.
        return np.array([np.fmax(value * np.exp(-down), 0), np.fmin(value * np.exp(up), highest)])


def rarities_at(pair: Sample, probability: float, points: int) -> Floats:
    """Pairs of rarities that are passed together with this probability, from (it, 1) to (1, it)."""
    steps = np.linspace(-1, 1, points)
    # Closer together near equal rarities, where the curve of a dependent pair turns its corner.
    steps = steps * (0.3 + 0.7 * abs(steps))
    rays = np.minimum(1, np.column_stack([1 - steps, 1 + steps]))
    near, far = np.zeros(points), np.full(points, -np.log(probability))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        short = joint_tail(pair).probability(np.exp(-middle[:, None] * rays)) > probability
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    return np.exp(-far[:, None] * rays)


def _inflation(sample: Sample, happened: Mask, runs: Ints | None) -> float:
    return (
        1.0
        if runs is None
        else blocks_of(sample, runs).inflation_in_time(happened.astype(np.float64))
    )
