"""A long table, in which one column says to which station or asset each row belongs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from stdfsim.data.series.clock import Clock
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.series.splitting import position
from stdfsim.data.series.time_columns import labels
from stdfsim.data.tables.cells import Body, Cells
from stdfsim.data.tables.options import about, find_name, fold
from stdfsim.data.tables.table import Columns, read_columns
from stdfsim.errors import InputError
from stdfsim.limits import MAX_DIMENSION
from stdfsim.settings import shown
from stdfsim.spelling import option


def pivoted(
    bodies: Sequence[Body], clocks: Sequence[Clock], options: RecordOptions, fewest: int
) -> tuple[Columns, list[Clock]]:
    """A column for each label and measurement. `columns` and `lower` may name either, or both."""
    pivot, bodies, series = str(options.pivot), list(bodies), {}
    for at, body in enumerate(bodies):
        if (j := position(pivot, body)) is not None:
            series[at] = labels(body.columns[j].cells)
            text = Cells.of_text(pa.repeat("label", len(body.rows)))  # even if they are numbers
            columns = [*body.columns]
            columns[j] = replace(columns[j], cells=text, tells_time=True)
            bodies[at] = replace(body, columns=columns)
    known = {fold(label) for names, _ in series.values() for label in names}
    of_series = {
        word
        for word in (*options.columns, *options.lower)
        if not any(fold(word) == fold(c.name) for body in bodies for c in body.columns)
        and any(fold(" ".join(word.split()[:n])) in known for n in range(1, len(word) + 1))
    }
    measurements = {
        key: tuple(word for word in getattr(options, key) if word not in of_series)
        for key in ("columns", "lower")
    }
    long = read_columns(bodies, options.model_copy(update=measurements), 1)

    clocks, wide = list(clocks), []
    for at, clock in enumerate(tuple(clocks)):
        own = [j for j, body in enumerate(long.bodies) if body == at]
        if at not in series:
            wide += [(long.names[j], "", j, long.values[j], at) for j in own]
            continue
        stations, which = series[at]
        groups = np.split(which.argsort(kind="stable"), np.bincount(which).cumsum()[:-1])
        for label, rows in zip(stations, groups, strict=True):
            if not label:
                long.notices.warn(f"{len(rows):,} rows have nothing in column {shown(pivot)}")
                continue
            clocks.append(replace(clock.take(rows), source=f"{pivot} {shown(label)}"))
            for j in own:
                name = f"{label} {long.names[j]}" if len(own) > 1 else label
                wide.append((name, label, j, long.values[j][rows], len(clocks) - 1))

    def meant(word: str) -> list[int]:
        fits = [i for i, (_, label, *_) in enumerate(wide) if fold(label) == fold(word)]
        return fits or [find_name(word, [name for name, *_ in wide])]

    with about(long.source):
        lower = {wide[i][0] for word in options.lower if word in of_series for i in meant(word)}
        if chosen := [i for word in options.columns if word in of_series for i in meant(word)]:
            wide = [wide[i] for i in dict.fromkeys(chosen)]
        if not fewest <= len(wide) <= MAX_DIMENSION:
            raise InputError(
                f"{option('pivot', pivot)} gives {len(wide):,} series, where {fewest} to "
                f"{MAX_DIMENSION} are needed; choose with {option('where')} or {option('columns')}"
            )
    names, _, measured, values, owners = zip(*wide, strict=True)
    lower |= {name for name, j in zip(names, measured, strict=True) if long.names[j] in long.lower}
    return replace(
        long,
        names=names,
        values=values,
        bodies=owners,
        lower=tuple(name for name in names if name in lower),
        fewest=fewest,
        file_columns=names,
        positions=tuple(range(len(names))),
    ), clocks
