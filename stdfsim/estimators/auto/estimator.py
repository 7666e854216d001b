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
from stdfsim.estimators.auto.scenarios import bin_ends, extrapolation
from stdfsim.estimators.base import ESTIMATORS, Estimator, clipped

# The parameters s of the logistic laws that lend their shape, from weak dependence to strong.
_LOGISTIC = np.linspace(0.98, 0.03, 40)


@ESTIMATORS.register
class Auto(Estimator):
    """Our own: the hazard rate along each ray, extrapolated into the tail. No settings."""

    name = "auto"

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        if sample.d == 2:
            return from_pickands(sample.shared(self, lambda: _pickands(sample)), x)[None]
        fit, (directions, sizes) = _fit(sample), on_simplex(x)
        curves = deficits(sample, directions, bin_ends(sample.n))
        deficit = curves @ fit.weights + fit.lift * _logistic_deficit(directions, fit.s)
        return clipped(sizes * (1 - deficit), x)[None]


def near_independence(sample: Sample) -> bool:
    """Whether the dependence is weak, or fades into the tail as it does under independence."""
    shares = _fit(sample).shares
    weak = sample.d - Auto().evaluate(sample, np.ones((1, sample.d))).item() < 0.2 * (sample.d - 1)
    return bool(weak or shares["independent"] > 0.05 or shares["rising steeply"] > 0.5)


class _Rays(NamedTuple):
    x: Floats
    capacity: float  # their total deficit under complete dependence
    logistic: Floats  # the share of it that each logistic law has


class _Fit(NamedTuple):
    """At any x, the deficit is its curve @ weights + lift × that of the logistic law s."""

    weights: Floats
    lift: float
    s: float
    shares: dict[str, float]  # of the scenarios
    # At the rays that were pooled:
    deficit: Floats
    shape: Floats


@lru_cache(maxsize=8)
def _rays(d: int, T: int) -> _Rays:
    x = pickands_grid(T)[1:-1] if d == 2 else pooling_points(d)
    capacity = float((1 - x.max(axis=1)).sum())
    return _Rays(
        x, capacity, np.array([_logistic_deficit(x, s).sum() for s in _LOGISTIC]) / capacity
    )


def _logistic_deficit(x: Floats, s: float) -> Floats:
    largest = x.max(axis=1)
    return 1 - largest * ((x.T / largest) ** (1 / s)).sum(axis=0) ** s


def _fit(sample: Sample) -> _Fit:
    return sample.shared("auto", lambda: _fit_rays(sample, _rays(sample.d, _steps(sample.n))))


def _steps(n: int) -> int:
    """At a large n, straight lines between 31 points would be a visible part of the error."""
    return 30 if n < 20_000 else 60


def _fit_rays(sample: Sample, rays: _Rays) -> _Fit:
    curves = deficits(sample, rays.x, bin_ends(sample.n))
    pooled = curves.sum(axis=0) / rays.capacity
    weights, offset, shares = extrapolation(pooled, sample.n)
    s = float(np.interp(weights @ pooled + offset, rays.logistic, _LOGISTIC))
    shape = _logistic_deficit(rays.x, s)
    lift = offset * rays.capacity / shape.sum()
    return _Fit(weights, lift, s, shares, curves @ weights + lift * shape, shape)


def _pickands(sample: Sample) -> Floats:
    T = _steps(sample.n)
    fit, smoother = _fit(sample), _smoother(sample.n, T)
    values = np.ones(T + 1)
    # Smoothing the ratio to a logistic law leaves the sharp bend of strong dependence alone.
    values[1:-1] -= fit.shape * (smoother @ fit.deficit) / (smoother @ fit.shape)
    return nearest_pickands(values)


@lru_cache(maxsize=16)
def _smoother(n: int, T: int) -> Floats:
    t, bandwidth = np.arange(1, T) / T, 0.17 * (1000 / n) ** 0.39
    return np.exp(-((np.subtract.outer(t, t) / bandwidth) ** 2) / 2)
