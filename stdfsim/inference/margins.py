"""A margin's tail by peaks over a threshold: the generalised Pareto law, by maximum likelihood."""

from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError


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
