"""Time zones, given as an offset from UTC, an abbreviation or a name such as Europe/Paris."""

import re
from typing import NamedTuple
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats, Ints

_KNOWN = """
    z=0 ut=0 utc=0 gmt=0 wet=0 west=1 cet=1 mez=1 wat=1 cest=2 mesz=2 eet=2 sast=2 cat=2 eest=3
    msk=3 eat=3 pkt=5 npt=5.75 ict=7 wib=7 awst=8 hkt=8 sgt=8 pht=8 myt=8 jst=9 kst=9 acst=9.5
    aest=10 acdt=10.5 aedt=11 nzst=12 nzdt=13 ndt=-2.5 adt=-3 brt=-3 art=-3 nst=-3.5 edt=-4 est=-5
    cdt=-5 mdt=-6 mst=-7 pdt=-7 pst=-8 akdt=-8 akst=-9 hdt=-9 hst=-10
"""
_HOURS_EAST = {name: float(hours) for name, hours in re.findall(r"(\w+)=(\S+)", _KNOWN)}
# Several countries use these. The name that the file has in the other half of the year tells which.
_AMBIGUOUS = {"cst": ("cdt", -6), "ast": ("adt", -4), "bst": ("gmt", 1), "ist": ("gmt", 1)}
ABBREVIATION = "|".join([*_HOURS_EAST, *_AMBIGUOUS])
_OFFSET = r"([-+]?)(\d\d?(?:\.\d+)?):?(\d\d)?"


class Zones(NamedTuple):
    """Each row's zone, in lower case. "" is none."""

    names: list[str]
    which: Ints


def offsets(zones: Zones, local: Floats) -> tuple[Floats | None, list[str]]:
    """Seconds ahead of UTC in each row, or else the names that do not tell that."""
    used = {at: zones.names[at] for at in np.unique(zones.which[np.isfinite(local)])}
    seconds, unclear = np.zeros(len(local)), []
    for at, name in used.items():
        rows = (zones.which == at) & np.isfinite(local)
        partner, hours = _AMBIGUOUS.get(name, (None, _HOURS_EAST.get(name)))
        if match := re.fullmatch(rf"(?:[a-z]* ?(?=[-+]))?{_OFFSET}", name):
            sign, whole, minutes = match.groups("0")
            seconds[rows] = (3600 * float(whole) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
        elif hours is not None and partner in (None, *used.values()):
            seconds[rows] = 3600 * hours
        elif "/" in name and (region := _region(name)):
            seconds[rows] = _in_region(local[rows], region)
        elif name:
            unclear.append(name.upper())
    return None if unclear or not any(used.values()) else seconds, unclear


def _region(name: str) -> str | None:
    return next((each for each in available_timezones() if each.lower() == name), None)


def _in_region(local: Floats, region: str) -> Floats:
    stamps = pd.DatetimeIndex(local.astype(np.int64).astype("M8[s]"))
    # Of an hour that comes twice, summer time is the earlier.
    summer = ~stamps.duplicated("first" if local[0] <= local[-1] else "last")
    zoned = stamps.tz_localize(region, ambiguous=summer, nonexistent=pd.Timedelta("1h"))
    return (stamps - zoned.tz_convert(None)).total_seconds().to_numpy()
