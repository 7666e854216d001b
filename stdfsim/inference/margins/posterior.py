"""The posterior of a generalised Pareto distribution above one threshold, by quadrature.

With θ = shape / scale and the rate τ = 1 / scale, an excess y has the cumulative hazard
τ·log(1 + θy) / θ. Given θ, the likelihood of τ is a gamma density, so only θ needs a fine grid.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stdfsim.arrays import Floats

_NODES = 97
_RATE_STEPS = np.linspace(-6, 4.5, 15)  # in standard deviations of log τ given θ
_NEAREST_END = -25.0  # the log of the least relative gap from the largest value to a finite end


@dataclass(frozen=True)
class Prior:
    """Of the shape: Student's t, cut at −1. The log scale's is flat."""

    centre: float = 0.0
    spread: float = 0.25
    degrees: float = 10
    persistence: float = 0.6

    def log_density(self, shape: Floats) -> Floats:
        # The error of an estimated shape also grows as 1 + shape.
        z = (shape - self.centre) / (self.spread * (1 + self.centre))
        return np.where(shape > -1, -(self.degrees + 1) / 2 * np.log1p(z**2 / self.degrees), -1e30)

    def after(self, excesses: Floats, inflation: float) -> "Prior":
        """Moved towards the shape of these excesses over the lowest threshold, if it is positive.

        A heavy tail tends to stay heavy. A negative shape often fades, as the normal's does.
        """
        shape = posterior(excesses, Prior(spread=1), inflation).shape
        return replace(self, centre=max(self.centre, self.persistence * shape))


PRIOR = Prior()  # `python -m calibration.margins constants` compares it with others


@dataclass(frozen=True)
class Posterior:
    """A mixture over nodes of θ. At each, τ has a gamma distribution of this mean and order."""

    theta: Floats
    log_weight: Floats
    rate: Floats
    order: Floats

    def log_survival(self, excesses: Floats) -> Floats:
        """The log of the posterior mean of P(Y > excess)."""
        hazard = unit_hazard(self.theta, excesses[:, None]) * self.rate
        return log_sum(self.log_weight - self.order * np.log1p(hazard / self.order))

    @property
    def shape(self) -> float:
        """Near enough the posterior mean."""
        return float(np.exp(self.log_weight) @ (self.theta / self.rate))

    def draws(self, uniform: Floats, normal: Floats) -> tuple[Floats, Floats]:
        """θ and τ at these quantiles: of θ as probabilities, and of τ as normal scores."""
        weight = np.exp(self.log_weight)
        theta, rate, order = (
            np.interp(uniform, weight.cumsum() - weight / 2, each)
            for each in (self.theta, self.rate, self.order)
        )
        return theta, rate * gamma_quantile(order, normal)


def posterior(
    excesses: Floats, prior: Prior = PRIOR, inflation: float = 1.0, censored: int = 0
) -> Posterior:
    """`censored` further excesses are known only to be greater than these.

    The likelihood is raised to the power 1 / `inflation`, to allow for dependent rows.
    """
    largest = excesses.max()
    scaled = excesses / largest
    given_theta = partial(
        _given_theta, scaled, len(scaled) / inflation, censored / len(scaled), prior
    )

    # The grid is over log(1 + θ·largest). Find the peak, however narrow, and crowd the nodes there.
    highest = min(8 - np.log(np.median(scaled)), 600)
    grid = np.sinh(np.linspace(np.arcsinh(_NEAREST_END), np.arcsinh(highest), 24))
    while True:
        density = given_theta(grid)[1]
        peak = np.flatnonzero(density > density.max() - 2)
        low, high = grid[max(peak[0] - 1, 0)], grid[min(peak[-1] + 1, len(grid) - 1)]
        if len(peak) >= 4 or high - low < 1e-6:
            break
        grid = np.linspace(low, high, 12)
    centre, width = (low + high) / 2, (high - low) / 4
    first, last = np.arcsinh((np.array([_NEAREST_END, highest]) - centre) / width)
    steps = np.linspace(first, last, _NODES)
    theta, density, rate, order = given_theta(centre + width * np.sinh(steps))
    density += np.log(np.cosh(steps))
    return Posterior(theta / largest, density - log_sum(density), rate / largest, order)


def _given_theta(
    scaled: Floats, effective: float, censored: float, prior: Prior, grid: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """θ, the log density of the grid's variable, and the mean and gamma order of τ given θ."""
    grid = np.where(grid == 0, 1e-12, grid)
    theta = np.expm1(grid)
    parts = np.array_split(scaled, 1 + len(scaled) // 4096)
    mean_log = sum(np.log1p(np.outer(theta, part)).sum(axis=1) for part in parts) / len(scaled)
    best = theta / (mean_log + censored * grid)
    # A shape above −1 needs τ > −θ.
    centre = np.maximum(best, -theta)
    ratio = np.exp(_RATE_STEPS / effective**0.5)
    rate = np.outer(centre, ratio)
    logs = (effective - 1) * np.log(rate) - effective * rate / best[:, None]
    logs += prior.log_density(theta[:, None] / rate)
    total = log_sum(logs)
    weight = np.exp(logs - total[:, None])
    mean = weight @ ratio
    variance = (weight * (ratio / mean[:, None] - 1) ** 2).sum(axis=1)
    return theta, total - effective * mean_log + grid, centre * mean, 1 / (variance + 1e-12)


def unit_hazard(theta: Floats, excesses: Floats) -> Floats:
    """The cumulative hazard at a rate of 1. It is infinite past a finite end."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p(np.maximum(theta * excesses, -1)) / theta


def gamma_quantile(order: Floats | float, normal: Floats) -> Floats:
    """Of the gamma distribution with mean 1, by the cube of Wilson and Hilferty (1931)."""
    return np.maximum(1 - 1 / (9 * order) + normal / np.sqrt(9 * order), 0.01) ** 3


def log_sum(logs: Floats) -> Floats:
    """log Σ exp over the last axis. SciPy's takes longer than the rest of a small fit."""
    most = logs.max(axis=-1)
    return most + np.log(np.exp(logs - most[..., None]).sum(axis=-1))
