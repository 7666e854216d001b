"""Series side by side, at the times that all of them have."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.cadence import main_cadence
from stdfsim.data.series.clock import Clock
from stdfsim.data.series.dates import as_stamps, written
from stdfsim.data.series.options import DAY, Step
from stdfsim.data.series.ordering import usual_step
from stdfsim.data.tables.cells import Notices
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError
from stdfsim.spelling import option

_FEW_REPEATS = 0.05  # such as the hour that comes twice when clocks go back


def join(clocks: Sequence[Clock], notices: Notices) -> tuple[Clock, list[Ints]]:
    """The times that all of the clocks have, and where each has them."""
    dated = all(clock.dated for clock in clocks)
    show = written if dated else "{:g}".format
    if dated and not all(clock.zone for clock in clocks):
        clocks = [clock.by_day() for clock in clocks]
    if dated:
        clocks = _matched(clocks, notices)
    firsts = [_first_rows(clock, show, notices) for clock in clocks]
    common = _common([times for times, _ in firsts])
    if len(common) < MIN_ROWS:
        spans = [
            f"{clock.source} runs from {show(times[0])} to {show(times[-1])}"
            for clock, (times, _) in zip(clocks, firsts, strict=True)
        ]
        step = max(main_cadence(times) or np.inf for times, _ in firsts)
        if dated and len(_common([np.unique(times // step) for times, _ in firsts])) >= MIN_ROWS:
            spans.append(f"{option('resample', str(Step.nearest(step)))} brings them to one step")
        else:
            spans.append(
                "files are read as one record only if they have the same columns and do not "
                f"overlap; to chain others, {WAY_OUT}"
            )
        raise InputError(
            f"the series have {len(common)} times in common, and at least {MIN_ROWS} are needed: "
            + "; ".join(dict.fromkeys(spans))
        )
    for clock in clocks:
        rows, alone = len(clock.rows), len(clock.rows) - len(common)
        say = notices.warn if 2 * alone > rows else notices.append
        said = f"{clock.source}: joined on the time; {alone:,} of its {rows:,} rows had no partner"
        if said not in notices:
            say(said)
    where = [rows[np.searchsorted(times, common)] for times, rows in firsts]
    return replace(clocks[0].take(where[0]), dated=dated), where


def _common(times: Sequence[Floats]) -> Floats:
    """Of sets of distinct times."""
    return reduce(lambda a, b: np.intersect1d(a, b, assume_unique=True), times)


def _matched(clocks: Sequence[Clock], notices: Notices) -> Sequence[Clock]:
    """One provider dates a month by its first day and another by its last; so too with days."""
    steps = [usual_step(np.sort(clock.times)) / DAY for clock in clocks]
    if all(0.9 < step < 1.1 for step in steps):
        unit, code = "day", "D"
    elif all(27 < step < 32 for step in steps):
        unit, code = "month", "M"
    else:
        return clocks
    exact = [clock.times for clock in clocks]
    rough = [as_stamps(c.days).astype(f"M8[{code}]").astype("M8[s]").astype(float) for c in clocks]
    exactly, roughly = (len(_common([*map(np.unique, each)])) for each in (exact, rough))
    if roughly <= exactly:
        return clocks
    notices.warn(
        f"the series give different times within a {unit}, so rows of the same {unit} are joined"
    )
    return [Clock.plain(t, True, c.rows, c.source) for c, t in zip(clocks, rough, strict=True)]


def _first_rows(
    clock: Clock, show: Callable[[float], str], notices: Notices
) -> tuple[Floats, Ints]:
    """The times in order, and the first row that has each."""
    times, first, counts = np.unique(clock.times, return_index=True, return_counts=True)
    if repeats := len(clock.times) - len(times):
        example = show(times[counts.argmax()])
        doubt = f"{clock.source}: {repeats:,} rows repeat a time, such as {example}"
        if repeats > _FEW_REPEATS * len(clock.times):
            raise InputError(
                f"{doubt}, so their partners in other series are unclear; keep one series with "
                f"{option('where')}, or one value for each time with {option('resample')}"
            )
        notices.warn(f"{doubt}; the first row of each time is used")
    return times, first
