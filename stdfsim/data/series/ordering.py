"""Rows in time order, and the gaps between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.cadence import cadences

_SORTED = 0.98


@dataclass(frozen=True)
class Series:
    values: Floats
    clock: Floats  # seconds since 1970 if `dated`, else a count
    places: Ints  # among the rows in time order, complete or not, but for those of a finer cadence
    dated: bool
    longest_step: float  # A longer one is a gap.
    days: Floats | None = None  # as written, if not those of UTC

    @cached_property
    def segments(self) -> Ints:
        """The index at which each unbroken stretch starts."""
        return starts(np.diff(self.clock) > self.longest_step)

    @property
    def calendar(self) -> Floats:
        """Times that lie in each row's day as it is written."""
        return self.clock if self.days is None else self.days

    def take(self, rows: Ints | Mask) -> "Series":
        days = None if self.days is None else self.days[rows]
        values, clock, places = self.values[rows], self.clock[rows], self.places[rows]
        return replace(self, values=values, clock=clock, places=places, days=days)


def starts(breaks: Mask) -> Ints:
    """Of the stretches, given where two neighbours are apart."""
    return np.append(0, np.flatnonzero(breaks) + 1)


def in_order(
    values: Floats, kept: Ints, times: Floats, dated: bool, days: Floats | None = None
) -> Series:
    """`times` and `days` are those of all rows, and `values` those of the rows `kept`."""
    steps, places, clock = np.diff(times), kept, times[kept]
    if (steps <= 0).any():
        # Rows that share a time stay as they came, or reversed if the newest is first.
        forward = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
        order = np.lexsort((forward * np.arange(len(times)), times))
        days = None if days is None else days[order]
        row_of = np.full(len(times), -1)
        row_of[kept] = np.arange(len(kept))
        places = np.flatnonzero(row_of[order] >= 0)
        rows = row_of[order][places]
        values, clock = values[rows], clock[rows]
        same_time = np.diff(clock) == 0
        if same_time.sum() >= 10 and looks_sorted(values, same_time):
            values = values[np.lexsort((np.random.default_rng(0).random(len(clock)), clock))]
    days = None if days is None else days[places]
    if dated and np.ptp(places) >= len(places):
        places = _at_own_cadence(places, clock)
    return Series(values, clock, places, dated, longest_step(clock), days)


def _at_own_cadence(places: Ints, clock: Floats) -> Ints:
    """The rows of a column that is read more often are no missing values of the others."""
    steps, skips = np.diff(clock), np.diff(places)
    cadence = cadences(steps[steps > 0])
    if np.isfinite(cadence).any():
        skips = np.ceil(skips / np.quantile(skips, 0.1, method="lower")).astype(np.int64)
        most = np.round(steps[steps > 0] / cadence).clip(1)
        skips[steps > 0] = np.fmin(skips[steps > 0], most)
    return np.append(0, skips.cumsum())


def looks_sorted(values: Floats, among: Mask | slice = slice(None)) -> bool:
    """Whether the steps `among` run one way in a column, or in the rows' sums or extremes."""
    if len(values) > 5000 and isinstance(among, slice):
        values = values[:: len(values) // 2000]
    for key in (*values.T, values.sum(axis=1), values.max(axis=1), values.min(axis=1)):
        steps = np.diff(key)[among]
        up, down = int((steps > 0).sum()), int((steps < 0).sum())
        if max(up, down) >= _SORTED * (up + down) > 0:
            return True
    return False


def stacked(clock: Floats) -> int:
    """How many rows share a time, if that varies far less than counts of events do, and else 1."""
    counts = np.diff(starts(np.diff(clock) > 0), append=len(clock))
    return int(np.median(counts)) if counts.var() < (counts.mean() - 1) / 2 else 1


def usual_step(clock: Floats) -> float:
    steps = np.diff(clock)
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0


def longest_step(clock: Floats) -> float:
    """Weekends, holidays and the waits between events are no gaps."""
    steps = np.diff(clock)
    if not steps.any():
        return np.inf
    usual, long = np.quantile(steps[steps > 0], [0.5, 0.9], method="lower")
    return float(max(7 * usual, 4 * long))
