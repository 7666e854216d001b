"""Columns, each with its own times, brought to one zone, one step and no lag."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.cadence import cadences, main_cadence
from stdfsim.data.series.clock import Clock
from stdfsim.data.series.dates import from_parts, month_numbers
from stdfsim.data.series.options import DAY, WEEK, Gap, RecordOptions, Step, parse_lag, parse_step
from stdfsim.data.series.ordering import starts, usual_step
from stdfsim.data.tables.cells import Notices
from stdfsim.data.tables.options import about
from stdfsim.data.tables.table import Columns
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_MONDAY = 4 * DAY  # the first of 1970


def aligned(
    columns: Columns, clocks: Sequence[Clock], options: RecordOptions
) -> tuple[Columns, list[Clock]]:
    """With a clock for each column. Those of one series and one lag share theirs."""
    lags = lags_of(columns, options)
    step = parse_step(options.resample) if options.resample else None
    used = {at: clocks[at] for at in columns.bodies}
    used = dict(zip(used, _in_one_zone(list(used.values()), columns.notices), strict=True))

    # A lag in time comes before resampling, and one in rows after it.
    earlier = cache(lambda clock, lag: replace(clock, times=clock.times - lag) if lag else clock)
    in_steps, rows_earlier = cache(_in_steps), cache(_rows_earlier)
    own, values = [], []
    for j, (name, column) in enumerate(zip(columns.names, columns.values, strict=True)):
        lag = lags.get(j, Gap(0, False))
        clock = earlier(used[columns.bodies[j]], 0 if lag.in_rows else lag.size)
        if step:
            how = step.how or ("min" if name in columns.lower else "max")
            coarse, order, first = in_steps(clock, step)
            columns.notices.warn(*_thin_steps(name, clock.times[order], column[order], first, step))
            clock, column = coarse, _reduced(column[order], first, how)
        if lag.in_rows:
            clock, rows = rows_earlier(clock, int(lag.size))
            column = column[rows]
        if lag.size:
            unit = " rows" * lag.in_rows
            way = "earlier" if lag.size > 0 else "later"
            moved = lag._replace(size=abs(lag.size))
            columns.notices.append(f"the times of {shown(name)} are moved {moved}{unit} {way}")
        own.append(clock)
        values.append(column)
    if step:
        what = step.how or "extreme"
        columns.notices.append(f"each row is the {what} of a step of {step._replace(how=None)}")
    return replace(columns, values=tuple(values)), own


def lags_of(columns: Columns, options: RecordOptions) -> dict[int, Gap]:
    lags = {}
    for name, lag in map(parse_lag, options.lag):
        with about(option("lag")):
            if (j := columns.index(name)) in lags:
                raise InputError(f"column {shown(name)} has two lags")
        lags[j] = lag
    return lags


def finer_readings(columns: Columns, clocks: Sequence[Clock], kept: Floats) -> Iterator[str]:
    """A warning where a column is read more often than at the times `kept`."""
    steps = {}
    for name, values, clock in zip(columns.names, columns.values, clocks, strict=True):
        times = clock.times[
            ~np.isnan(values) & (clock.times >= kept[0]) & (clock.times <= kept[-1])
        ]
        steps[name] = main_cadence(times) if len(times) > 1.2 * len(kept) else None
    if not any(steps.values()) or not (coarse := main_cadence(kept)):
        return
    step = Step.nearest(coarse)
    for name, fine in [(name, s) for name, s in steps.items() if s and 1.4 * s < coarse][:1]:
        yield (
            f"{shown(name)} is read every {Step.nearest(fine)} and the rows are {step} apart, so "
            f"only some of its readings are kept, and its peaks may be missed; "
            f"{option('resample', str(step))} takes each column's extreme in each step"
        )


def _in_one_zone(clocks: list[Clock], notices: Notices) -> list[Clock]:
    """Times without a zone are those of UTC beside an offset, and local ones beside a name."""
    bare = [c for c in clocks if not c.zone]
    zoned = [c for c in clocks if c.zone and c.ahead.any()]
    if not (bare and zoned) or min(usual_step(np.sort(c.times)) for c in bare) > 0.9 * DAY:
        return clocks
    as_written = all(clock.zone == "name" for clock in zoned) and len(bare + zoned) == len(clocks)
    notices.warn(
        f"the times of {zoned[0].source} have a zone and those of {bare[0].source} have none that "
        f"is known, so they are taken to be {'in the same zone' if as_written else 'in UTC'}; if "
        f"they are not, correct them with {option('lag')}"
    )
    if not as_written:
        return clocks
    return [replace(c, times=c.times + c.ahead, ahead=np.zeros(len(c.times))) for c in clocks]


def _in_steps(clock: Clock, step: Step) -> tuple[Clock, Ints, Ints]:
    """The steps that have rows, the rows in time order, and the first of these in each step."""
    if step.in_months:
        months = (month_numbers(clock.days) + 1970 * 12) // step.size * step.size
        begins = from_parts(months // 12, months % 12 + 1)
    else:
        times = clock.times if step.size % DAY else clock.days
        origin = 0 if step.size % WEEK else _MONDAY
        begins = (times - origin) // step.size * step.size + origin
    order = np.lexsort((clock.times, begins))
    first = starts(np.diff(begins[order]) > 0)
    coarse = Clock.plain(begins[order[first]], True, clock.rows[order[first]], clock.source)
    return coarse, order, first


def _reduced(values: Floats, first: Ints, how: str) -> Floats:
    if how in ("max", "min"):
        return (np.fmax if how == "max" else np.fmin).reduceat(values, first)
    present = ~np.isnan(values)
    counts = np.add.reduceat(present, first, dtype=np.int64)
    sums = np.where(counts > 0, np.add.reduceat(np.where(present, values, 0), first), np.nan)
    return sums if how == "sum" else sums / np.maximum(counts, 1)


def _thin_steps(name: str, times: Floats, values: Floats, first: Ints, step: Step) -> Iterator[str]:
    """A warning where many steps lack so many readings that their sum or extreme is too mild."""
    rows = np.flatnonzero(~np.isnan(values))
    steps = np.diff(times[rows])
    rows, cadence = rows[:-1][steps > 0], cadences(steps[steps > 0])
    if step.how == "mean" or not len(cadence) or np.isnan(cadence).mean() > 0.5:
        return
    covered = np.bincount(np.searchsorted(first, rows, "right"), np.nan_to_num(cadence))
    covered = covered[covered > 0]
    thin = int((covered < (0.75 if step.how == "sum" else 0.5) * np.quantile(covered, 0.9)).sum())
    if thin > 0.02 * len(covered):
        yield (
            f"{thin:,} of {len(covered):,} steps of {step._replace(how=None)} lack many readings "
            f"of {shown(name)}, so their {step.how or 'extreme'} may be too mild; all are used"
        )


def _rows_earlier(clock: Clock, count: int) -> tuple[Clock, Ints]:
    """The times, and the rows whose values they get."""
    order = clock.times.argsort(kind="stable")
    if abs(count) >= len(order):
        raise InputError(f"{option('lag')}: {clock.source} has only {len(order):,} rows")
    places = np.arange(max(0, -count), len(order) - max(0, count))
    return clock.take(order[places]), order[places + count]
