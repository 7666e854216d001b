"""Dates as people write them, to seconds since 1970. NaN is a cell that is no such date."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.options import DAY, YEAR
from stdfsim.data.series.zones import Zones
from stdfsim.data.tables.cells import as_mask

# One column's times, by the order of day and month that gives them ("" where that is no question).
Dates = dict[str, Floats]


class TimeOfDay(NamedTuple):
    seconds: Floats  # since midnight, as written
    zones: Zones | None = None


_LAYOUTS = {
    "": "%Y-%m-%d %Y%m%d %d-%b-%Y %b-%d-%Y %Y-%b-%d %d-%b-%y %b-%d-%y "
    "%Y-%m %m-%Y %b-%Y %Y-%b %b-%y %Y-%j",
    "dmy": "%d-%m-%Y %d-%m-%y",
    "mdy": "%m-%d-%Y %m-%d-%y",
    "ymd": "%y-%m-%d",
}
_SHAPES = {
    "Y": r"\d{4}",
    "y": r"\d\d",
    "m": r"\d\d?",
    "d": r"\d\d?",
    "b": "[a-z]{3}",
    "j": r"\d{3}",
}
# In order, they leave the parts of a day with - between them, and a month as three letters.
_PLAIN_DAY = (
    (r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b", ""),
    (r"(\d)(st|nd|rd|th)\b|\b(of|at|de)\b", r"\1"),
    (r"^(\d{4})m(\d)", r"\1-\2"),
    *((rf"^(\d{{4}})\W?q{q}$|^q{q}\W?(\d{{4}})$", rf"\1\2-{3 * q - 2}") for q in (1, 2, 3, 4)),
    (r"(\pL{3})\pL+", r"\1"),
    *zip(("mär|mrz|mrt", "mai|mei", "okt", "dez"), ("mar", "may", "oct", "dec"), strict=True),
    (r"(\d)([a-z]{3})(\d)", r"\1-\2-\3"),
    (r"[^0-9a-z]+", "-"),
    (r"^-|-$", ""),
    (r"^(\d{3}-\d\d?-)", r"0\1"),
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h_]?(\d\d))?(?:[:._]?(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"\(?([a-z]+/[a-z_/-]+|(?:z|ut|[a-z]{3,4})? ?(?:[-+]\d\d?:?(?:\d\d)?)?)\)?(?: ?[(\[].*)?"
)
# Each way has two groups: the end of the day, and the start of the time.
_AT_CLOCK = (
    r"(^\d{4}[-./]\d\d?[-./]\d\d?)[-_.:/ ](\d\d?(?:[-:._]?\d\d){0,2}z?$)",
    r"()[ t,_]+(\d\d?[:h]\d\d|\d\d? ?[ap]m$)",
    r"(\d)t(\d\d(?:\d\d){0,2}z?$)",
    r"([a-z]\d{2,4}):(\d\d:)",  # as SAS prints it
    r"(^\d{8}|\d[-./]\d+[-./]\d+) (\d\d?\.\d\d|\d{4}$)",
)
_UNTIL = (" - ", " – ", "–", " to ", " bis ", "--", "/", ", ", "~")
_SAMPLE = 200
LAST_YEAR = 1_000_000  # of a simulation


def read_dates(text: pa.Array) -> tuple[Dates, TimeOfDay | None]:
    """All readings that leave the fewest cells unread, in local time."""
    with suppress(pa.ArrowInvalid):  # ISO 8601
        stamps = pc.if_else(pc.equal(text, ""), None, text).cast(pa.timestamp("us"))
        return {"": stamps.cast(pa.int64()).to_numpy(zero_copy_only=False) / 1e6}, None
    day_text, clock_text = _split(_beginnings(pc.utf8_lower(text)))
    # Days and times of day repeat, so each is read once.
    days, clock = day_text.dictionary_encode(), read_clock(clock_text)
    which = days.indices.to_numpy()
    readings = {order: each[which] for order, each in _read_days(days.dictionary).items()}
    if not pc.any(pc.match_substring_regex(days.dictionary, r"\d{4}")).as_py():
        readings = {order: _over_a_century(each) for order, each in readings.items()}
    return {order: each + clock.seconds for order, each in readings.items()}, clock


def read_clock(text: pa.Array) -> TimeOfDay:
    """No text is midnight."""
    coded = _beginnings(text).dictionary_encode()
    words, rows = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    seconds, zones = zip(*map(_clock, words), strict=True)
    # A zone has few offsets. Many are the ends of intervals, as in 10:00-11:00, or minutes.
    if sum(zone[:1] == "-" for zone in set(zones)) > 3 and ":" not in "".join(words):
        seconds, zones = zip(*(_clock(word.replace("-", ":")) for word in words), strict=True)
    names, which = np.unique(zones, return_inverse=True)
    ends = {_clock(zone[1:])[0] % DAY for zone in names if zone[:1] == "-"}
    zoned = any(names) and not (len(ends) > 3 and ends <= {each % DAY for each in seconds})
    return TimeOfDay(np.array(seconds)[rows], Zones(names.tolist(), which[rows]) if zoned else None)


def from_parts(year: Floats, month: Floats | int = 1, day: Floats | int = 1) -> Floats:
    valid = (year >= 0) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    first, following = (each.astype("M8[D]").astype(np.int64) for each in (months, months + 1))
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY, np.nan)


def from_day_of_year(year: Floats, day: Floats) -> Floats:
    return from_parts(year) + np.where((day >= 1) & (day < 367), day - 1, np.nan) * DAY


def to_parts(seconds: Floats) -> tuple[Floats, Floats, Floats]:
    """The year, month and day."""
    months = month_numbers(seconds)
    year, month = np.array([1970 + months // 12, months % 12 + 1], np.float64)
    return year, month, (seconds - from_parts(year, month)) // DAY + 1


def full_years(years: Floats) -> Floats:
    """From their last two digits: the latest that are not in the future."""
    known = np.isfinite(years)
    short = years[known]
    if not len(short):
        return years
    latest, unwrapped = date.today().year + 1, np.unwrap(short, period=100)
    full = years.copy()
    if np.abs(np.diff(unwrapped)).max(initial=0) <= 10:  # in order, so perhaps over a century long
        full[known] = unwrapped + (latest - unwrapped.max()) // 100 * 100
    else:
        full[known] = latest - (latest - short) % 100
    return full


def as_stamps(seconds: Floats) -> NDArray[np.datetime64]:
    return np.round(seconds * 1000).astype(np.int64).astype("M8[ms]")


def month_numbers(seconds: Floats) -> Ints:
    """Months since January 1970."""
    days = (seconds // DAY).astype(np.int64)
    if np.ptp(days) > len(days):
        return days.astype("M8[D]").astype("M8[M]").astype(np.int64)
    each_day = np.arange(days.min(), days.max() + 1).astype("M8[D]")
    return each_day.astype("M8[M]").astype(np.int64)[days - days.min()]


def written(seconds: float) -> str:
    """In ISO 8601."""
    return str(np.datetime64(round(seconds), "s")).removesuffix("T00:00:00")


def _over_a_century(days: Floats) -> Floats:
    """With years of two digits, a date may come twice, and only the order of the rows tells."""
    known = np.isfinite(days)
    if not known.any() or np.ptp(days[known]) < 99 * YEAR:
        return days
    year, month, day = to_parts(days[known])
    unwrapped = days.copy()
    unwrapped[known] = from_parts(full_years(year % 100), month, day)
    return unwrapped


def _beginnings(text: pa.Array) -> pa.Array:
    """Of intervals, whose end is written as their beginning is, or as its last part."""
    example = next(filter(None, text[:_SAMPLE].to_pylist()), "")
    for mark in (mark for mark in _UNTIL if mark in example):
        begin, end = (
            re.sub(r"\w+", "0", part.strip("[]() ")) for part in example.split(mark, maxsplit=1)
        )
        if end.count("0") > 1 and begin.endswith(end):
            return pc.utf8_trim(pc.list_element(pc.split_pattern(text, mark), 0), "[( ")
    return text


def _split(text: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The day, and the time of day."""
    head = text[:_SAMPLE]
    if pc.any(pc.match_substring_regex(head, r":\d\d( [a-z]+)? \d{4}$")).as_py():  # as C prints it
        text = pc.replace_substring_regex(text, r"( \d\d?:.*)( \d{4})$", r"\2\1")
    if pc.any(pc.match_substring_regex(head, r"^\d{8}:\d{4}$")).as_py():
        parts = pc.split_pattern(text, ":", max_splits=1)
    elif pc.all(pc.match_substring_regex(head, r"^[0-9./-]{0,10}( \d\d?:.*)?$")).as_py():
        parts = pc.split_pattern(text, " ", max_splits=1)  # many times faster than a pattern
    else:
        for way in _AT_CLOCK:
            if way is _AT_CLOCK[1] or pc.any(pc.match_substring_regex(head, way)).as_py():
                text = pc.replace_substring_regex(text, way, r"\1|\2")
                head = text[:_SAMPLE]
        parts = pc.split_pattern(text, "|")
    clock = pc.binary_join(pc.list_slice(parts, 1), " ")
    return pc.list_element(parts, 0), clock


