"""How P(both) is carried beyond the data, and how sure that is.

The slope γ = 1/η − 1 is the rate at which log χ(p) falls as log p does. All of this broadcasts, so
that calibration/fit_joint.py can fit the constants on many samples at once.
"""

from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.inference.confidence import wilson
from stdfsim.inference.joint.anchors import Routes

# Borrowing from L or the rarer anchor may change the log of the fall from the anchor by this share.
_MIXING_BOUND = 0.3
# No sample is large enough to show that the slope stays as it is.
_LEAST_SLOPE_DRIFT = 0.03
# The corrections of Hill's slope fade as 1/√m beyond this m.
_REFERENCE_ROWS = 40
# Ranks take a share χ out of the slope's variance. This leaves some where χ is 1.
_VARIANCE_OFFSET = 1.1


class Constants(NamedTuple):
    """c₁…c₁₁ of docs/methods/pairs.md, as `python -m calibration.fit_joint` prints them."""

    # Of the slope:
    next_hill_weight: float = 0.72
    bias_correction: float = 0.59
    power_shrinkage: float = 0.04
    # Of the weights of the max-stable distribution and of the rarer anchor:
    logit_intercept: float = 0.83
    logit_per_slope: float = 1.23
    logit_per_misfit: float = 1.95
    negative_slope_weight: float = 1.02
    # Of the interval:
    standard_error_factor: float = 1.05
    slope_drift: float = 0.98
    upper_end_factor: float = 0.39
    box_cox_power: float = 11.95


FITTED = Constants()


class Diagonal(NamedTuple):
    """What the rows say at p₁ = p₂."""

    rows: Floats  # m, the rows past both levels that the slope is read from
    hill: Floats  # Hill's slope from these
    next_hill: Floats  # and from the 2m rows that come next
    chi: Floats  # χ(p) at the m-th row
    power_slope: Floats  # log χ(p) / log p there: the slope if χ(p) is a power of p
    anchor_power_slope: Floats  # the same at the anchor
    misfit: Floats  # the log of `auto`'s max-stable P(both) over the count, at the m-th row


def slope(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Hill's slope, steadied by the next rows and the power slope, which matter less as m grows."""
    hill, power = diagonal.hill, diagonal.power_slope
    small = np.minimum(_REFERENCE_ROWS / diagonal.rows, 1) ** 0.5
    moved = hill + small * (
        c.next_hill_weight * (diagonal.next_hill - hill) + c.bias_correction * (hill - power)
    )
    pull = c.power_shrinkage * small * np.minimum(power, 1) ** 2
    return np.maximum(moved + pull * (power - moved), 0)


def max_stable_weight(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Large where χ(p) is level, and is where the max-stable distribution has it."""
    logit = c.logit_intercept - c.logit_per_slope * slope(diagonal, c) * diagonal.rows**0.5
    logit = logit - c.logit_per_misfit * diagonal.misfit**2 * diagonal.rows
    return (1 + np.tanh(logit / 2)) / 2


def rarer_anchor_weight(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Large where χ(p) grows into the tail."""
    return np.clip(-c.negative_slope_weight * diagonal.hill * diagonal.rows**0.5, 0, 1)


def log_probability(routes: Routes, diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Means, minima and maxima of the routes, with weights free of p, so it rises as they do."""
    gamma = slope(diagonal, c)
    weight = np.minimum(gamma / np.maximum(diagonal.anchor_power_slope, 1e-12), 1)
    distance = np.minimum(routes.anchor - routes.scaled, -routes.log_commoner)
    own = (1 - weight) * routes.scaled + weight * routes.powered
    own = own - (gamma - weight * diagonal.anchor_power_slope) * distance
    mixed = own + rarer_anchor_weight(diagonal, c) * (routes.rarer_scaled - own)
    mixed = mixed + max_stable_weight(diagonal, c) * (routes.max_stable - mixed)
    fall = np.maximum(routes.anchor - own, 0)
    mixed = np.clip(mixed, own - _MIXING_BOUND * fall, own + _MIXING_BOUND * fall)
    return np.minimum(mixed, routes.log_rarer)


def slope_error(diagonal: Diagonal, inflation: float, c: Constants = FITTED) -> Floats:
    """The noise in the slope, and the change in it that higher levels may bring."""
    gamma = slope(diagonal, c)
    variance = (1 + gamma) ** 2 * (_VARIANCE_OFFSET - diagonal.chi) * inflation / diagonal.rows
    return np.sqrt(
        c.standard_error_factor**2 * variance + (c.slope_drift * gamma) ** 2 + _LEAST_SLOPE_DRIFT**2
    )


def hill_error(diagonal: Diagonal, inflation: float) -> Floats:
    """The classical standard error of Hill's slope."""
    return (1 + diagonal.hill) * np.sqrt(inflation / diagonal.rows)


def trend(diagonal: Diagonal, inflation: float) -> Floats:
    """1 where χ(p) plainly rises into the tail, −1 where it plainly falls, and else 0."""
    noise = hill_error(diagonal, inflation) * np.sqrt(_VARIANCE_OFFSET - diagonal.chi)
    return -np.sign(diagonal.hill) * (abs(diagonal.hill) > 2 * noise)


def log_ends(
    value: Floats,
    routes: Routes,
    diagonal: Diagonal,
    anchor_rows: Floats | float,
    z: float,
    inflation: float = 1.0,
    c: Constants = FITTED,
) -> tuple[Floats, Floats]:
    """The ends of the interval about the log probability `value`, z standard errors wide."""
    share = np.exp(np.minimum(routes.scaled - routes.log_rarer, 0))
    low, high = wilson(share, anchor_rows / share / inflation, z)
    below, above = np.log(share / low), np.log(high / share)
    distance = np.minimum(routes.anchor - routes.scaled, 1 - routes.log_commoner)
    beyond = z * distance * slope_error(diagonal, inflation, c)
    down = np.hypot(below, beyond)
    # Real pairs can lose all dependence, so the lower end reaches 0 where a lognormal would not.
    power = c.box_cox_power * np.clip(slope(diagonal, c), 1e-6, 1) ** 2 + 1e-6
    with np.errstate(divide="ignore"):
        skew = np.log(np.maximum(1 - power * beyond, 0)) / power + beyond
    # χ(p) stays near or under its level at the anchor, unless it is seen to rise.
    ceiling = np.maximum(routes.scaled, value) + above
    # The factor is fitted to independent rows. Clusters mislead the slope both ways alike.
    upward = 1 - (1 - c.upper_end_factor) / inflation**0.5
    upper = np.minimum(value + np.hypot(above, upward * beyond), ceiling)
    upper = upper - (trend(diagonal, inflation) > 0) * diagonal.hill * distance
    return value - down + skew, np.minimum(upper, routes.log_rarer)
