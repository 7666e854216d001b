"""`auto`, our own estimator: the hazard rate along each ray, extrapolated into the tail.

It works on the deficit Σ x − L(x), which is 0 under independence.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.hazard import deficits
from stdfsim.counting.pickands import from_pickands, nearest_pickands
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooling_points
from stdfsim.estimators.auto.constants import FITTED, Constants
from stdfsim.estimators.auto.scenarios import bin_ends, extrapolation, strength
from stdfsim.estimators.base import ESTIMATORS, Estimator, clipped

# The parameters s of the logistic models that lend their shape, from weak dependence to strong.
LOGISTIC = np.linspace(0.98, 0.03, 40)


@ESTIMATORS.register
class Auto(Estimator):
    """Our own: the hazard rate along each ray, extrapolated into the tail. No settings."""

    name = "auto"

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        if sample.d == 2:
            values = sample.shared(self, lambda: pickands(_fit(sample), sample.n, FITTED))
            return from_pickands(values, x)[None]
        fit, (directions, sizes) = _fit(sample), on_simplex(x)
        curves = deficits(sample, directions, bin_ends(sample.n))
        deficit = curves @ fit.weights + fit.lift * logistic_deficit(directions, fit.s)
        return clipped(sizes * (1 - deficit), x)[None]


def near_independence(sample: Sample) -> bool:
    """Whether the dependence is weak, or fades into the tail as it does under independence."""
    shares = _fit(sample).shares
    weak = sample.d - Auto().evaluate(sample, np.ones((1, sample.d))).item() < 0.2 * (sample.d - 1)
    return bool(weak or shares["independent"] > 0.05 or shares["rising steeply"] > 0.5)


class Rays(NamedTuple):
    x: Floats
    capacity: float  # their total deficit under complete dependence
    logistic: Floats  # the share of it that each logistic model has


class _Fit(NamedTuple):
    """At any x, the deficit is its curve @ weights + lift × that of the logistic model s."""

    weights: Floats
    lift: float
    s: float
    shares: dict[str, float]  # of the scenarios
    # At the rays that were pooled:
    deficit: Floats
    shape: Floats


@lru_cache(maxsize=8)
def _rays(d: int, T: int) -> Rays:
    x = pickands_grid(T)[1:-1] if d == 2 else pooling_points(d)
    capacity = float((1 - x.max(axis=1)).sum())
    return Rays(x, capacity, np.array([logistic_deficit(x, s).sum() for s in LOGISTIC]) / capacity)


def logistic_deficit(x: Floats, s: float) -> Floats:
    largest = x.max(axis=1)
    return 1 - largest * ((x.T / largest) ** (1 / s)).sum(axis=0) ** s


def _fit(sample: Sample) -> _Fit:
    def compute() -> _Fit:
        rays = rays_for(sample.d, sample.n)
        return fit_curves(deficits(sample, rays.x, bin_ends(sample.n)), rays, sample.n, FITTED)

    return sample.shared("auto", compute)


def rays_for(d: int, n: int) -> Rays:
    """At a large n, straight lines between 31 points would be a visible part of the error."""
    return _rays(d, 30 if n < 20_000 else 60)


def fit_curves(curves: Floats, rays: Rays, n: int, constants: Constants) -> _Fit:
    pooled = curves.sum(axis=0) / rays.capacity
    weights, offset, shares = extrapolation(pooled, n, strength(pooled, n), constants)
    s = float(np.interp(weights @ pooled + offset, rays.logistic, LOGISTIC))
    shape = logistic_deficit(rays.x, s)
    lift = float(offset) * rays.capacity / shape.sum()
    named = {each.name: share for each, share in zip(constants.scenarios, shares, strict=True)}
    return _Fit(weights, lift, s, named, curves @ weights + lift * shape, shape)


def pickands(fit: _Fit, n: int, constants: Constants) -> Floats:
    T = len(fit.shape) + 1
    kernel, values = smoother(n, T, constants.bandwidth), np.ones(T + 1)
    # Smoothing the ratio to a logistic model leaves the sharp bend of strong dependence alone.
    values[1:-1] -= fit.shape * (kernel @ fit.deficit) / (kernel @ fit.shape)
    return nearest_pickands(values)


@lru_cache(maxsize=16)
def smoother(n: int, T: int, bandwidth: tuple[float, ...]) -> Floats:
    t, width = np.arange(1, T) / T, bandwidth[0] * (1000 / n) ** bandwidth[1]
    return np.exp(-((np.subtract.outer(t, t) / width) ** 2) / 2)
