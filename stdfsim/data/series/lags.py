"""The test for misalignment: whether the extremes of two columns agree better at a lag."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np
from scipy.special import stdtr

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.cadence import main_cadence
from stdfsim.data.series.options import DAY, WEEK, YEAR, Gap
from stdfsim.data.series.ordering import Series
from stdfsim.settings import shown
from stdfsim.spelling import option

# Of one-sided tests that must all reject, which is far rarer. Both are shared out among the pairs.
_LEVEL_AGAINST_NO_LAG, _LEVEL_AGAINST_FAR_LAGS = 0.01, 0.06
_GAIN = 0.05  # the least rise of the agreement that is worth a warning
_FEWEST_BLOCKS = 6
_MOST_PAIRS, _MOST_LAGS, _MOST_EXTREMES = 300, 1560, 10_000
_WORK = 2e7  # extremes times lags times pairs


def misalignment(
    series: Series, names: Sequence[str], given: dict[int, Gap], ignored: float = 0
) -> Iterator[str]:
    """`given` are the lags already removed. Lags of up to `ignored` seconds do no harm."""
    steps = np.diff(series.clock)
    if len(names) < 2 or len(steps) < 30 or (steps == 0).mean() > 0.05:
        return
    step = main_cadence(series.clock[:100_000]) if series.dated else None
    reach, far = _reach(step)
    reach = min(reach, len(steps) // 10)
    by_rows = step is None or step > 27 * DAY or _working_days(series.clock, step)
    slots = np.diff(series.places) if step is None else np.round(steps / step)
    if by_rows and step and step < 27 * DAY:
        slots = np.where(steps > series.longest_step, slots, 1)
    # A long gap is cut short, but stays too long for any lag to cross.
    places = np.append(0, slots.clip(0, reach + 1).cumsum()).astype(np.int64) + reach + far
    found = _best_lags(series.values, places, reach, far)
    if not found or (step and max(abs(lag) for lag in found.values()) * step <= ignored):
        return

    lags = dict(given)
    for j, lag in found.items():
        before = given.get(j, Gap(0, by_rows))
        in_rows = before.in_rows or step is None
        size = lag * (1 if in_rows else step or 1)
        lags[j] = Gap(size + before.size * (in_rows == before.in_rows), in_rows)
    j, lag = next(iter(found.items()))
    late = Gap(abs(lag) * (1 if by_rows else step or 1), by_rows)
    unit = f" row{'s' * (late.size > 1)}" * by_rows
    remedy = option("lag", {names[j]: str(lag) for j, lag in sorted(lags.items())})
    yield (
        f"the extremes of {shown(names[j])} come {late}{unit} {'after' if lag > 0 else 'before'} "
        f"those of {'the other columns' if len(names) > 2 else shown(names[0])}, so the rows show "
        f"too little dependence; if a time zone, a stamp or a travel time is the cause, remove "
        f"the lag with {remedy}"
    )


def _reach(step: float | None) -> tuple[int, int]:
    """The most steps to look at, and a shift that keeps the hour, the weekday or the season."""
    if step is None or 0.9 * DAY < step < 1.1 * DAY:
        return 7, 28
    if step < DAY:
        reach = min(max(round(26 * 3600 / step), 4), _MOST_LAGS)
        return reach, min(round(WEEK / step), 7 * _MOST_LAGS)
    return max(round(WEEK / step), 1), max(round(YEAR / step), 3)


def _working_days(times: Floats, step: float) -> bool:
    """Whether the row after Friday's is Monday's."""
    rows = np.bincount((times // DAY % 7).astype(np.int64), minlength=7)
    return abs(step / DAY - 1) < 0.1 and (rows > 0.1 * rows.max()).sum() in (5, 6)


def _best_lags(values: Floats, places: Ints, reach: int, far: int) -> dict[int, int]:
    """How many steps each column is behind the first one that it is linked with, where not 0."""
    n, d = values.shape
    pairs = list(islice(combinations(range(d), 2), _MOST_PAIRS))
    top = int(min(n // 5, _MOST_EXTREMES, max(_WORK / (reach * len(pairs)), 300)))
    scores = np.zeros((d, places[-1] + reach + far + 1), np.float32)
    for j, column in enumerate(values.T):
        threshold = np.partition(column, -top - 1)[-top - 1]
        rows = np.flatnonzero(column > threshold)
        above = len(rows) - np.searchsorted(np.sort(column[rows]), column[rows])
        scores[j, places[rows]] = np.minimum(np.log((len(rows) + 1) / above), 3)
    links = [(*_best_lag(scores[i], scores[j], reach, far, len(pairs)), i, j) for i, j in pairs]

    # The strongest links first, so that two gauges that agree are moved together.
    group, behind = np.arange(d), np.zeros(d, np.int64)
    for strength, lag, i, j in sorted(links, reverse=True):
        if strength and group[i] != group[j]:
            kept, moved, lag = (i, j, lag) if group[i] < group[j] else (j, i, -lag)
            members = group == group[moved]
            behind[members] += behind[kept] + lag - behind[moved]
            group[members] = group[kept]
    return {j: int(lag) for j, lag in enumerate(behind) if lag}


def _best_lag(a: Floats, b: Floats, reach: int, far: int, pairs: int) -> tuple[float, int]:
    """The agreement of two columns' scores and its lag, or 0 if it is not significant."""
    rows = np.flatnonzero(a)
    if not len(rows) or not b.any():
        return 0.0, 0
    own = a[rows]
    lags = np.arange(-reach, reach + 1)
    agreement = np.array([np.minimum(own, b[rows + lag]).sum() for lag in lags]) / own.sum()
    best = int(lags[agreement.argmax()])
    # One event has many extreme rows, so it is blocks that count as evidence, and not rows.
    length = max(np.count_nonzero(x) / np.count_nonzero(np.diff(x > 0)) * 2 for x in (a, b))
    blocks = np.unique(rows // (2 * length), return_inverse=True)[1]
    tried = max(len(lags) / length, 1)  # Lags within a cluster's length agree alike.

    def exceeds(lag: int, other: int, level: float) -> bool:
        at_lag, at_other = (np.minimum(own, b[rows + each]) for each in (lag, other))
        gains = np.bincount(blocks, at_lag - at_other)
        if len(gains) < _FEWEST_BLOCKS or gains.sum() < _GAIN * own.sum():
            return False
        t = gains.mean() / max(gains.std(), 1e-9) * np.sqrt(len(gains) - 1)
        return bool(stdtr(len(gains) - 1, -t) < level / pairs)

    # A daily or weekly cycle that peaks later in one column agrees as well weeks apart.
    def beyond_cycles(lag: int) -> float:
        before, at, after = (np.minimum(own, b[rows + lag + by]).sum() for by in (-far, 0, far))
        return float(at - (before + after) / 2)

    late = exceeds(best, 0, _LEVEL_AGAINST_NO_LAG) and beyond_cycles(best) > beyond_cycles(0)
    for lag in (best, 0) if late else (0,):
        if all(exceeds(lag, lag + by, _LEVEL_AGAINST_FAR_LAGS / tried) for by in (-far, far)):
            return float(agreement[reach + lag]), lag
    return 0.0, 0
