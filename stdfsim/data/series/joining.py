"""Several files, side by side at the times that all of them have."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.clock import Clock
from stdfsim.data.series.dates import as_stamps, written
from stdfsim.data.series.options import DAY
from stdfsim.data.series.ordering import usual_step
from stdfsim.data.tables.cells import Body
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import fold
from stdfsim.errors import InputError

_FEW_REPEATS = 0.05  # such as the hour that comes twice when clocks go back


def join(bodies: Sequence[Body], clocks: Sequence[Clock]) -> tuple[list[Body], Clock]:
    dated = all(clock.dated for clock in clocks)
    show = written if dated else "{:g}".format
    if dated:
        clocks = _matched(bodies[0], clocks)
    firsts = [_first_rows(*pair, show) for pair in zip(bodies, clocks, strict=True)]
    common = reduce(np.intersect1d, (times for times, _ in firsts))
    if len(common) < MIN_ROWS:
        spans = (
            f"{body.source} runs from {show(times[0])} to {show(times[-1])}"
            for body, (times, _) in zip(bodies, firsts, strict=True)
        )
        raise InputError(
            f"the files have {len(common)} times in common, and at least {MIN_ROWS} are needed: "
            + "; ".join(spans)
        )
    joined = []
    for body, (times, rows) in zip(_told_apart(bodies), firsts, strict=True):
        alone = len(body.rows) - len(common)
        say = body.notices.warn if 2 * alone > len(body.rows) else body.notices.append
        say(f"joined on the time; {alone:,} of its {len(body.rows):,} rows had no partner")
        joined.append(body.take(rows[np.searchsorted(times, common)]))
    return joined, Clock(common, dated)


def _matched(body: Body, clocks: Sequence[Clock]) -> Sequence[Clock]:
    """One provider dates a month by its first day and another by its last; so too with days."""
    times = [np.unique(clock.times[np.isfinite(clock.times)]) for clock in clocks]
    steps = [usual_step(each) / DAY for each in times]
    if all(0.9 < step < 1.1 for step in steps):
        unit, code = "day", "D"
    elif all(27 < step < 32 for step in steps):
        unit, code = "month", "M"
    else:
        return clocks

    def floored(seconds: Floats) -> Floats:
        stamps = as_stamps(np.nan_to_num(seconds)).astype(f"M8[{code}]").astype("M8[s]")
        return np.where(np.isnan(seconds), np.nan, stamps.astype(np.int64))

    exactly, roughly = (len(reduce(np.intersect1d, each)) for each in (times, map(floored, times)))
    if roughly <= exactly:
        return clocks
    body.notices.warn(
        f"the files give different times within a {unit}, so rows of the same {unit} are joined"
    )
    return [Clock(floored(clock.times), True) for clock in clocks]


def _first_rows(body: Body, clock: Clock, show: Callable[[float], str]) -> tuple[Floats, Ints]:
    """The file's times in order, and the first row that has each."""
    known = np.flatnonzero(np.isfinite(clock.times))
    if unread := len(body.rows) - len(known):
        row = body.rows[np.isnan(clock.times).argmax()]
        body.notices.warn(f"{unread:,} rows have no time that can be read, first row {row}")
    times, first, counts = np.unique(clock.times[known], return_index=True, return_counts=True)
    if repeats := len(known) - len(times):
        doubt = f"{repeats:,} rows repeat a time, such as {show(times[counts.argmax()])}"
        if repeats > _FEW_REPEATS * len(known):
            raise InputError(
                f"{body.source}: {doubt}, so their partners in other files are unclear"
            )
        body.notices.warn(f"{doubt}; the first row of each time is used")
    return times, known[first]


def _told_apart(bodies: Sequence[Body]) -> list[Body]:
    """A name that several files use gets the file's name before it."""
    uses = Counter(name for body in bodies for name in {fold(c.name) for c in body.columns})
    labels = [Path(body.source.split(", ")[0]).stem for body in bodies]
    if len(set(labels)) < len(labels):
        labels = [body.source for body in bodies]
    return [
        replace(
            body,
            columns=[
                replace(c, name=f"{label} {c.name}")
                if uses[fold(c.name)] > 1 and not c.tells_time
                else c
                for c in body.columns
            ],
        )
        for body, label in zip(bodies, labels, strict=True)
    ]
