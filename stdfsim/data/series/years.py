"""The time observed: the calendar time that the complete rows stand for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.cadence import cadences
from stdfsim.data.series.dates import month_numbers
from stdfsim.data.series.options import DAY, WEEK, YEAR
from stdfsim.data.series.ordering import longest_step, starts, usual_step
from stdfsim.data.tables.cells import Notices

_FOUR_YEARS = np.arange(1461, dtype=np.float64)
_LONG = 7  # times the cadence
_HOLIDAYS = 0.075  # of the working days, at most
_FEWEST_BURSTS = 10


class _Steps(NamedTuple):
    """Of the time from each row to the next."""

    observed: Floats  # seconds
    reach: Floats  # the first part of the step, in which they lie
    long: Mask  # a gap that ends a segment


def in_months(times: Floats, months: Sequence[int]) -> Mask:
    if not months:
        return np.ones(len(times), bool)
    return np.isin(month_numbers(times) % 12 + 1, months)


def share_of_year(months: Sequence[int]) -> float:
    return float(in_months(_FOUR_YEARS * DAY, months).mean())


def years_observed(times: Floats, months: Sequence[int], bridged: float, notices: Notices) -> float:
    """By complete rows at these rising times. A whole season counts as a year.

    A step shorter than `bridged` counts in full, as no cluster of extremes can hide in it.
    """
    if not months and len(times) > 1 and np.ptp(np.diff(times)) == 0:  # the usual case, quickly
        return float(len(times) * (times[1] - times[0]) / YEAR)
    first_rows = starts(np.diff(times) > 0)
    rows = np.diff(first_rows, append=len(times))
    times = times[first_rows]
    if len(times) < 2:
        return 0.0
    # Where some times have more rows than others, a time without a row had no event.
    observed, reach, long = _steps(times, events=(rows != np.median(rows)).mean() > 0.1)
    steps = np.diff(times)
    short = steps < bridged
    observed, reach = np.where(short, steps, observed), np.where(short, steps, reach)
    long = long & ~short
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


def _steps(times: Floats, events: bool) -> _Steps:
    steps = np.diff(times)
    cadence = cadences(steps, 0.7) if events else cadences(steps)
    uneven = np.isnan(cadence)
    long = steps > _LONG * cadence
    if uneven.any():
        long |= uneven & _silences(times, steps[uneven])
    if bursts := _in_bursts(times, long):
        return bursts
    cadence[uneven] = usual_step(times) if uneven.any() else 0
    missed = long | ((steps > 1.75 * cadence) & ~uneven & (not events))
    reach = np.where(missed, cadence, steps)
    observed = reach.copy()
    for each in np.unique(cadence[missed & (cadence < WEEK / 2)]):
        own = np.flatnonzero((cadence == each) & (steps <= max(WEEK, 12 * each)))
        if (share := _share_of_open_time(times[own], steps[own], reach[own])) is not None:
            observed[own], reach[own], long[own] = share * steps[own], steps[own], False
    return _Steps(observed, reach, long)


def _silences(times: Floats, waits: Floats) -> Mask:
    """The steps that are too long for a wait between events, even for one out of season."""
    steps, years = np.diff(times), np.ptp(times) / YEAR
    limit = 10 * np.quantile(waits, 0.9)
    if years > 1.5:
        limit = max(limit, 3 * np.sort(steps)[-min(max(2, int(years / 2)), len(steps))])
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
    return _Steps(observed, reach, gaps)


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
    by_chance = (1 - reach.sum() / steps.sum()) ** (steps.sum() / period)
    if closed <= min(3 * by_chance, 0.3):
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
    # A short gap, such as a holiday, recurs if chance would not empty that day in every year.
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
