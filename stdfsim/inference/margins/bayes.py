"""A column's tail, averaged over the scale, the shape and the threshold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri

from stdfsim.arrays import Floats
from stdfsim.inference.margins.column import Column
from stdfsim.inference.margins.maximum_likelihood import Tail
from stdfsim.inference.margins.posterior import (
    PRIOR,
    Posterior,
    Prior,
    gamma_quantile,
    log_sum,
    posterior,
    unit_hazard,
)

_DRAWS = 4096  # for each threshold
_FEWEST_EFFECTIVE = 4  # excesses: with fewer, the scale has hardly a posterior
# On a series, the estimate discounts the data by this power of the inflation. At 1 its return
# levels are far too high, and at 0 its probabilities are often ten times too low.
_DISCOUNT = 2 / 3
_FARTHEST = 230.0  # the table of the tail ends at e^230 scales
_TOLERANCE = 3e-4  # of that table, in the log of a probability
_SMALLEST = 1e-300


@dataclass(frozen=True)
class Peaks:
    """The values above one threshold, and the posterior of their distribution."""

    column: Column
    threshold: float
    step: float  # to which the values are rounded there, or 0
    count: int
    inflation: float
    posterior: Posterior  # for intervals
    sharper: Posterior  # for the estimate

    @classmethod
    def of(cls, column: Column, top: int, prior: Prior) -> "Peaks":
        threshold, step, excesses = column.excesses(top)
        inflation = _inflation(column, top)
        fitted = posterior(excesses, prior, inflation)
        sharper = posterior(excesses, prior, inflation**_DISCOUNT) if inflation > 1 else fitted
        return cls(column, threshold, step, len(excesses), inflation, fitted, sharper)

    @property
    def share(self) -> float:
        return self.count / self.column.n

    @property
    def central(self) -> Tail:
        """The posterior medians."""
        theta, rate, _ = self.draws
        scale, shape = np.median([1 / rate, theta / rate], axis=1)
        return Tail(self.threshold, self.share, float(scale), float(shape))

    @cached_property
    def draws(self) -> tuple[Floats, Floats, Floats]:
        """θ, τ, and the normal score of the error in the share above the threshold."""
        uniform, first, second = _even_points()
        return *self.posterior.draws(uniform, first), second

    def log_survival(self, levels: Floats) -> Floats:
        fitted = self.sharper.log_survival(np.maximum(levels - self.threshold, 0))
        return fitted + np.log(self._counted(levels))

    def survivals(self, level: float) -> Floats:
        """P(X > level) in each draw."""
        theta, rate, _ = self.draws
        hazard = rate * unit_hazard(theta, np.maximum(level - self.threshold, 0))
        counted = float(self._counted(np.array(level)))
        return counted * self._error(counted) * np.exp(-hazard)

    def levels(self, p: float) -> Floats:
        """The level that is exceeded with probability p in each draw."""
        theta, rate, _ = self.draws
        counted = p / self._error(max(p, self.share))
        hazard = np.log(self.share / counted)
        with np.errstate(over="ignore"):
            fitted = self.threshold + np.expm1(theta * hazard / rate) / theta
        return np.where(hazard >= 0, fitted, self.column.smooth_level(counted))

    def _counted(self, levels: Floats) -> Floats:
        return self.column.smooth_survival(np.minimum(levels, self.threshold))

    def _error(self, share: float) -> Floats:
        """The true share over the counted one, in each draw."""
        return gamma_quantile(share * self.column.n / (1 - share) / self.inflation, self.draws[2])


class Average:
    """The posterior predictive distribution, with equal weights on the thresholds."""

    def __init__(self, column: Column, tops: Sequence[int], prior: Prior = PRIOR) -> None:
        prior = prior.after(column.excesses(max(tops))[2], _inflation(column, max(tops)))
        self.peaks = [Peaks.of(column, top, prior) for top in sorted(tops, reverse=True)]
        lowest = self.peaks[0]
        self.threshold, self.share = lowest.threshold, lowest.share
        self.step = float(np.median([each.step for each in self.peaks]))
        self._scale = float(1 / lowest.posterior.rate[lowest.posterior.log_weight.argmax()])

    @cached_property
    def central(self) -> Tail:
        return self.peaks[(len(self.peaks) - 1) // 2].central

    def survival(self, levels: Floats) -> Floats:
        knots, hazard = self._table
        with np.errstate(over="ignore"):
            reach = np.log1p((levels - self.threshold) / self._scale)
        return np.maximum(self.share * np.exp(-np.interp(reach, knots, hazard)), _SMALLEST)

    def level(self, p: Floats) -> Floats:
        knots, hazard = self._table
        with np.errstate(divide="ignore"):
            return self._level_at(np.interp(np.log(self.share / p), hazard, knots))

    def survival_interval(self, levels: Floats, confidence: float) -> Floats:
        ends = self._quantiles(Peaks.survivals, levels, confidence)
        if self.step:  # A level between two rounded values has the lower one's probability.
            lowered = np.maximum(levels - self.step, self.threshold)
            ends[1] = self._quantiles(Peaks.survivals, lowered, confidence)[1]
        return np.minimum(ends, 1)

    def level_interval(self, p: Floats, confidence: float) -> Floats:
        return self._quantiles(Peaks.levels, p, confidence) + np.array([[0], [self.step]])

    def _quantiles(
        self, draw: Callable[[Peaks, float], Floats], points: Floats, confidence: float
    ) -> Floats:
        ends, sides = np.empty((2, len(points))), [(1 - confidence) / 2, (1 + confidence) / 2]
        for i, point in enumerate(points):
            drawn = [draw(each, point) for each in self.peaks]
            ends[:, i] = np.quantile(drawn, sides, method="nearest")
        return ends

    def _level_at(self, knots: Floats) -> Floats:
        return self.threshold + self._scale * np.expm1(knots)

    def _hazard(self, knots: Floats) -> Floats:
        logs = np.transpose([each.log_survival(self._level_at(knots)) for each in self.peaks])
        return np.log(self.share * len(self.peaks)) - log_sum(logs)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The cumulative hazard at knots, which are added until straight lines between them fit.

        Both directions read this table, so each is the other's exact inverse, and is fast.
        """
        knots = np.append(0, np.geomspace(0.02, _FARTHEST, 60))
        hazard = np.append(0, self._hazard(knots[1:]))
        rough = np.arange(len(knots) - 1)
        for _ in range(12):
            middle = (knots[rough] + knots[rough + 1]) / 2
            exact = self._hazard(middle)
            error = abs(exact - (hazard[rough] + hazard[rough + 1]) / 2)
            knots, hazard = np.insert(knots, rough + 1, middle), np.insert(hazard, rough + 1, exact)
            # Far beyond any use, a looser fit will do.
            left = (rough + np.arange(len(rough)))[error > _TOLERANCE * (1 + (exact / 8) ** 4)]
            rough = np.sort(np.append(left, left + 1))
            if not len(rough):
                break
        return knots, np.maximum.accumulate(hazard)


def _inflation(column: Column, top: int) -> float:
    most = max(len(column.above(top)) / _FEWEST_EFFECTIVE, 1)
    return min(column.inflation(column.threshold(top)), most)


@cache
def _even_points() -> tuple[Floats, Floats, Floats]:
    """Points spread evenly over the unit cube, with two coordinates as normal scores.

    They stand in for random numbers. 1.3247… is the plastic number, the golden ratio of the plane.
    """
    index = np.arange(_DRAWS) + 0.5
    first, second = ndtri(index * 1.324717957244746 ** -np.array([[1], [2]]) % 1)
    return index / _DRAWS, first, second
