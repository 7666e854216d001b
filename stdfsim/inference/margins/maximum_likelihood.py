"""A margin's tail by peaks over a threshold: a generalised Pareto fit by maximum likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.inference.confidence import normal_quantile, wilson
from stdfsim.inference.margins.column import Column


@dataclass(frozen=True)
class Tail:
    threshold: float
    share: float  # of the rows above the threshold
    scale: float
    shape: float

    def survival(self, levels: Floats | float) -> Floats:
        """P(X > level), for levels at or above the threshold."""
        with np.errstate(divide="ignore", over="ignore"):
            excess = (np.asarray(levels) - self.threshold) / self.scale
            if not self.shape:
                return self.share * np.exp(-excess)
            return self.share * np.exp(-np.log1p(np.maximum(self.shape * excess, -1)) / self.shape)

    def level(self, p: Floats | float) -> Floats:
        """The levels that are exceeded with these probabilities, which are at most `share`."""
        with np.errstate(divide="ignore", over="ignore"):
            log = np.log(self.share / np.asarray(p))
            excess = np.expm1(self.shape * log) / self.shape if self.shape else log
        return self.threshold + self.scale * excess


class Profile:
    """The maximum-likelihood fit above one threshold, with intervals by profile likelihood."""

    def __init__(self, column: Column, top: int) -> None:
        self._column, self.central = column, fit_tail(column.values, top)
        self.threshold, self.share = self.central.threshold, self.central.share
        self.survival, self.level = self.central.survival, self.central.level

    def survival_interval(self, levels: Floats, confidence: float) -> Floats:
        return self._band(confidence)(levels)

    def level_interval(self, p: Floats, confidence: float) -> Floats:
        """The levels at which the ends of `survival_interval` are p, by bisection."""
        band, scale = self._band(confidence), self.central.scale
        low, high = np.zeros((2, len(p))), np.full((2, len(p)), 230.0)
        for _ in range(40):
            middle = (low + high) / 2
            levels = self.threshold + scale * np.expm1(middle)
            short = np.array([band(levels[side])[side] for side in (0, 1)]) > p
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        # Just above the threshold, the lower end is in the body.
        counted = self._column.level_interval(np.array([self.share]), confidence)[0]
        levels[0] = np.where(low[0] > 0, levels[0], counted)
        return levels

    def _band(self, confidence: float) -> Callable[[Floats], Floats]:
        inflation = self._column.inflation(self.threshold)
        return survival_band(
            self._column.values, self.central, normal_quantile(confidence), inflation
        )


def survival_band(
    column: Floats, tail: Tail, z: float, inflation: float = 1.0
) -> Callable[[Floats], Floats]:
    """From levels at or above the threshold to the ends of an interval for P(X > level).

    They come from the profile likelihood, and from the error of the share above the threshold.
    `inflation` is by how much dependence between rows raises variances.
    """
    excesses = column[column > tail.threshold] - tail.threshold
    theta, mean, smallest, largest = _likely_fits(excesses, tail, z**2 * inflation)
    shares = wilson(tail.share, len(column) / inflation, z)
    below, above = abs(np.log(shares / tail.share))

    def ends(levels: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            reach = np.maximum(np.outer(levels - tail.threshold, theta), -1)
            logs = -np.log1p(reach) / mean
            fitted = np.log(tail.survival(levels) / tail.share)
        low = np.minimum((logs * largest).min(axis=1, initial=0), fitted)
        high = np.maximum((logs * smallest).max(axis=1, initial=-np.inf), fitted)
        # The two errors are independent. Past the fitted end, there is no centre to measure from.
        with np.errstate(invalid="ignore"):
            lower = np.where(np.isfinite(fitted), fitted - np.hypot(fitted - low, below), -np.inf)
            upper = np.fmin(fitted + np.hypot(high - fitted, above), high + above)
        return tail.share * np.exp([lower, upper])

    return ends


def _likely_fits(excesses: Floats, tail: Tail, deviance: float) -> Floats:
    """The fits within this deviance of the best, as rows θ, M and the least and greatest t.

    With θ = shape / scale, M the mean of log(1 + θ·excess) and t = M / shape, the negative
    log-likelihood of one excess is log(M / θ) + M + t − log t. So a grid over θ is enough.
    """
    top, count = excesses.max(), len(excesses)
    best = np.log(max(1 + top * tail.shape / tail.scale, 1e-13))
    steps = np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(40 * count**0.5)) / count**0.5
    theta = np.expm1(np.clip(best + steps, -30, 600)) / top
    theta = theta[theta != 0]
    mean = np.array([np.log1p(each * excesses).mean() for each in theta])
    room = (
        np.log(tail.scale) + tail.shape + 1 + deviance / (2 * count) - np.log(mean / theta) - mean
    )
    # t − log t = room has two roots. A shape of −1 or more needs t ≥ −M.
    roots = (
        -scipy.special.lambertw(-np.exp(-np.maximum(room, 1 + 1e-12)), branch).real
        for branch in (0, -1)
    )
    smallest, largest = roots
    fits = np.array([theta, mean, np.maximum(smallest, -mean), largest])
    return fits[:, (room >= 1) & (largest >= -mean)]


def fit_tail(column: Floats, top: int) -> Tail:
    """Fit the values above the (top + 1)th largest. The shape is kept at −1 or more."""
    threshold = float(np.partition(column, -top - 1)[-top - 1])
    excesses = column[column > threshold] - threshold
    if len(np.unique(excesses)) < 3:
        raise InputError("a GPD fit needs at least 3 different values above its threshold")
    largest = excesses.max()
    scale, shape = _fit(excesses / largest)
    return Tail(threshold, len(excesses) / len(column), float(scale * largest), shape)


def _fit(excesses: Floats) -> tuple[float, float]:
    """Scale and shape for excesses whose largest is 1.

    Given θ = shape / scale, the best shape is the mean of log(1 + θ·excess), which leaves a search
    in one variable, here log(1 + θ). It may have several optima, so a grid comes first.
    """

    def parameters(log: float) -> tuple[float, float]:
        theta = np.expm1(log)
        shape = max(float(np.log1p(theta * excesses).sum()) / len(excesses), -1.0)
        return (shape / theta if shape else float(excesses.mean())), shape

    def deviance(log: float) -> float:
        scale, shape = parameters(log)
        return np.log(scale) + shape

    highest = min(3 - np.log(excesses.min()), 700)
    grid = np.sinh(np.linspace(np.arcsinh(-30), np.arcsinh(highest), 25))
    best = int(np.argmin([deviance(log) for log in grid]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return parameters(
        scipy.optimize.minimize_scalar(deviance, bounds=bracket, options={"xatol": 1e-8}).x
    )