def _clock(text: str) -> tuple[float, str]:
    """The local time and its zone."""
    if not (match := _CLOCK.fullmatch(text.lower())):
        return np.nan if text else 0.0, ""
    hour, minute, second, half, zone = match.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
    local = 3600 * hours + 60 * int(minute) + float(second.replace(",", "."))
    return (local if local <= DAY and int(minute) < 60 else np.nan), zone.strip().replace("uhr", "")


def _read_days(text: pa.Array) -> Dates:
    for pattern, replacement in _PLAIN_DAY:
        text = pc.replace_substring_regex(text, pattern, replacement)
    words = np.array(text.to_pylist(), dtype=object)
    readings = {order: _by_layouts(words, layouts) for order, layouts in _LAYOUTS.items()}
    plain = readings.pop("")
    readings = {
        order: np.where(np.isnan(plain), days, plain)
        for order, days in readings.items()
        if (np.isnan(plain) > np.isnan(days)).any()
    }
    fewest = min((np.isnan(days).sum() for days in readings.values()), default=0)
    return {o: days for o, days in readings.items() if np.isnan(days).sum() == fewest} or {
        "": plain
    }


def _by_layouts(words: NDArray[np.object_], layouts: str) -> Floats:
    seconds = np.full(len(words), np.nan)
    for layout in layouts.split():
        left = np.flatnonzero(np.isnan(seconds))
        shape = (
            re.sub("%.", lambda part: _SHAPES[part[0][1]], layout) if "-" in layout else r"\d{8}"
        )
        left = left[
            as_mask(pc.match_substring_regex(pa.array(words[left], pa.string()), f"^{shape}$"))
        ]
        if not len(left):
            continue
        days = pd.to_datetime(words[left], format=layout, errors="coerce")
        year, month, day = (np.asarray(p, np.float64) for p in (days.year, days.month, days.day))
        seconds[left] = from_parts(full_years(year % 100) if "%y" in layout else year, month, day)
    return seconds
