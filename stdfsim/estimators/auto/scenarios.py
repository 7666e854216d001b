"""How `auto` extrapolates a deficit curve to the time 0.

The curve is its limit, plus a bias, plus noise. Each scenario is a Gaussian process for the bias,
and so gives an estimate of the limit that is linear in the curve. They are averaged by how well
each explains the curve.
"""

from functools import lru_cache

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.estimators.auto.constants import Constants

_LIMIT = 0.4, 0.5  # its prior mean and deviation, unless the scenario is asymptotic independence
_PILOT_TIME = 0.5


@lru_cache(maxsize=16)
def bin_ends(n: int) -> Floats:
    """Doubling from about 1/√n to ¼, and then by factors of √2 to 2."""
    first = min(round(np.log2(n) / -2), -2)
    return 2.0 ** np.concatenate([np.arange(first, -2), np.arange(-2, 1.1, 0.5)])


def strength(curve: Floats, n: int) -> int:
    """A rough strength of the dependence, in twentieths."""
    return min(max(round(20 * float(_pilot_weights(n) @ curve)), 0), 19)


def extrapolation(
    curves: Floats, n: int, twentieths: int, constants: Constants
) -> tuple[Floats, Floats, Floats]:
    """Weights and an offset, with weights @ curve + offset the limit, and each scenario's share.

    For one curve, or for a stack of curves of the same strength.
    """
    means, precisions, log_scales, weights, offsets = _fits(n, twentieths, constants)
    residuals = curves[..., None, :] - means
    misfits = np.einsum("...si,sij,...sj->...s", residuals, precisions, residuals)
    log_shares = constants.sharpness * (log_scales - misfits / 2)
    shares = np.exp(log_shares - log_shares.max(axis=-1, keepdims=True))
    shares /= shares.sum(axis=-1, keepdims=True)
    return shares @ weights, shares @ offsets, shares


@lru_cache(maxsize=16)
def _pilot_weights(n: int) -> Floats:
    """The mean of the curve up to the pilot time."""
    return np.diff(np.minimum(bin_ends(n), _PILOT_TIME), prepend=0) / _PILOT_TIME


@lru_cache(maxsize=256)
def _fits(n: int, twentieths: int, constants: Constants) -> list[Floats]:
    """All that does not depend on the curve, for a rough strength of dependence."""
    pilot, ends = twentieths / 20, bin_ends(n)
    widths = np.diff(ends, prepend=0)
    time = ends - widths / 2
    u, lags = -np.expm1(-time), np.subtract.outer(np.log(time), np.log(time))
    # Strong dependence leaves less room for both noise and bias.
    room, (size, power, slope, rate) = 1 - pilot, constants.noise
    noise = size * room**power * (pilot + slope * time + 0.02) * np.exp(rate * time)
    fits = []
    for scenario in constants.scenarios:
        limit, limit_spread = (0, 0) if scenario.name == "independent" else _LIMIT
        drift = room * scenario.drift * u**scenario.power
        mean = limit + drift
        deviation = room * scenario.spread * u**scenario.growth
        covariance = np.outer(deviation, deviation) * np.exp(-((lags / scenario.length) ** 2) / 2)
        # No scenario is exact. Without this slack, a large n would trust the body of the data.
        covariance += np.outer(drift / 4, drift / 4) + np.diag((deviation / 15) ** 2)
        covariance += limit_spread**2 + np.diag(noise / (n * widths))
        precision = np.linalg.inv(covariance)
        log_scale = scenario.log_prior - np.linalg.slogdet(covariance)[1] / 2
        weights = limit_spread**2 * precision.sum(axis=0)
        fits.append((mean, precision, log_scale, weights, limit - weights @ mean))
    return [np.array(values) for values in zip(*fits, strict=True)]
