"""From files to series, each with its own times: rows chosen, tables split, and files chained."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.data.series.cadence import main_cadence
from stdfsim.data.series.clock import PER_ROW, Clock, clock_of
from stdfsim.data.series.options import DAY, RecordOptions
from stdfsim.data.series.time_columns import TimeColumns, find_time, labels
from stdfsim.data.tables.cells import Body, Cells, Notices
from stdfsim.data.tables.options import about, find_name, fold
from stdfsim.data.tables.roles import name_words
from stdfsim.errors import InputError, suggest
from stdfsim.settings import shown
from stdfsim.spelling import option

Timed = tuple[Body, Clock]


def series_of(bodies: Sequence[Body], options: RecordOptions) -> list[Timed]:
    conditions: dict[str, list[str]] = {}
    for name, _, value in (condition.partition("=") for condition in options.where):
        conditions.setdefault(name, []).append(value)
    time = () if options.by_rows else options.time
    named = {"where": conditions, "time": time, "pivot": [options.pivot] if options.pivot else []}
    for key, name in ((key, name) for key, names in named.items() for name in names):
        if all(position(name, body) is None for body in bodies):
            if len(bodies) > 1:
                raise InputError(f"{option(key)}: none of the files has a column {shown(name)}")
            with about(f"{bodies[0].source}: {option(key)}"):
                find_name(name, [column.name for column in bodies[0].columns])

    timed: list[Timed] = []
    for body in bodies:
        with about(body.source):
            body = _where(body, conditions)
            wanted = [j for name in time if (j := position(name, body)) is not None]
            marked = [j for j, column in enumerate(body.columns) if column.tells_time]
            found = find_time(body.columns, wanted or marked)
        parts = _side_by_side(body, found, options) if found and found.others else None
        timed += parts or [clock_of(body, found, options, joining=len(bodies) > 1)]
    if len(bodies) > 1:
        timed = list(_chained(timed, options))
    return _told_apart(timed) if len(timed) > 1 else timed


def position(name: str, body: Body) -> int | None:
    try:
        return find_name(name, [column.name for column in body.columns])
    except InputError:
        return None


def _where(body: Body, conditions: dict[str, list[str]]) -> Body:
    for name, values in conditions.items():
        if (j := position(name, body)) is None:
            continue
        known, which = labels(body.columns[j].cells)
        keys = [_key(label) for label in known]
        wanted = [w for v in values for w in ([v] if _key(v) in keys else v.split(","))]
        for value in (value for value in wanted if _key(value) not in keys):
            hint = suggest(value, known[:1000])[:300]
            raise InputError(f"no row has {shown(value)} in column {shown(name)}; {hint}")
        kept = np.flatnonzero(np.isin(keys, [_key(value) for value in wanted])[which])
        body.notices.append(
            f"{len(kept):,} of {len(which):,} rows have {' or '.join(map(shown, wanted))} in "
            f"column {shown(body.columns[j].name)}"
        )
        body = body.take(kept)
    return body


def _key(label: str) -> str:
    """007 is 7, as a workbook or a DataFrame would have it."""
    return re.sub(r"^0*(\d+)(\.0*)?$", r"\1", fold(label))


def _side_by_side(body: Body, found: TimeColumns, options: RecordOptions) -> list[Timed] | None:
    """Where each column of dates heads a series of its own, and the dates of a row differ."""
    heads = sorted([found.positions[0], *found.others])
    edges = list(pairwise([0, *heads[1:], len(body.columns)]))
    if options.by_rows or options.pivot or min(np.diff([*heads, len(body.columns)])) < 2:
        return None
    parts, names, dates = [], set(), []
    for head, (first, end) in zip(heads, edges, strict=True):
        part = replace(body, columns=body.columns[first:end])
        part = part.take(np.flatnonzero(body.columns[head].cells.filled()))
        own = find_time(part.columns)
        if own is None or head - first not in own.positions:
            return None
        parts.append((part, own))
        times = next(iter(own.readings.values()))
        dates.append(times[np.isfinite(times)])
        beside = {word for c in body.columns[head + 1 : end] for word in name_words(c.name).split()}
        words = name_words(body.columns[head].name).split() if body.columns[head].named else []
        names.add(" ".join(w for w in words if w not in beside and not w.isdigit()))
    if not _are_own_dates(dates, named_alike=len(names - {""}) < 2):
        return None
    body.notices.append(
        f"the file has {len(parts)} series side by side, each with its own times; "
        f"{option('time', body.columns[heads[0]].name)} pairs them by row instead"
    )
    timed = [clock_of(part, own, options, joining=True) for part, own in parts]
    return [
        (part, replace(clock, source=f"series {number} of {body.source}"))
        for number, (part, clock) in enumerate(timed, 1)
    ]


def _are_own_dates(dates: Sequence[Floats], named_alike: bool) -> bool:
    """Unlike the start and the end of an event, or the day of each column's annual maximum."""
    first, *others = dates
    if all(np.array_equal(first, each) for each in others):
        return False
    for each in dates:
        steps = np.diff(each)
        in_order = max((steps > 0).mean(), (steps < 0).mean()) > 0.98 if len(steps) else False
        if not (in_order or named_alike) or (main_cadence(each) or np.inf) > 100 * DAY:
            return named_alike and all(np.isin(each, first).mean() > 0.5 for each in others)
    shifts = (np.subtract(*np.intersect1d(first, each, False, True)[1:]) for each in others)
    return named_alike or any(len(np.unique(shift)) > 1 for shift in shifts)


