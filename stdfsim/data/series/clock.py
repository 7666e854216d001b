"""A time for each row of a file, where the file gives one that can be trusted."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.dates import from_parts, to_parts, written
from stdfsim.data.series.options import DAY, RecordOptions
from stdfsim.data.series.ordering import usual_step
from stdfsim.data.series.time_columns import TimeColumns, find_zones, named_like_days, why_unread
from stdfsim.data.series.zones import Zones, offsets
from stdfsim.data.tables.cells import Body
from stdfsim.data.tables.options import WAY_OUT, about
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_FEW_UNREAD = 0.05
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row of a series."""

    times: Floats  # seconds since 1970 if `dated`, in UTC if there is a zone; else a count
    dated: bool
    rows: Ints  # their numbers in the file
    source: str
    ahead: Floats  # of UTC, in seconds
    day_ends: Mask  # the rows at 24:00
    zone: Literal["offset", "name"] | None = None  # how it was given
    found: bool = True  # False where the rows are only counted

    @classmethod
    def plain(cls, times: Floats, dated: bool, rows: Ints, source: str) -> "Clock":
        nowhere = np.broadcast_to(False, len(times))
        return cls(times, dated, rows, source, np.broadcast_to(0.0, len(times)), nowhere)

    @property
    def days(self) -> Floats:
        """The start of each row's day as it is written."""
        return (np.floor((self.times + self.ahead) / DAY) - self.day_ends) * DAY

    def by_day(self) -> "Clock":
        """Rows that are days apart are dated by their day as written, if UTC has another."""
        if not (self.zone or self.day_ends.any()) or usual_step(np.sort(self.times)) < 0.9 * DAY:
            return self
        days = self.days
        if (days == self.times // DAY * DAY).all() or np.ptp(
            (self.times + self.ahead) % DAY
        ) > 3600:
            return self
        return Clock.plain(days, True, self.rows, self.source)

    def take(self, rows: Ints | Mask) -> "Clock":
        return replace(self, **{name: getattr(self, name)[rows] for name in PER_ROW})


PER_ROW = ("times", "rows", "ahead", "day_ends")


def clock_of(
    body: Body, found: TimeColumns | None, options: RecordOptions, joining: bool
) -> tuple[Body, Clock]:
    """With the clock comes the body, with its time columns marked."""
    count = Clock.plain(np.arange(len(body.rows), dtype=np.float64), False, body.rows, body.source)
    count = replace(count, found=False)
    needed_by = options.needs_dates or (
        option("pivot") if options.pivot else "joining files" if joining else None
    )
    unread = None if found or options.by_rows else why_unread(body.columns)
    if needed_by and (not found or options.by_rows or (options.needs_dates and not found.dated)):
        way = unread or f"if columns hold them, name those with {option('time')}; else {WAY_OUT}"
        raise InputError(f"{body.source}: {needed_by} needs dates, and none are in use; {way}")
    if found is None:
        order = f"; {option('time', 'rows')} takes the rows in their order"
        body.notices.extend([unread + order] if unread else [])
        return body, count
    zones, of_zones = find_zones(body.columns, found) if found.dated else (None, [])
    columns = [
        replace(column, tells_time=j in found.positions + of_zones)
        for j, column in enumerate(body.columns)
    ]
    body = replace(body, columns=columns)
    if options.by_rows:
        return body, count

    with about(body.source):
        clock = replace(count, times=_settled(body, found, options, needed_by), found=True)
        if found.dated:
            clock = replace(clock, times=_rounded(_unswapped(body, clock.times)), dated=True)
            clock = _in_utc(clock, zones, not of_zones, body, found)
        times = (
            clock.times if joining or options.pivot else _filled(body, found, clock.times, options)
        )
    if times is None:
        return body, count
    if found.dated:
        _say_how(body, found, clock.times)
        for j in named_like_days(columns, times):
            columns[j] = replace(columns[j], measured=True)
    clock = replace(clock, times=times)
    if (blank := np.isnan(times)).any():
        first = body.rows[blank.argmax()]
        body.notices.warn(f"{blank.sum():,} rows have no time that can be read, first row {first}")
        body, clock = body.take(np.flatnonzero(~blank)), clock.take(~blank)
    return body, clock


def _rounded(times: Floats) -> Floats:
    """A spreadsheet that adds an hour to the cell above drifts by some milliseconds."""
    known = times[np.isfinite(times)]
    if (known == np.round(known)).all() or usual_step(np.sort(known)) < 10:
        return times
    near = np.abs(known - np.round(known / 60) * 60).max() < 5
    return np.round(times / 60) * 60 if near else np.round(times)


def _in_utc(
    clock: Clock, zones: Zones | None, in_cells: bool, body: Body, found: TimeColumns
) -> Clock:
    if found.clock is not None:
        clock = replace(clock, day_ends=found.clock.seconds == DAY)
    known = clock.times[np.isfinite(clock.times)]
    if (zones or clock.day_ends.any()) and not (known % DAY).any():
        # Where all are midnight they are days, and a day is the same in any zone.
        return Clock.plain(clock.days, True, clock.rows, clock.source)
    ahead, unclear = offsets(zones, clock.times) if zones else (None, [])
    if unclear:
        body.notices.warn(
            f"the zone {shown(unclear[0])} has no one meaning, so the times are taken as they "
            "are written; before a join with other series, write it as an offset such as +05:30"
        )
    if zones is None or ahead is None:
        return clock
    in_digits = in_cells and found.clock and all(re.search(r"\d|^z?$", z) for z in zones.names)
    zone: Literal["offset", "name"] = "offset" if in_digits else "name"
    return replace(clock, times=clock.times - ahead, ahead=ahead, zone=zone)


