"""Finding the columns that tell the time, and reading them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import (
    Dates,
    from_day_of_year,
    from_parts,
    full_years,
    read_clock,
    read_dates,
)
from stdfsim.data.series.numeric_dates import from_numbers, times_of_day
from stdfsim.data.series.options import DAY, MONTHS, YEAR
from stdfsim.data.tables.cells import Cells, Column
from stdfsim.data.tables.numbers import read_numbers
from stdfsim.data.tables.roles import name_words
from stdfsim.errors import InputError
from stdfsim.settings import shown

_DATE_NAME = re.compile(r"(.* )?(date|datum|fecha|datetime|timestamp)( .*)?|y{4} ?mm ?(dd(hh)?)?")
_TIME_NAME = re.compile(r"(.* )?time( .*)?|day|month|period|epoch|zeit|tag")
_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|ann[ée]e|año|jaar",
    "month": "month|mon|mo|mm|monat|mois|mes|maand",
    "day": "day|dd|dy|da|tag|jour|d[ií]a|dag|day of month",
    "day of year": "doy|yday|jday|day of year|dayofyear|julian day",
    "quarter": "quarter|qtr|quartal|trimestre",
    "week": "week|wk|woche|semaine|semana",
    "hour": "hour|hr|hh|stunde|heure|hora|uur",
    "minute": "minute|min|mn|mi|mm",
    "second": "second|sec|ss",
}
_SECONDS = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 60)}  # and the largest value
_CLOCK_NAME = re.compile(r"(time|hour|hr|hhmm|hr ?mn|he|zeit|uhrzeit|heure|hora)( .*)?")
_CLOCK = r"^\d\d?:\d\d"
_LONG_AGO = (1600 - 1970) * YEAR
_SAMPLE = 60


@dataclass(frozen=True)
class TimeColumns:
    positions: list[int]
    readings: Dates  # several where the file leaves day and month open
    dated: bool = True  # False for numbers that only count


def find_time(columns: Sequence[Column], wanted: Sequence[int] = ()) -> TimeColumns | None:
    """Among all columns, or in just those that the user named."""
    chosen = {j: columns[j] for j in wanted or range(len(columns))}
    names = {j: name_words(column.name) for j, column in chosen.items()}
    parts = _named_parts(names)
    found = _in_one_column(chosen, names, bool(wanted)) or _from_parts(chosen, parts)
    if found:
        found = _with_time_of_day(found, chosen, names, parts)
    if not wanted or (found and len(found.positions) == len(chosen)):
        return found
    return _by_position(chosen)


def named_like_dates(columns: Sequence[Column]) -> list[Column]:
    return [
        column
        for column in columns
        if _DATE_NAME.fullmatch(name_words(column.name)) and column.cells.filled().any()
    ]


def _in_one_column(
    columns: dict[int, Column], names: dict[int, str], wanted: bool
) -> TimeColumns | None:
    """The column that varies and reads best. Of equals, the first that is named like a date."""
    trials = []
    for j, column in columns.items():
        named = wanted or bool(_DATE_NAME.fullmatch(names[j]))
        name = names[j] if column.named else "time"
        readings = _dates(column.cells.take(_spread(column.cells)), name, named)
        # Under another name, 1234-05 is more likely a label than a month of that year.
        recent = {order: np.where(t > _LONG_AGO, t, np.nan) for order, t in readings.items()}
        if _mostly_read(readings if named else recent):
            unread = min(np.isnan(times).mean() for times in readings.values())
            constant = all(len(np.unique(t[np.isfinite(t)])) < 2 for t in readings.values())
            trials.append((constant, unread > 0.05, not named, j, name))
    for *_, unnamed, j, name in sorted(trials):
        if readings := _dates(columns[j].cells, name, not unnamed):
            return TimeColumns([j], readings)
    return None


def _spread(cells: Cells) -> Ints:
    filled = np.flatnonzero(cells.filled())
    return filled[:: len(filled) // _SAMPLE + 1]


def _mostly_read(readings: Dates) -> bool:
    return any(2 * np.isfinite(times).sum() > len(times) for times in readings.values())


def _named_parts(names: dict[int, str]) -> dict[str, int]:
    parts: dict[str, int] = {}
    for j, name in names.items():
        for part, pattern in _PARTS.items():
            # mm is the month after the year, and the minute after the hour.
            follows = {"minute": "hour", "second": "minute"}.get(part)
            in_place = follows is None or parts.get(follows) == j - 1
            if part not in parts and in_place and re.fullmatch(pattern, name):
                parts[part] = j
                break
    return parts


def _numbers(cells: Cells) -> Floats:
    return read_numbers(cells, ()).values()


def _dates(cells: Cells, name: str, named: bool) -> Dates:
    """`named` tells that the column is known to hold dates, in whatever form."""
    few = cells.take(_spread(cells))
    if not len(few.text):
        return {}
    if 2 * np.isfinite(_numbers(few)).sum() <= len(few.text):
        return read_dates(cells.text) if few.matching(r"\d.*\d").any() else {}
    times = from_numbers(_numbers(cells), named, bool(_TIME_NAME.fullmatch(name)))
    return {} if times is None else {"": times}


def _months(cells: Cells) -> Floats:
    short = pc.utf8_slice_codeunits(pc.utf8_lower(cells.text), 0, 3)
    by_name = pc.index_in(short, pa.array(MONTHS)).to_numpy(zero_copy_only=False) + 1.0
    return np.fmin(by_name, _numbers(cells))


def _from_parts(columns: dict[int, Column], parts: dict[str, int]) -> TimeColumns | None:
    if "year" not in parts:
        return None
    year = _numbers(columns[parts["year"]].cells)
    if "month" in parts and not (year >= 100).any():
        year = full_years(year)
    if not _mostly_read({"": np.where((year > 1000) & (year < 3000), year, np.nan)}):
        return None
    ways: list[tuple[list[str], Callable[..., Floats]]] = [
        (["month", "day"], lambda month, day: from_parts(year, month, day)),
        (["day of year"], lambda day: from_day_of_year(year, day)),
        (["month"], lambda month: from_parts(year, month)),
        (["day"], lambda day: from_day_of_year(year, day)),
        (["week"], lambda week: from_day_of_year(year, 7 * week - 6)),
        (["quarter"], lambda quarter: from_parts(year, 3 * quarter - 2)),
        ([], lambda: from_parts(year)),
    ]
    for needed, assemble in ways:
        if all(part in parts for part in needed):
            numbers = (
                (_months if part == "month" else _numbers)(columns[parts[part]].cells)
                for part in needed
            )
            if _mostly_read(readings := {"": assemble(*numbers)}):
                return TimeColumns([parts[part] for part in ("year", *needed)], readings)
    fractional = from_numbers(year, True, True)
    return None if fractional is None else TimeColumns([parts["year"]], {"": fractional})


def _with_time_of_day(
    days: TimeColumns, columns: dict[int, Column], names: dict[int, str], parts: dict[str, int]
) -> TimeColumns:
    midnights = next(iter(days.readings.values()))
    if np.nansum(midnights % DAY):
        return days
    daily = bool(np.diff(np.sort(midnights)).all())
    if names.get(parts.get("hour", -1)) == "hr" and daily:
        return days  # With one row a day, it may be a heart rate.
    positions: list[int] = []
    clock = np.zeros(1)
    for part, (seconds, largest) in _SECONDS.items():
        if part not in parts:
            break
        values = _numbers(columns[parts[part]].cells)
        if not _mostly_read({"": values}) or np.nanmin(values) < 0 or np.nanmax(values) > largest:
            break
        # Hours of sunshine and the min beside a max are measurements.
        if np.nansum(values % 1) and (part == "minute" or (part == "hour" and daily)):
            break
        if names[parts[part]] == "min" and "max" in names.values():
            break
        positions, clock = [*positions, parts[part]], clock + seconds * values
    for j in (j for j in columns if not positions and j not in days.positions):
        cells = columns[j].cells
        # A time beside the date is the row's own. Further off, it may be that of a day's peak.
        beside = j == max(days.positions) + 1 or j == parts.get("hour") or names[j] == "time"
        if beside and len(few := _spread(cells)) and cells.take(few).matching(_CLOCK).mean() > 0.5:
            positions, clock = [j], read_clock(cells.text)
        elif not (positions or daily) and _CLOCK_NAME.fullmatch(names[j]):
            seconds_of_day = times_of_day(_numbers(cells), midnights)
            if seconds_of_day is not None:
                positions, clock = [j], seconds_of_day
    readings = {order: times + clock for order, times in days.readings.items()}
    return TimeColumns([*days.positions, *positions], readings) if _mostly_read(readings) else days


def _by_position(columns: dict[int, Column]) -> TimeColumns:
    """Columns whose names tell nothing: a count, a date and a time, or year, month, day, hour."""
    positions, cells = list(columns), [column.cells for column in columns.values()]
    if len(cells) == 1 and _mostly_read(readings := {"": _numbers(cells[0])}):
        return TimeColumns(positions, readings, dated=False)
    days = ["year", "month", "day"] if (_numbers(cells[0]) < 3000).any() else ["date"]
    roles = [*days, *_SECONDS]
    renamed = [Column(role, each) for role, each in zip(roles, cells, strict=False)]
    found = find_time(renamed)
    if found is None or len(found.positions) < len(cells):
        listed = ", ".join(shown(column.name) for column in columns.values())
        raise InputError(
            f"--time: no time can be read from {listed}; name a column of dates, or those of "
            "the year, month, day and hour in that order"
        )
    return TimeColumns(positions, found.readings)
