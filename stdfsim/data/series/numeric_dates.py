"""Dates that are numbers: 20240131, 2024.08, a spreadsheet's 45322 and Unix time."""

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.series.dates import from_day_of_year, from_parts, full_years
from stdfsim.data.series.options import DAY

_SPREADSHEET_ZERO = 25_569  # 1970 in the days that spreadsheets count


def from_numbers(values: Floats, named: bool, timely: bool) -> Floats | None:
    """Seconds since 1970, or None. The column's name says date (`named`), or time (`timely`)."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [0.02, 0.98], method="nearest")
    steps, whole = np.diff(known), bool((known % 1 == 0).all())
    # A column called time may hold durations, but those are not in order.
    likely = named or (timely and ((steps >= 0).all() or (steps <= 0).all()))
    for digits in (8, 10, 12, 14, 6) if whole else ():  # as 20240131, perhaps with hh, mm and ss
        scale = 10.0 ** (digits - 4)
        if 1700 * scale < low <= high < 2300 * scale and (likely or digits == 8):
            times = _from_digits(values * 10.0 ** (14 - digits) + 1e6 * (digits == 6))
            if np.isfinite(times).sum() >= (0.9 if likely else 1) * len(known):
                return times
    if not likely:
        return None
    if whole and named and 1700_000 < low <= high < 2300_000:  # as 2024031, the 31st day
        times = from_day_of_year(values // 1000, values % 1000)
        if np.isfinite(times).sum() >= 0.99 * len(known):
            return times
    if whole and named and 75_000 < high < 1e6:  # as 240131
        times = from_parts(full_years(values // 1e4), values // 100 % 100, values % 100)
        if np.isfinite(times).sum() >= 0.99 * len(known):
            return times
    if 1600 < low <= high < 2200:  # years, as R writes the times of a series
        start = from_parts(np.floor(values))
        if set(np.round(known % 1 * 100, 6)) == set(range(1, 13)):  # as 2024.01 to 2024.12
            return from_parts(np.floor(values), np.round(values % 1 * 100))
        if np.abs(known * 12 - np.round(known * 12)).max() < 0.02:
            months = np.round(values * 12)
            return from_parts(months // 12, months % 12 + 1)
        return start + values % 1 * (from_parts(np.floor(values) + 1) - start)
    if (2200 if named else 15_000) < low <= high < 75_000:
        seconds = np.where(abs(values) < 1e6, (values - _SPREADSHEET_ZERO) * DAY, np.nan)
        minutes = np.round(seconds / 60) * 60  # A spreadsheet saves few decimals of a day.
        return np.where(np.nanmax(np.abs(seconds - minutes)) < 5, minutes, np.round(seconds))
    if high > 1e11 and not (known % 10 ** (np.log10(high) // 1 - 5)).any():
        return None  # 2.02401E+11 is all that a spreadsheet keeps of 202401311800.
    for unit in (1, 1e3, 1e6, 1e9):  # Unix time
        if 1e8 < high / unit < 4.2e9:
            return np.where(abs(values / unit) < 1e10, values / unit, np.nan)
    return None


def times_of_day(values: Floats, days: Floats) -> Floats | None:
    """Seconds since midnight, from 18, 1830 or a spreadsheet's 0.75, or None."""
    known = values[np.isfinite(values)]
    steps = np.diff(values)[np.diff(days) == 0]
    # A duration would not run one way through each day.
    if not len(steps) or max((steps > 0).mean(), (steps < 0).mean()) < 0.95 or known.min() < 0:
        return None
    if known.max() <= 24:
        return np.round(values * (1440 if known.max() <= 1 else 60)) * 60
    if known.max() <= 2400 and (known % 100 < 60).all():
        return values // 100 * 3600 + values % 100 * 60
    return None


def _from_digits(values: Floats) -> Floats:
    month, day, hour, minute, second = (values // 10**power % 100 for power in (8, 6, 4, 2, 0))
    clock = np.where((hour <= 24) & (minute < 60), 3600 * hour + 60 * minute + second, np.nan)
    return from_parts(values // 1e10, month, day) + clock