def _chained(timed: Sequence[Timed], options: RecordOptions) -> Iterator[Timed]:
    """Files with the same columns are one record if their times do not overlap."""
    alike: dict[tuple[str, ...], list[Timed]] = {}
    for body, clock in timed:
        alike.setdefault(tuple(sorted(fold(c.name) for c in body.columns)), []).append(
            (body, clock)
        )
    for group in alike.values():
        ordered = sorted(group, key=lambda each: each[1].times.min())
        spans = [(clock.times.min(), clock.times.max()) for _, clock in ordered]
        follow = all(before[1] <= after[0] for before, after in pairwise(spans))
        follow = follow or _take_turns([np.unique(clock.times) for _, clock in ordered])
        long = options.pivot and position(options.pivot, group[0][0]) is not None
        yield from (
            [_one_record(ordered, bool(long))] if len(group) > 1 and (follow or long) else group
        )


def _take_turns(times: Sequence[Floats]) -> bool:
    """Unlike two series that are read at other times of each day."""
    merged = np.concatenate(times)
    order = merged.argsort(kind="stable")
    files = np.arange(len(times)).repeat([*map(len, times)])[order]
    return bool(np.diff(merged[order]).all() and (np.diff(files) != 0).mean() < 0.05)


def _one_record(timed: list[Timed], long: bool) -> Timed:
    for at, ((_, before), (body, clock)) in enumerate(pairwise(timed), 1):
        # The midnight that ends one file may begin the next.
        again = clock.times == before.times.max()
        if again.sum() == 1 < len(again) and not long:
            timed[at] = body.take(np.flatnonzero(~again)), clock.take(~again)
    bodies, clocks = zip(*timed, strict=True)
    names = [body.source for body in bodies]
    source = " + ".join(names if len(names) < 4 else [names[0], "…", names[-1]])
    notices = Notices([f"{len(names)} files with the same columns are read as one record"])
    for body in bodies:
        notices.warn(*(f"{body.source}: {text}" for text in body.notices.warnings))
    # A note of the first file stands for those of the others that begin alike.
    notes = (
        text for body in bodies[::-1] for text in body.notices if text not in body.notices.warnings
    )
    notices.extend({text[:25]: text for text in notes}.values())

    by_name = [sorted(body.columns, key=lambda column: fold(column.name)) for body in bodies]
    cells = {
        id(same[0]): Cells(
            pa.concat_arrays([column.cells.text for column in same]),
            np.concatenate([column.cells.stored for column in same]),
        )
        for same in zip(*by_name, strict=True)
    }
    columns = [replace(column, cells=cells[id(column)]) for column in bodies[0].columns]
    rows = {name: np.concatenate([getattr(clock, name) for clock in clocks]) for name in PER_ROW}
    files = np.array(names, object).repeat([len(body.rows) for body in bodies])
    whole = Body(columns, rows["rows"], bodies[0].delimiter, notices, source, files)
    return whole, replace(clocks[0], source=source, **rows)


def _told_apart(timed: Sequence[Timed]) -> list[Timed]:
    """A name that several series use gets the file's name before it."""
    uses = Counter(name for body, _ in timed for name in {fold(c.name) for c in body.columns})
    for prefixes in (
        [Path(body.source.split(", ")[0]).stem for body, _ in timed],
        [body.source for body, _ in timed],
        [f"series {number}" for number in range(1, len(timed) + 1)],
    ):
        if len(set(prefixes)) == len(timed):
            break
    renamed = []
    for (body, clock), prefix in zip(timed, prefixes, strict=True):
        columns = [
            replace(c, name=f"{prefix} {c.name}")
            if uses[fold(c.name)] > 1 and not c.tells_time
            else c
            for c in body.columns
        ]
        renamed.append((replace(body, columns=columns), clock))
    return renamed
