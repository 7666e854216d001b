"""Finding the columns that tell the time, and reading them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import (
    Dates,
    TimeOfDay,
    from_day_of_year,
    from_parts,
    full_years,
    read_clock,
    read_dates,
    to_parts,
)
from stdfsim.data.series.numeric_dates import from_numbers, times_of_day
from stdfsim.data.series.options import DAY, MONTHS, YEAR
from stdfsim.data.series.zones import ABBREVIATION, Zones
from stdfsim.data.tables.cells import Cells, Column
from stdfsim.data.tables.numbers import read_numbers
from stdfsim.data.tables.roles import ENDS_IN_DATE, name_words
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_DATE_NAME = re.compile(ENDS_IN_DATE + r"( .*)?|y{4} ?mm ?(dd(hh)?)?")
_TIME_NAME = re.compile(r"(.* )?time( .*)?|day|month|period|epoch|zeit|tag")
_PERIOD_NAME = re.compile(r"(iso |fiscal |water |year )?(year|quarter|week|month)")
_YEAR_NAME = re.compile(r"(sim\w* |model |event )?(year|yr)( (id|no|number))?")
_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|ann[ée]e|año|jaar",
    "month": "month|mnth|mth|mon|mo|mm|monat|mois|mes|maand",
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
_ZONE_NAME = re.compile(r"tz( .*)?|time ?zone( .*)?|zeitzone|(utc|gmt) offset")
_IN_PLACE = (
    *(["year", "month"], ["year", "doy"]),
    *(["year", "month", "day", *list(_SECONDS)[:count]] for count in range(4)),
    *(["day", "month", "year"], ["month", "day", "year"]),
)
_LONG_AGO = (1600 - 1970) * YEAR
_SAMPLE = 60


@dataclass(frozen=True)
class TimeColumns:
    positions: list[int]
    readings: Dates  # several where the file leaves day and month open
    dated: bool = True  # False for numbers that only count
    clock: TimeOfDay | None = None  # which the readings include
    others: tuple[int, ...] = ()  # further columns of dates


def find_time(columns: Sequence[Column], wanted: Sequence[int] = ()) -> TimeColumns | None:
    """Among all columns, or in just those that the user named."""
    chosen = {j: columns[j] for j in wanted or range(len(columns))}
    found = _by_name(chosen, bool(wanted))
    if wanted and not (found and len(found.positions) + len(found.others) == len(chosen)):
        return _by_position(chosen)
    if not wanted and not (found and _rising(next(iter(found.readings.values())))):
        return _by_values(columns) or found
    return found


def find_zones(columns: Sequence[Column], found: TimeColumns) -> tuple[Zones | None, list[int]]:
    """From the times themselves, a column of zones, or a name such as "Time (EST)"."""
    if found.clock and found.clock.zones:
        return found.clock.zones, []
    for j, column in enumerate(columns):
        likely = j == max(found.positions) + 1 or "zone" in column.name.lower()
        holds_zones = likely and (
            column.cells.take(np.arange(min(_SAMPLE, len(column.cells.text))))
            .matching(rf"^({ABBREVIATION}|(america|europe|asia|africa|australia|pacific)/\S+)$")
            .all()
        )
        if holds_zones or _ZONE_NAME.fullmatch(name_words(column.name)):
            names, which = labels(column.cells)
            return Zones([name.lower() for name in names], which), [j]
    heading = " ".join(columns[j].name for j in found.positions)
    named = re.findall(rf"\b(?:(?i:utc|gmt)(?: ?[-+][\d:]+)?|{ABBREVIATION.upper()})\b", heading)
    rows = np.zeros(len(columns[0].cells.text), np.int64)
    return Zones(["/".join(dict.fromkeys(named)).lower()], rows) if named else None, []


def labels(cells: Cells) -> tuple[list[str], Ints]:
    """The distinct cells in the order in which they come, and which of them each row has."""
    text, numbers = (each.dictionary_encode() for each in (cells.text, pa.array(cells.stored)))
    both = text.indices.to_numpy() + numbers.indices.to_numpy() * np.int64(len(text.dictionary))
    which = pa.array(both).dictionary_encode().indices.to_numpy().astype(np.int64)
    return [cells.written(row) for row in np.unique(which, return_index=True)[1]], which


def named_like_days(columns: Sequence[Column], times: Floats) -> list[int]:
    """Columns called DAY that do not follow these times, and so are measurements."""
    found, known = [], np.isfinite(times)
    for j, column in enumerate(columns):
        if not column.tells_time and re.fullmatch("day|tag|jour|dag", name_words(column.name)):
            values, days = _numbers(column.cells)[known], times[known] // DAY
            year, _, day = to_parts(times[known])
            of_year = days - from_parts(year) // DAY
            # As a day of the week, of the month, of the year or of the record
            keys = ((values - days) % 7, values - day, values - of_year, values - days)
            fits = max(np.unique(key, return_counts=True)[1].max() for key in keys) / len(days)
            counts_up = np.isin(np.diff(values), (0, 1)).mean() > 0.75
            found += [] if fits > 0.6 or counts_up else [j]
    return found


def why_unread(columns: Sequence[Column]) -> str | None:
    """Of the first column that is named like a time."""
    for column in (column for column in columns if column.cells.filled().any()):
        name, cell = name_words(column.name), column.cells.take(_spread(column.cells)[:1])
        number = np.isfinite(_numbers(cell)[0])
        if number and (re.fullmatch(_PARTS["year"], name) or _YEAR_NAME.fullmatch(name)):
            cause = f"if these are years, say so with {option('time', column.name)}"
        elif number and (_DATE_NAME.fullmatch(name) or name == "time"):
            cause = (
                "these numbers are no dates of a known kind; if they count the time, give "
                f"{option('time', column.name)} and {option('per_year')}"
            )
        elif not number and any(n.fullmatch(name) for n in (_DATE_NAME, _TIME_NAME, _PERIOD_NAME)):
            kind = "a time with no date" if cell.matching(_CLOCK)[0] else "no known layout"
            cause = (
                f"that is {kind}; write times as 2024-01-31 18:00, or date a DataFrame with pandas "
                "and pass it to stdfsim.fit"
            )
        else:
            continue
        example = shown(cell.written(0))
        return f"no times can be read from {shown(column.name)}, which holds {example}: {cause}"
    return None


def _by_name(columns: dict[int, Column], wanted: bool) -> TimeColumns | None:
    names = {j: name_words(column.name) for j, column in columns.items()}
    parts = _named_parts(names)
    found = _from_parts(columns, parts, True) if wanted else None
    found = found or _in_one_column(columns, names, wanted) or _from_parts(columns, parts, False)
    return found and _with_time_of_day(found, columns, names, parts)


def _by_values(columns: Sequence[Column]) -> TimeColumns | None:
    """Neighbours near the left edge that give each row a later date, whatever their names."""
    head = np.arange(min(len(columns[0].cells.text), 400))
    firsts = (_numbers(column.cells.take(head)) for column in columns[:8])
    whole = [(values == np.round(values)).all() for values in firsts]
    for first, roles in ((first, roles) for first in range(3) for roles in _IN_PLACE):
        if sum(whole[first : first + len(roles)]) < len(roles):
            continue
        for rows in (head, None):  # The head spares most of the work where this is no date.
            renamed = {
                j: Column(role, columns[j].cells if rows is None else columns[j].cells.take(rows))
                for j, role in enumerate(roles, first)
            }
            parts = _named_parts({j: column.name for j, column in renamed.items()})
            found = _from_parts(renamed, parts, False)
            found = found and _with_time_of_day(
                found, renamed, dict(enumerate(roles, first)), parts
            )
            if not (found and len(found.positions) == len(roles) and _rising(found.readings[""])):
                break
        else:
            numbers = {each.name: _numbers(each.cells) for each in renamed.values()}
            # Years with a rank or a group beside them must not pass for dates.
            # Nor must row numbers before a month and a day.
            to_the_day = "day" in numbers and np.nanmax(numbers["day"]) == 31
            unnamed = re.fullmatch(r"[Vx]\d", columns[first].name)
            if (unnamed or to_the_day) and not _rising(numbers["year"]):
                return found
    return None


def _rising(times: Floats) -> bool:
    """Or falling, but for a few rows."""
    steps = np.diff(times)
    return bool(max((steps > 0).sum(), (steps < 0).sum()) >= 0.98 * len(steps) > 0)


def _in_one_column(
    columns: dict[int, Column], names: dict[int, str], wanted: bool
) -> TimeColumns | None:
    """The column that varies and reads best. Of equals, the first that is named like a date."""
    trials = []
    for j, column in columns.items():
        named = wanted or bool(_DATE_NAME.fullmatch(names[j]))
        nameless = not column.named and re.fullmatch(r"v\d+|index.*", names[j])
        name = "time" if nameless else names[j]
        few = column.cells.take(_spread(column.cells))
        readings = _dates(few, name, named)[0]
        # Under another name, 1234-05 is more likely a label than a month of that year.
        recent = {order: np.where(t > _LONG_AGO, t, np.nan) for order, t in readings.items()}
        early = named or _TIME_NAME.fullmatch(name) or few.matching(r"^0\d{3}-\d\d-\d\d").any()
        if _mostly_read(readings if early else recent):
            unread = min(np.isnan(times).mean() for times in readings.values())
            constant = all(len(np.unique(t[np.isfinite(t)])) < 2 for t in readings.values())
            trials.append((constant, unread > 0.05, not named, j, name))
    for *_, unnamed, j, name in sorted(trials):
        readings, clock = _dates(columns[j].cells, name, not unnamed)
        if readings:
            others = tuple(each[3] for each in trials if each[3] != j and not each[0])
            return TimeColumns([j], readings, clock=clock, others=others)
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
    values = read_numbers(cells, ()).values()
    return np.where(np.isinf(values), np.nan, values)


def _dates(cells: Cells, name: str, named: bool) -> tuple[Dates, TimeOfDay | None]:
    """`named` tells that the column is known to hold dates, in whatever form."""
    few = cells.take(_spread(cells))
    if not len(few.text):
        return {}, None
    if 2 * np.isfinite(_numbers(few)).sum() <= len(few.text):
        return read_dates(cells.text) if few.matching(r"\d.*\d").any() else ({}, None)
    times = from_numbers(_numbers(cells), named, bool(_TIME_NAME.fullmatch(name)))
    return {} if times is None else {"": times}, None


def _months(cells: Cells) -> Floats:
    short = pc.utf8_slice_codeunits(pc.utf8_lower(cells.text), 0, 3)
    by_name = pc.index_in(short, pa.array(MONTHS)).to_numpy(zero_copy_only=False) + 1.0
    return np.fmin(by_name, _numbers(cells))


def _from_parts(
    columns: dict[int, Column], parts: dict[str, int], wanted: bool
) -> TimeColumns | None:
    """A year far from ours is one only if the user says so, or if it has months and days."""
    if "year" not in parts:
        return None
    year = _numbers(columns[parts["year"]].cells)
    if "month" in parts and not (year >= 100).any():
        year = full_years(year)
    sure = wanted or {"month", "day"} <= set(parts)
    if not (sure or _mostly_read({"": np.where((year > 1000) & (year < 3000), year, np.nan)})):
        return None
    if not np.isfinite(year).any():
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
    clock = TimeOfDay(np.zeros(1))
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
        positions, clock = [*positions, parts[part]], TimeOfDay(clock.seconds + seconds * values)
    for j in (j for j in columns if not positions and j not in days.positions):
        cells = columns[j].cells
        # A time beside the date is the row's own. Further off, it may be that of a day's peak.
        beside = j == max(days.positions) + 1 or j == parts.get("hour") or names[j] == "time"
        if beside and len(few := _spread(cells)) and cells.take(few).matching(_CLOCK).mean() > 0.5:
            positions, clock = [j], read_clock(cells.text)
        elif not (positions or daily) and _CLOCK_NAME.fullmatch(names[j]):
            seconds_of_day = times_of_day(_numbers(cells), midnights)
            if seconds_of_day is not None:
                positions, clock = [j], TimeOfDay(seconds_of_day)
    readings = {order: times + clock.seconds for order, times in days.readings.items()}
    if not (positions and _mostly_read(readings)):
        return days
    return replace(days, positions=[*days.positions, *positions], readings=readings, clock=clock)


def _by_position(columns: dict[int, Column]) -> TimeColumns:
    """Columns whose names tell nothing: a count, a date and a time, or year, month, day, hour."""
    positions, cells = list(columns), [column.cells for column in columns.values()]
    yearly = len(cells) == 1 and _YEAR_NAME.fullmatch(name_words(columns[positions[0]].name))
    if yearly and (years := _from_parts(columns, {"year": positions[0]}, True)):
        return years
    if len(cells) == 1 and _mostly_read(readings := {"": _numbers(cells[0])}):
        return TimeColumns(positions, readings, dated=False)
    days = ["year", "month", "day"] if (_numbers(cells[0]) < 3000).any() else ["date"]
    roles = [*days, *_SECONDS]
    renamed = [Column(role, each) for role, each in zip(roles, cells, strict=False)]
    found = _by_name(dict(enumerate(renamed)), days != ["date"])
    if found is None or len(found.positions) < len(cells):
        listed = ", ".join(shown(column.name) for column in columns.values())
        raise InputError(
            f"no time can be read from {listed}; {option('time')} takes a column of dates such as "
            "2024-01-31 18:00, or those of the year, month, day and hour in that order"
        )
    return replace(found, positions=positions)
