"""Angles, which have no tail: 359° is next to 0°."""

import re

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.tables.roles import name_words

_DIRECTION = re.compile(
    r"\b(\w*(direction|richtung|richting|retning|riktning|suunta)s?|dire[cçz]\w?(i[oó]n|ão|ione)"
    r"|kierunek|направление|heading|azimuth?|(\w?|mw|sw|ww|wind|wave|peak|mean)dir|dirn|drct"
    r"|mwd|wdf|vmdr)\d*\b|[风風波流]向"
)
_MAYBE = re.compile(r"\b(deg|degt|degrees?|dd|wd|angle|theta|phase|course|aspect|bearing)\d*\b")
_POINTS = 8  # of the compass
_LEAST_SPAN = 4  # which radians reach, and a ratio called dir does not
_NEAR_NORTH = 8  # rows


def is_direction(name: str, values: Floats) -> bool:
    """By its name if the values allow it, or by values that fill the circle and stop there."""
    if not len(values):
        return False
    low, high = values.min(), values.max()
    if low < -180 or high > 360:
        return False
    words = name_words(name)
    if _DIRECTION.search(words):
        return bool(high - low > _LEAST_SPAN and len(np.unique(values)) >= _POINTS)
    if "°" in name or _MAYBE.search(words):
        return bool(high - low >= 315 and (low >= 0 or high <= 180))
    # Unlike an amount that happens to end near 360, an angle does not thin out toward it.
    last, before = (((values > top - 20) & (values <= top)).sum() for top in (360, 340))
    uncapped = 2 * (values == high).sum() < last
    return bool(0 <= low <= 2 and high >= 358 and uncapped and last >= max(_NEAR_NORTH, before / 2))
