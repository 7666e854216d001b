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
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import fold
from stdfsim.errors import InputError

_FEW_REPEATS = 0.05  # such as the hour that comes twice when clocks go back


def join(clocks: Sequence[Clock], notices: Notices) -> tuple[Floats, list[Ints]]:
    """The times that all of the clocks have, and where each has them."""
    dated = all(clock.dated for clock in clocks)
    show = written if dated else "{:g}".format
    if dated:
        clocks = _matched(clocks, notices)
    firsts = [_first_rows(clock, show, notices) for clock in clocks]
    common = reduce(np.intersect1d, (times for times, _ in firsts))
    if len(common) < MIN_ROWS:
        spans = (
            f"{clock.source} runs from {show(times[0])} to {show(times[-1])}"
            for clock, (times, _) in zip(clocks, firsts, strict=True)
        )
        raise InputError(
            f"the files have {len(common)} times in common, and at least {MIN_ROWS} are needed: "
            + "; ".join(spans)
        )
    for clock in clocks:
        rows, alone = len(clock.rows), len(clock.rows) - len(common)
        say = notices.warn if 2 * alone > rows else notices.append
        say(f"{clock.source}: joined on the time; {alone:,} of its {rows:,} rows had no partner")
    return common, [rows[np.searchsorted(times, common)] for times, rows in firsts]


def _matched(clocks: Sequence[Clock], notices: Notices) -> Sequence[Clock]:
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
    notices.warn(
        f"the files give different times within a {unit}, so rows of the same {unit} are joined"
    )
    return [replace(clock, times=floored(clock.times)) for clock in clocks]


def _first_rows(
    clock: Clock, show: Callable[[float], str], notices: Notices
) -> tuple[Floats, Ints]:
    """The times in order, and the first row that has each."""
    times, first, counts = np.unique(clock.times, return_index=True, return_counts=True)
    if repeats := len(clock.times) - len(times):
        example = show(times[counts.argmax()])
        doubt = f"{clock.source}: {repeats:,} rows repeat a time, such as {example}"
        if repeats > _FEW_REPEATS * len(clock.times):
            raise InputError(f"{doubt}, so their partners in other files are unclear")
        notices.warn(f"{doubt}; the first row of each time is used")
    return times, first


def told_apart(bodies: Sequence[Body]) -> list[Body]:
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
