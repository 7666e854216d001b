"""A margin's tail by peaks over a threshold: the generalised Pareto law, by maximum likelihood."""

from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.inference.confidence import wilson


@dataclass(frozen=True)
class Tail:
    threshold: float
    share: float  # of the rows above the threshold
    scale: float
    shape: float

    def survival(self, level: float) -> float:
        """P(X > level), for a level at or above the threshold."""
        excess = (level - self.threshold) / self.scale
        if self.shape * excess <= -1:
            return 0.0
        exponent = np.log1p(self.shape * excess) / self.shape if self.shape else excess
        return float(self.share * np.exp(-exponent))

    def level(self, survival: float) -> float:
        """The level that is passed with this probability, which is at most `share`."""
        log = np.log(self.share / survival)
        excess = np.expm1(self.shape * log) / self.shape if self.shape else log
        return float(self.threshold + self.scale * excess)


def survival_interval(
    column: Floats, tail: Tail, levels: Floats, z: float, inflation: float = 1.0
) -> tuple[Floats, Floats]:
    """The ends of an interval for P(X > level), for levels at or above the threshold.

    They come from the profile likelihood, and from the error of the share above the threshold.
    `inflation` is by how much dependence between rows raises variances.
    """
    excesses = column[column > tail.threshold] - tail.threshold
    theta, mean, smallest, largest = _likely_laws(excesses, tail, z**2 * inflation)
    with np.errstate(divide="ignore", over="ignore"):
        reach = np.maximum(np.outer(levels - tail.threshold, theta), -1)
        logs = -np.log1p(reach) / mean
        fitted = np.log([tail.survival(level) / tail.share for level in levels])
    low = np.minimum((logs * largest).min(axis=1, initial=0), fitted)
    high = np.maximum((logs * smallest).max(axis=1, initial=-np.inf), fitted)
    shares = wilson(tail.share, len(column) / inflation, z)
    below, above = abs(np.log(shares / tail.share))
    # The two errors are independent. Past the fitted end, there is no centre to measure from.
    with np.errstate(invalid="ignore"):
        lower = np.where(np.isfinite(fitted), fitted - np.hypot(fitted - low, below), -np.inf)
        upper = np.fmin(fitted + np.hypot(high - fitted, above), high + above)
    return tail.share * np.exp(lower), tail.share * np.exp(upper)


def _likely_laws(excesses: Floats, tail: Tail, deviance: float) -> Floats:
    """The laws within this deviance of the fit, as rows θ, M and the least and greatest t.

    With θ = shape / scale, M the mean of log(1 + θ·excess) and t = M / shape, the negative
    log-likelihood of one excess is log(M / θ) + M + t − log t. So a grid over θ is enough.
    """
    from scipy.special import lambertw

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
    roots = (-lambertw(-np.exp(-np.maximum(room, 1 + 1e-12)), branch).real for branch in (0, -1))
    smallest, largest = roots
    laws = np.array([theta, mean, np.maximum(smallest, -mean), largest])
    return laws[:, (room >= 1) & (largest >= -mean)]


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
    from scipy.optimize import minimize_scalar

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
    return parameters(minimize_scalar(deviance, bounds=bracket, options={"xatol": 1e-8}).x)
