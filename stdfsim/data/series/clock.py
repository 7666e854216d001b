"""A time for each row of a file, where the file gives one that can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import from_parts, to_parts, written
from stdfsim.data.series.options import DAY, RecordOptions
from stdfsim.data.series.time_columns import TimeColumns, find_time, named_like_dates
from stdfsim.data.tables.cells import Body
from stdfsim.data.tables.options import about, find_name
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_FEW_UNREAD = 0.05
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Clock:
    """The time of each row of a series."""

    times: Floats  # seconds since 1970 if `dated`, else a count
    dated: bool
    rows: Ints  # their numbers in the file
    source: str


def clock_of(body: Body, options: RecordOptions, joining: bool) -> tuple[Body, Clock | None]:
    """With the clock comes the body, with its time columns marked."""
    names = [column.name for column in body.columns]
    wanted = () if options.by_rows else options.time
    with about(body.source):
        if joining:
            wanted = tuple(name for name in wanted if _has(name, names))
        marked = [j for j, column in enumerate(body.columns) if column.tells_time]
        found = find_time(body.columns, [find_name(name, names) for name in wanted] or marked)
        needed_by = "joining files" if joining else options.needs_dates
        if needed_by and (
            not found or options.by_rows or (options.needs_dates and not found.dated)
        ):
            raise InputError(
                f"{options.needs_dates or needed_by} needs dates, and none are in use; name their "
                f"columns with {option('time')}"
            )
        if found is None:
            if not options.by_rows:
                _say_unread(body)
            return body, None
        columns = [
            replace(column, tells_time=j in found.positions)
            for j, column in enumerate(body.columns)
        ]
        body = replace(body, columns=columns)
        if options.by_rows:
            return body, None
        settled = _settled(body, found, options, needed_by)
        settled = _unswapped(body, settled) if found.dated else settled
        times = settled if joining else _filled(body, found, settled, options)
    if times is None:
        return body, None
    if found.dated:
        _say_how(body, found, settled)
    if (unread := np.isnan(times)).any():
        first = body.rows[unread.argmax()]
        body.notices.warn(f"{unread.sum():,} rows have no time that can be read, first row {first}")
        body, times = body.take(np.flatnonzero(~unread)), times[~unread]
    return body, Clock(times, found.dated, body.rows, body.source)


def _say_unread(body: Body) -> None:
    for column in named_like_dates(body.columns)[:1]:
        example = shown(column.cells.written(column.cells.filled().argmax()))
        body.notices.append(
            f"no times can be read from {shown(column.name)}, which holds {example}; write dates "
            "as 2024-01-31, or take the rows in their order with --time rows"
        )


def check_time_names(bodies: list[Body], options: RecordOptions) -> None:
    """Of files to be joined, each may have its own name for the time, but one must have each."""
    for name in () if options.by_rows else options.time:
        if not any(_has(name, [column.name for column in body.columns]) for body in bodies):
            raise InputError(f"--time: none of the files has a column {shown(name)}")


def _has(name: str, names: list[str]) -> bool:
    try:
        find_name(name, names)
    except InputError:
        return False
    return True


def _cells(body: Body, found: TimeColumns, row: int | np.integer) -> str:
    return " ".join(body.columns[j].cells.written(row) for j in found.positions).strip()


def _say_how(body: Body, found: TimeColumns, times: Floats) -> None:
    """With an example where they are put together or read from numbers, which rests on a guess."""
    row = np.isfinite(times).argmax()
    names = ", ".join(shown(body.columns[j].name) for j in found.positions)
    guessed = kind_of(_cells(body, found, row)) is not Kind.DATE
    example = f": {_cells(body, found, row)} is {written(times[row])}"
    body.notices.append(f"the time is read from {names}{example * guessed}")


def _settled(
    body: Body, found: TimeColumns, options: RecordOptions, needed_by: str | None
) -> Floats:
    """The one reading of day and month, or else the likelier, if the answer does not hang on it."""
    readings = dict(found.readings)
    if options.dates in readings:
        return readings[options.dates]
    if options.dates and (order := next(iter(readings))) in ("dmy", "mdy"):
        raise InputError(f"--dates {options.dates}: the dates can only be read {_ORDERS[order]}")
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
        raise InputError(
            f"{doubt}, and {needed_by or f'--{options.needs_order}'} depends on which; {remedy}"
        )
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
        raise InputError(f"{doubt}; correct that, or take the rows in their order with --time rows")
    say = body.notices.warn if unread.any() else body.notices.append
    say(f"{doubt}, so the times are not used")
    return None
