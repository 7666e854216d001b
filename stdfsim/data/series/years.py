"""How many years of observation a record holds."""

from collections.abc import Sequence

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.dates import month_numbers
from stdfsim.data.series.options import DAY, YEAR
from stdfsim.data.series.ordering import longest_step, starts, usual_step
from stdfsim.data.tables.cells import Notices

_FOUR_YEARS = np.arange(1461, dtype=np.float64)
_REGULAR = 0.7  # Four in five steps between working days are one day long.


def in_months(times: Floats, months: Sequence[int]) -> Mask:
    if not months:
        return np.ones(len(times), bool)
    return np.isin(month_numbers(times) % 12 + 1, months)


def share_of_year(months: Sequence[int]) -> float:
    return float(in_months(_FOUR_YEARS * DAY, months).mean())


def years_covered(times: Floats, months: Sequence[int], notices: Notices) -> float:
    """By rows at these rising times, less their gaps. A whole season counts as a year."""
    first = starts(_gaps(times))
    lengths = times[np.append(first[1:], len(times)) - 1] - times[first]
    # The last row of a stretch lasts as long as the others do on average.
    steps = np.count_nonzero(np.diff(times)) - (len(first) - 1)
    lengths += lengths.sum() / steps if steps else usual_step(times)
    corners = np.column_stack([times[first], times[first] + lengths]).ravel()
    elapsed = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()]).ravel()

    midnights = np.arange(corners[0] // DAY, corners[-1] // DAY + 2)
    covered = np.diff(np.interp(midnights * DAY, corners, elapsed))
    covered *= in_months(midnights[:-1] * DAY, months)
    season = in_months(_FOUR_YEARS * DAY, months)
    seen = np.isin(_day_of_year(_FOUR_YEARS), _day_of_year(midnights[:-1][covered > 0]))
    if seen.sum() < 0.95 * season.sum() and covered.sum() > 1.5 * seen.mean() * YEAR:
        season = seen
        notices.append(
            f"the record covers the same {seen.sum() / 4:.0f} days of each year, so return "
            "periods in years count that season alone"
        )
    return float(covered.sum() / (season.mean() * YEAR))


def _gaps(times: Floats) -> Mask:
    """The steps in which nothing was observed."""
    steps, usual = np.diff(times), usual_step(times)
    gaps = steps > longest_step(times)
    if (np.abs(steps[steps > 0] / usual - 1) < 0.15).mean() < _REGULAR:
        return gaps & (steps > YEAR)  # A list of events is silent when nothing happens.
    closed = gaps & (steps < 5 * DAY)
    weekly = closed.sum() >= max(2, 0.8 * steps[~gaps | closed].sum() / (7 * DAY))
    return gaps & ~closed if weekly else gaps  # An exchange's nights and weekends are no loss.


def _day_of_year(days: Floats) -> Ints:
    """A number for each date, the same in leap years."""
    dates = days.astype(np.int64).astype("M8[D]")
    months = dates.astype("M8[M]")
    return months.astype(np.int64) % 12 * 31 + (dates - months).astype(np.int64)
