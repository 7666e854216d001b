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
_LEEWAY = 0.3
# No sample is large enough to show that the slope stays as it is.
_LEAST_DRIFT = 0.03


class Constants(NamedTuple):
    """As `python -m calibration.fit_joint` prints them."""

    deeper: float = 0.72
    away_from_level: float = 0.59
    near_independence: float = 0.04
    trust: float = 0.83
    distrust_of_slope: float = 1.23
    distrust_of_misfit: float = 1.95
    rise: float = 1.02
    # Of the interval:
    noise: float = 1.05
    drift: float = 0.98
    upward: float = 0.39
    collapse: float = 11.95


FITTED = Constants()


class Diagonal(NamedTuple):
    """What the rows say at equal rarities."""

    rows: Floats  # m, the rows past both levels that the slope is read from
    hill: Floats  # Hill's slope from these
    deeper: Floats  # and from the 2m rows that come next
    chi: Floats  # χ(p) at the m-th row
    level: Floats  # log χ(p) / log p there: the slope if χ(p) is a power of p
    anchor_level: Floats  # the same at the anchor
    misfit: Floats  # the log of `auto`'s max-stable P(both) over the count, at the m-th row


def slope(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Hill's slope, steadied by the next rows and by the level, which matter less as m grows."""
    hill, level = diagonal.hill, diagonal.level
    small = np.minimum(40 / diagonal.rows, 1) ** 0.5
    moved = hill + small * (
        c.deeper * (diagonal.deeper - hill) + c.away_from_level * (hill - level)
    )
    pull = c.near_independence * small * np.minimum(level, 1) ** 2
    return np.maximum(moved + pull * (level - moved), 0)


def borrowed(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """The weight of the max-stable law: large where χ(p) is level, and is where that law has it."""
    doubt = c.distrust_of_slope * slope(diagonal, c) * diagonal.rows**0.5
    doubt = doubt + c.distrust_of_misfit * diagonal.misfit**2 * diagonal.rows
    return (1 + np.tanh((c.trust - doubt) / 2)) / 2


def rising(diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """The weight of the rarer anchor: large where χ(p) grows into the tail."""
    return np.clip(-c.rise * diagonal.hill * diagonal.rows**0.5, 0, 1)


def log_probability(routes: Routes, diagonal: Diagonal, c: Constants = FITTED) -> Floats:
    """Means, minima and maxima of the routes, with weights free of p, so it rises as they do."""
    gamma = slope(diagonal, c)
    weight = np.minimum(gamma / np.maximum(diagonal.anchor_level, 1e-12), 1)
    distance = np.minimum(routes.anchor - routes.scaled, -routes.log_commoner)
    own = (1 - weight) * routes.scaled + weight * routes.powered
    own = own - (gamma - weight * diagonal.anchor_level) * distance
    mixed = own + rising(diagonal, c) * (routes.rarer_scaled - own)
    mixed = mixed + borrowed(diagonal, c) * (routes.max_stable - mixed)
    fall = np.maximum(routes.anchor - own, 0)
    mixed = np.clip(mixed, own - _LEEWAY * fall, own + _LEEWAY * fall)
    return np.minimum(mixed, routes.log_rarer)


def slope_error(diagonal: Diagonal, inflation: float, c: Constants = FITTED) -> Floats:
    """The noise in the slope, and the change in it that further rarity may bring."""
    gamma = slope(diagonal, c)
    variance = (1 + gamma) ** 2 * (1.1 - diagonal.chi) * inflation / diagonal.rows
    return np.sqrt(c.noise**2 * variance + (c.drift * gamma) ** 2 + _LEAST_DRIFT**2)


def hill_error(diagonal: Diagonal, inflation: float) -> Floats:
    """The classical standard error of Hill's slope."""
    return (1 + diagonal.hill) * np.sqrt(inflation / diagonal.rows)


def trend(diagonal: Diagonal, inflation: float) -> Floats:
    """1 where χ(p) plainly rises into the tail, −1 where it plainly falls, and else 0."""
    noise = hill_error(diagonal, inflation) * np.sqrt(1.1 - diagonal.chi)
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
    # Real pairs can come apart altogether, so the lower end reaches 0 where a lognormal would not.
    power = c.collapse * np.clip(slope(diagonal, c), 1e-6, 1) ** 2 + 1e-6
    with np.errstate(divide="ignore"):
        collapsed = np.log(np.maximum(1 - power * beyond, 0)) / power + beyond
    # χ(p) stays near or under its level at the anchor, unless it is seen to rise.
    ceiling = np.maximum(routes.scaled, value) + above
    # `upward` is fitted to independent rows. Clusters mislead the slope both ways alike.
    upward = 1 - (1 - c.upward) / inflation**0.5
    upper = np.minimum(value + np.hypot(above, upward * beyond), ceiling)
    upper = upper - (trend(diagonal, inflation) > 0) * diagonal.hill * distance
    return value - down + collapsed, np.minimum(upper, routes.log_rarer)
