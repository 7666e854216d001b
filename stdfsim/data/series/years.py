"""The time observed: the calendar time that the complete rows stand for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.cadence import cadences, main_cadence
from stdfsim.data.series.dates import month_numbers
from stdfsim.data.series.options import DAY, WEEK, YEAR, Step
from stdfsim.data.series.ordering import longest_step, starts, usual_step
from stdfsim.data.tables.cells import Notices
from stdfsim.spelling import option

_FOUR_YEARS = np.arange(1461, dtype=np.float64)
_LONG = 7  # times the cadence
_HOLIDAYS = 0.075  # of the working days, at most
_FEWEST_BURSTS = 10
_STEADY = 0.7  # of the steps; four in five between working days are one day long


class _Steps(NamedTuple):
    """Of the time from each row to the next."""

    observed: Floats  # seconds
    reach: Floats  # the first part of the step, in which they lie
    long: Mask  # a gap that ends a segment
    listed: bool  # Most rows are events, and the waits between them count as observed.


def in_months(times: Floats, months: Sequence[int]) -> Mask:
    if not months:
        return np.ones(len(times), bool)
    return np.isin(month_numbers(times) % 12 + 1, months)


def share_of_year(months: Sequence[int]) -> float:
    return float(in_months(_FOUR_YEARS * DAY, months).mean())


def years_observed(
    times: Floats, months: Sequence[int], bridged: float, every: Floats, notices: Notices
) -> float:
    """By complete rows at these rising times. A whole season counts as a year.

    A step shorter than `bridged` counts in full, as no cluster of extremes can hide in it.
    `every` has the times of the incomplete rows as well, on which only the warnings depend.
    """
    if not months and len(times) > 1 and np.ptp(np.diff(times)) == 0:  # the usual case, quickly
        return float(len(times) * (times[1] - times[0]) / YEAR)
    first_rows = starts(np.diff(times) > 0)
    rows = np.diff(first_rows, append=len(times))
    times = times[first_rows]
    if len(times) < 2:
        return 0.0
    # Where some times have more rows than others, a time without a row had no event.
    events = bool((rows != np.median(rows)).mean() > 0.05)
    observed, reach, long, listed = _steps(times, events)
    steps = np.diff(times)
    short = steps < bridged
    observed, reach = np.where(short, steps, observed), np.where(short, steps, reach)
    long = long & ~short
    if listed:
        notices.warn(*_may_be_series(times, every, events, steps[~short].sum()))
    elif len(every) < 1.2 * rows.sum():
        notices.warn(*_may_be_events(times, observed, int(rows.sum())))
    # The last row of a segment lasts as long as the others do on average.
    last = observed[~long].mean() if not long.all() else usual_step(times)
    steps, long = np.append(steps, last), np.append(long, True)
    observed, reach = (
        np.where(long, np.minimum(last, steps), np.append(each, 0)) for each in (observed, reach)
    )
    if not months and (last > 300 * DAY or observed.sum() == steps.sum()):
        return float(observed.sum() / YEAR)

    midnights = np.arange(times[0] // DAY, (times[-1] + last) // DAY + 2) * DAY
    wanted = in_months(midnights[:-1], months)
    covered = _per_day(midnights, times, reach, observed) * wanted
    in_segments = np.where(long, reach, steps)
    spanned = _per_day(midnights, times, in_segments, in_segments) * wanted
    chosen = in_months(_FOUR_YEARS * DAY, months)
    season = chosen & _season(midnights[:-1], covered, spanned)[_day_of_year(_FOUR_YEARS)]
    if season.sum() < 0.95 * chosen.sum():
        notices.append(
            f"the record covers the same {season.sum() / 4:.0f} days of each year, so return "
            "periods in years count that season alone"
        )
    most = steps.sum() / YEAR + 1 - season.mean()
    return float(min(covered.sum() / (season.mean() * YEAR), most))


def _may_be_series(times: Floats, every: Floats, events: bool, waited: float) -> Iterator[str]:
    """Times alone cannot tell a list of events from a series that lacks most of its rows."""
    steps, distinct = np.diff(times), np.unique(every)
    step = main_cadence(distinct) if len(distinct) > 1.5 * len(times) else None
    least = np.quantile(steps, 0.01, method="lower")
    if not (step or events) and (steps < 1.11 * least).mean() > 0.25:
        step = least
    if step and waited > 0.5 * steps.sum() and len(times) * step < 0.8 * steps.sum():
        rate = round(len(every) / len(distinct) * YEAR / step, 2)
        yield (
            f"many steps of {Step.nearest(step)} have no complete row; the rows are taken as a "
            "list of events, and the time between them as observed; if those steps were not "
            f"measured, give {option('per_year', rate)}"
        )


def _may_be_events(times: Floats, observed: Floats, rows: int) -> Iterator[str]:
    """Nor can they tell a series with many gaps from a dense list of events."""
    span, lost = np.ptp(times) / YEAR, np.sort(np.diff(times) - observed)
    lost = lost[lost > 0]
    # The longest gaps are outages or the rest of the year.
    lost = lost[: len(lost) - min(int(span) + 2, len(lost) // 4)]
    if len(lost) > max(20, 5 * min(span, 50)) and lost.sum() > 0.25 * observed.sum():
        yield (
            f"many steps of {Step.nearest(usual_step(times))} have no row, and are taken as not "
            "observed; if rows are written only during events, give "
            f"{option('per_year', float(f'{rows / span:.4g}'))}"
        )


def _steps(times: Floats, events: bool) -> _Steps:
    """`events` tells that a short gap is a time without an event."""
    steps = np.diff(times)
    cadence = cadences(steps, _STEADY) if events else cadences(steps)
    uneven = np.isnan(cadence)
    long = steps > _LONG * cadence
    if uneven.any():
        long |= uneven & _silences(times, steps[uneven])
    if bursts := _in_bursts(times, long):
        return bursts
    cadence[uneven] = usual_step(times) if uneven.any() else 0
    missed = long | ((steps > 1.75 * cadence) & ~uneven & (not events))
    reach = np.where(missed, cadence, steps)
    observed, frequent = reach.copy(), ~uneven & (cadence < WEEK / 2)
    for each in np.unique(cadence[missed & (cadence < WEEK / 2)]):
        own = np.flatnonzero((cadence == each) & (steps <= max(WEEK, 12 * each)))
        if (share := _share_of_open_time(times[own], steps[own], reach[own])) is not None:
            observed[own], reach[own], long[own] = share * steps[own], steps[own], False

    # Rows that are written only during events come a few at a time, with long waits between.
    # Rows that are lost at random leave short gaps, and outages are few.
    waits = (frequent & (steps > 4.5 * reach)).sum()
    if events:
        many = waits > max(_FEWEST_BURSTS, 2 * steps.sum() / YEAR)
        episodes = many and observed.sum() < 0.4 * steps.sum()
    else:
        episodes = waits > 0.12 * frequent.sum() and missed[frequent].mean() > 1 - _STEADY
    if episodes:
        long = _silences(times, steps)
        reach = np.where(long, cadence, steps)
        return _Steps(reach, reach, long, True)
    return _Steps(observed, reach, long, bool(uneven.mean() > 0.5))


def _silences(times: Floats, waits: Floats) -> Mask:
    """The steps that are too long for a wait between events, even for one that recurs."""
    steps, span = np.diff(times), np.ptp(times)
    periods = span / (YEAR if span > 1.5 * YEAR else WEEK)
    recurring = np.sort(steps)[-min(max(2, int(periods / 2)), len(steps))]
    limit = max(10 * np.quantile(waits, 0.9), 3 * recurring)
    return (steps > longest_step(times)) & (steps > min(limit, YEAR))


def _in_bursts(times: Floats, long: Mask) -> _Steps | None:
    """Readings that come in many short bursts have the cadence of the bursts."""
    first = starts(long)
    if not _FEWEST_BURSTS <= len(first) < len(times):
        return None
    lengths = (times[first[1:] - 1] - times[first[:-1]]).clip(0)
    typical = np.median(lengths)
    if not 0 < typical < min(WEEK, 0.1 * np.median(np.diff(times[first]))):
        return None
    between = _steps(times[first], events=False)
    observed, reach, gaps = np.diff(times), np.diff(times), long.copy()
    observed[long] = (between.observed - lengths).clip(0)
    reach[long], gaps[long] = (between.reach - lengths).clip(0), between.long
    return _Steps(observed, reach, gaps, False)


def _share_of_open_time(begins: Floats, steps: Floats, reach: Floats) -> float | None:
    """If the record is closed at the same hours of each week, how much of the rest it covers."""
    period = WEEK if steps.sum() > 2 * WEEK else DAY
    if steps.sum() < 2 * period:
        return None
    some = begins // period % max(steps.sum() // (200 * period), 1) == 0  # 200 weeks will do.
    phases, counts = _folded(begins[some], reach[some], period)
    widths = np.diff(phases)
    weights = np.bincount(counts, counts * widths)
    typical = np.searchsorted(weights.cumsum(), weights.sum() / 2)
    closed = widths[counts <= 0.1 * typical].sum() / period
    at_random = (1 - reach.sum() / steps.sum()) ** (steps.sum() / period)
    if closed <= min(3 * at_random, 0.3):
        return None
    open_time = np.append(0, (widths * (counts >= typical / 2)).cumsum())

    def open_until(ends: Floats) -> Floats:
        return ends // period * open_time[-1] + np.interp(ends % period, phases, open_time)

    share = min(reach.sum() / (open_until(begins + steps) - open_until(begins)).sum(), 1.0)
    return 1.0 if closed > 0.1 and share > 1 - _HOLIDAYS else float(share)


def _folded(begins: Floats, lengths: Floats, period: float) -> tuple[Floats, Ints]:
    """Cut the period into pieces, and count the spells that cover each."""
    opens, closes = begins % period, begins % period + lengths
    edges, which = np.unique(np.r_[0, period, opens, closes % period], return_inverse=True)
    changes = np.bincount(which[2:], np.repeat([1, -1], len(begins)), len(edges))
    return edges, (changes.cumsum()[:-1] + (closes // period).sum()).astype(np.int64)


def _per_day(midnights: Floats, begins: Floats, lengths: Floats, amounts: Floats) -> Floats:
    """The amounts of spells, shared out among the days in which they lie."""
    corners = np.column_stack([begins, begins + lengths]).ravel()
    elapsed = np.append(0, amounts.cumsum()).repeat(2)[1:-1]
    return np.diff(np.interp(midnights, corners, elapsed))


def _season(days: Floats, covered: Floats, spanned: Floats) -> Mask:
    """The days of the year outside a gap that recurs each year."""
    day = _day_of_year(days // DAY)
    seen, spanning = (np.bincount(day, each > 1e-3, 372) for each in (covered, spanned))
    years = spanning.max()
    # A short gap, such as a holiday, recurs if random losses would not empty it in every year.
    missing = 1 - seen.sum() / spanning[seen > 0].sum()
    season = ~((seen == 0) & (spanning > 1) & (missing**spanning < 1e-4))
    spanning[59] = spanning[58]  # 29 February goes with the 28th.
    never = (spanning <= 0.15 * years)[_day_of_year(_FOUR_YEARS)].mean()
    if never > (0.05 if years < 3 else 0) and spanned.sum() > 1.5 * (1 - never) * YEAR:
        season &= spanning >= years / 2
    return season


def _day_of_year(days: Floats) -> Ints:
    """A number for each date, the same in leap years."""
    dates = days.astype(np.int64).astype("M8[D]")
    months = dates.astype("M8[M]")
    return months.astype(np.int64) % 12 * 31 + (dates - months).astype(np.int64)
