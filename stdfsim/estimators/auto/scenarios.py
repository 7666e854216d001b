"""How `auto` extrapolates a deficit curve to the time 0.

The curve is its limit, plus a bias, plus noise. Each scenario is a Gaussian process for the bias,
and so gives an estimate of the limit that is linear in the curve. They are averaged by how well
each explains the curve. docs/methods/estimators.md has the formulas, and what they were fitted to.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats


class _Scenario(NamedTuple):
    """At the quantile level u, the bias has mean drift·u^power and deviation spread·u^growth."""

    log_prior: float
    drift: float
    power: float
    spread: float
    growth: float
    length: float  # of its correlation, in log time
    limit: float = 0.4  # the prior mean and deviation of the limit
    limit_spread: float = 0.5


_SCENARIOS = {
    "independent": _Scenario(-0.84, 0.51, 0.38, 0.59, 0.28, 3.2, limit=0, limit_spread=0),
    "max-stable": _Scenario(-0.17, 0.13, 6.8, 0.0145, 0.57, 9.5),
    "rising": _Scenario(0.12, 0.63, 0.64, 1.32, 1.03, 3.6),
    "rising steeply": _Scenario(-1.84, 1.82, 0.205, 0.22, 1.34, 26),
    "falling": _Scenario(1.32, -1.355, 1.01, 2.05, 2.77, 1.48),
    "irregular": _Scenario(0.26, 0.09, 0.52, 0.54, 0.57, 0.46),
}
# Log weights are multiplied by this: the L¹ error rewards a median, not a mean, of the scenarios.
_SHARPNESS = 1.74
_PILOT_TIME = 0.5


@lru_cache(maxsize=16)
def bin_ends(n: int) -> Floats:
    """Doubling from about 1/√n to ¼, and then by factors of √2 to 2."""
    first = min(round(np.log2(n) / -2), -2)
    return 2.0 ** np.concatenate([np.arange(first, -2), np.arange(-2, 1.1, 0.5)])


def extrapolation(curve: Floats, n: int) -> tuple[Floats, float, dict[str, float]]:
    """Weights and an offset, with weights @ curve + offset the limit, and each scenario's share."""
    pilot = float(_pilot_weights(n) @ curve)
    means, precisions, log_scales, weights, offsets = _fits(n, min(max(round(20 * pilot), 0), 19))
    residuals = curve - means
    misfits = np.einsum("si,sij,sj->s", residuals, precisions, residuals)
    log_shares = _SHARPNESS * (log_scales - misfits / 2)
    shares = np.exp(log_shares - log_shares.max())
    shares /= shares.sum()
    return shares @ weights, float(shares @ offsets), dict(zip(_SCENARIOS, shares, strict=True))


@lru_cache(maxsize=16)
def _pilot_weights(n: int) -> Floats:
    """The mean of the curve up to the pilot time."""
    return np.diff(np.minimum(bin_ends(n), _PILOT_TIME), prepend=0) / _PILOT_TIME


@lru_cache(maxsize=256)
def _fits(n: int, twentieths: int) -> list[Floats]:
    """All that does not depend on the curve, for a rough strength of dependence."""
    pilot, ends = twentieths / 20, bin_ends(n)
    widths = np.diff(ends, prepend=0)
    time = ends - widths / 2
    u, lags = -np.expm1(-time), np.subtract.outer(np.log(time), np.log(time))
    # Strong dependence leaves less room for both noise and bias.
    noise = 2.46 * (1 - pilot) ** 1.59 * (pilot + 1.94 * time + 0.02) * np.exp(0.445 * time)
    room = 1 - pilot
    fits = []
    for scenario in _SCENARIOS.values():
        drift = room * scenario.drift * u**scenario.power
        mean = scenario.limit + drift
        deviation = room * scenario.spread * u**scenario.growth
        covariance = np.outer(deviation, deviation) * np.exp(-((lags / scenario.length) ** 2) / 2)
        # No scenario is exact. Without this slack, a large n would trust the body of the data.
        covariance += np.outer(drift / 4, drift / 4) + np.diag((deviation / 15) ** 2)
        covariance += scenario.limit_spread**2 + np.diag(noise / (n * widths))
        precision = np.linalg.inv(covariance)
        log_scale = scenario.log_prior - np.linalg.slogdet(covariance)[1] / 2
        weights = scenario.limit_spread**2 * precision.sum(axis=0)
        fits.append((mean, precision, log_scale, weights, scenario.limit - weights @ mean))
    return [np.array(values) for values in zip(*fits, strict=True)]