def _cells(body: Body, found: TimeColumns, row: int | np.integer) -> str:
    return " ".join(body.columns[j].cells.written(row) for j in found.positions).strip()


def _say_how(body: Body, found: TimeColumns, times: Floats) -> None:
    """With an example where they are put together or read from numbers, which rests on a guess."""
    row = np.isfinite(times).argmax()
    names = ", ".join(shown(body.columns[j].name) for j in found.positions)
    said = f"the time is read from {names}"
    if kind_of(_cells(body, found, row)) is not Kind.DATE:
        said += f": {_cells(body, found, row)} is {written(times[row])}"
    for other in (body.columns[j].name for j in found.others[:1]):
        said += f"; {shown(other)} holds dates too, which {option('time', other)} would take"
    body.notices.append(said)


def _settled(
    body: Body, found: TimeColumns, options: RecordOptions, needed_by: str | None
) -> Floats:
    """The one reading of day and month, or else the likelier, if the answer does not hang on it."""
    readings = dict(found.readings)
    if options.dates in readings:
        return readings[options.dates]
    if options.dates and (order := next(iter(readings))) in ("dmy", "mdy"):
        given = option("dates", options.dates)
        raise InputError(f"{given}: the dates can only be read {_ORDERS[order]}")
    order, *others = sorted(readings, key=lambda order: _unevenness(readings[order]))
    # Two-digit years may stand first or last, but only one way gives even steps.
    if order == "ymd":
        return readings[order]
    times = readings[order]
    rivals = (readings[other] for other in others if other != "ymd")
    rival = next((r for r in rivals if not np.array_equal(r, times, equal_nan=True)), None)
    if rival is None or (np.isnan(times).mean() > _FEW_UNREAD and not needed_by):
        return times
    row = np.argmax(np.abs(np.nan_to_num(rival - times)) > 0)
    doubt = f"row {body.rows[row]}: {shown(_cells(body, found, row))} may be day or month first"
    remedy = f"set {option('dates')} to dmy or mdy"
    same_order = np.array_equal(times.argsort(kind="stable"), rival.argsort(kind="stable"))
    if needed_by or (options.needs_order and not same_order):
        cause = needed_by or option(str(options.needs_order))
        raise InputError(f"{doubt}, and {cause} depends on which; {remedy}")
    spans = sorted(np.nanmax(each) - np.nanmin(each) for each in (times, rival))
    say = body.notices.append if same_order and spans[0] > 0.9 * spans[1] else body.notices.warn
    say(f"{doubt}; it is read {_ORDERS[order]}, which gives the more even steps; or {remedy}")
    return times


def _unswapped(body: Body, times: Floats) -> Floats:
    """A spreadsheet set to another country swaps day and month wherever both are up to 12."""
    known = np.isfinite(times)
    if _in_order(times[known]):
        return times
    year, month, day = to_parts(times[known])
    mended = times.copy()
    mended[known] = np.where(
        day > 12, times[known], from_parts(year, day, month) + times[known] % DAY
    )
    if not _in_order(mended[known]):
        return times
    body.notices.warn(
        "day and month seem swapped wherever both are up to 12, as a spreadsheet may do; they are "
        "swapped back, which puts the rows in order"
    )
    return mended


def _in_order(times: Floats) -> bool:
    """Oldest or newest first, but for the odd hour when clocks go back."""
    steps = np.diff(times)
    return bool(min((steps < 0).sum(), (steps > 0).sum()) <= 0.0003 * len(steps))


def _unevenness(times: Floats) -> float:
    """0 for a file in time order at equal steps."""
    steps = np.abs(np.diff(times[np.isfinite(times)]))
    steps = steps[steps > 0]
    return float(np.log(steps.mean()) - np.log(steps).mean()) if len(steps) else 0.0


def _filled(body: Body, found: TimeColumns, times: Floats, options: RecordOptions) -> Floats | None:
    """In a file that is in order, a few rows without a time keep their place."""
    unread = np.isnan(times)
    known, doubt = times[~unread], None
    if unread.any():
        row = unread.argmax()
        doubt = f"row {body.rows[row]}: {shown(_cells(body, found, row))} cannot be read as a time"
        doubt += f" (nor can {unread.sum() - 1:,} more)" * int(unread.sum() > 1)
        if _in_order(known) and unread.mean() <= _FEW_UNREAD:
            body.notices.append(f"{doubt}, and is placed between its neighbours")
            times = np.interp(np.arange(len(times)), np.flatnonzero(~unread), known)
            doubt = None
    if not doubt and known.min() == known.max():
        doubt = "all rows have the same time"
    if not doubt:
        return times
    if options.needs_order or options.time:
        if options.needs_dates:
            raise InputError(f"{doubt}; correct that, or name other columns with {option('time')}")
        way = f"take the rows in their order with {option('time', 'rows')}"
        raise InputError(f"{doubt}; correct that, or {way}")
    say = body.notices.warn if unread.any() else body.notices.append
    say(f"{doubt}, so the times are not used")
    return None
