"""The chosen columns of a file as numbers, checked and with incomplete rows dropped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.data.tables import checks
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.choice import Candidate, candidates_of, choose, with_reasons
from stdfsim.data.tables.codes import find_codes, suspected_codes
from stdfsim.data.tables.decimals import find_mark, shown_mark
from stdfsim.data.tables.numbers import coded_as_missing
from stdfsim.data.tables.options import TableOptions, about, find_name
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option


@dataclass(frozen=True)
class Table:
    source: str
    columns: tuple[str, ...]
    values: Floats  # (n, d), with the `lower` columns negated
    rows_dropped: int
    lower: tuple[str, ...]
    left_out: dict[str, str]  # why, for each column that was passed over unasked
    notices: tuple[str, ...]  # what was assumed about the file
    warnings: tuple[str, ...]  # the notices that may change the answer
    file_columns: tuple[str, ...]
    positions: tuple[int, ...]  # of `columns` among `file_columns`

    def index(self, name: str) -> int:
        """Which of the columns in use a name, or a position in the file, refers to."""
        return _index_in_use(name, self.file_columns, self.positions)

    @property
    def signs(self) -> Floats:
        """What turns `values` back into the file's."""
        return np.array([-1.0 if name in self.lower else 1.0 for name in self.columns])


def make_table(bodies: Sequence[Body], options: TableOptions) -> tuple[Table, Ints]:
    """From files whose rows match. With the table come the indices of the rows that it keeps."""
    source = " and ".join(body.source for body in bodies)
    with about(source):
        candidates = candidates_of(bodies, options)
        positions, left_out = choose(candidates, options.columns)
    file_columns = tuple(each.column.name for each in candidates)
    names = tuple(file_columns[j] for j in positions)
    used = [candidates[j] for j in positions]

    values = np.empty((len(bodies[0].rows), len(names)))
    for body in bodies:
        own = {j: each for j, each in enumerate(used) if each.body is body}
        elsewhere = shown_mark(each.readings for each in own.values())
        with about(body.source):
            for j, each in own.items():
                values[:, j] = _numbers(each, elsewhere)
    notices = _gathered(bodies)

    gaps = np.isnan(values)
    dropped = gaps.any(axis=1)
    kept = np.flatnonzero(~dropped)
    if dropped.any():
        first = used[gaps[dropped.argmax()].argmax()]
        notices.append(
            f"dropped {dropped.sum():,} of {len(values):,} rows for a missing value, first "
            f"row {first.body.rows[dropped.argmax()]} (column {shown(first.column.name)})"
        )
        values = values[kept]
    if left_out:
        notices.append(f"columns left out: {with_reasons(left_out)}")
    with about(source):
        checks.check_complete(gaps, names)
        checks.check_varying(values, names)
        checks.check_totals(values, bodies[0].rows[kept[-1]])
        negated = sorted({_index_in_use(name, file_columns, positions) for name in options.lower})
    if not options.columns:
        notices.extend(checks.suspected_counters(values, names))

    values[:, negated] = 0.0 - values[:, negated]
    table = Table(
        source=source,
        columns=names,
        values=values,
        rows_dropped=int(dropped.sum()),
        lower=tuple(names[j] for j in negated),
        left_out=left_out,
        notices=tuple(notices),
        warnings=tuple(notices.warnings),
        file_columns=file_columns,
        positions=tuple(positions),
    )
    return table, kept


def _gathered(bodies: Sequence[Body]) -> Notices:
    notices = Notices()
    for body in bodies:
        prefix = f"{body.source}: " * (len(bodies) > 1)
        notices.extend(prefix + notice for notice in body.notices)
        notices.warnings.extend(prefix + warning for warning in body.notices.warnings)
    return notices


def _index_in_use(name: str, file_columns: Sequence[str], positions: Sequence[int]) -> int:
    in_use = [file_columns[j] for j in positions]
    if name in in_use:
        return in_use.index(name)
    position = find_name(name, file_columns)
    if position not in positions:
        raise InputError(f"column {shown(name)} is not among those in use: {', '.join(in_use)}")
    return positions.index(position)


def _numbers(candidate: Candidate, elsewhere: str | None) -> Floats:
    body, column, readings = candidate.body, candidate.column, candidate.readings
    mark = candidate.options.mark or find_mark(body, column, readings, elsewhere)
    values = readings.by_mark[mark]
    name = f"column {shown(column.name)}"
    stray = np.isnan(values) & ~readings.missing
    if stray.any():
        first = stray.argmax()
        if readings.readable()[first]:
            cause = f"does not fit the column's decimal mark, '{mark}'"
        else:
            cause = f"is not a number; if it means a missing value, add it to {option('na')}"
        count = f" ({stray.sum():,} cells of the column are not numbers)" * int(stray.sum() > 1)
        raise InputError(
            f"row {body.rows[first]}, {name}: {shown(column.cells.written(first))} {cause}{count}"
        )
    values = np.where(coded_as_missing(values, candidate.na), np.nan, values)
    for row in np.flatnonzero(np.isinf(values))[:1]:
        raise InputError(
            f"row {body.rows[row]}, {name}: the value is infinite; if it means a missing value, "
            f"add {values[row]} to {option('na')}"
        )
    if readings.unit:
        body.notices.append(f"{name} is read without its {readings.unit} sign")
    if readings.footnotes:
        body.notices.append(f"{name} is read without {readings.footnotes:,} footnote marks")
    return values if candidate.options.keep_codes else _without_codes(values, name, body.notices)


def _without_codes(values: Floats, name: str, notices: Notices) -> Floats:
    for code in find_codes(values):
        coded = values == code
        values[coded] = np.nan
        notices.warn(
            f"{name} holds {code:.9g} in {coded.sum():,} of {len(values):,} rows, apart from its "
            f"other values, so that is taken as a code for missing; "
            f"{option('keep_codes', True)} takes it as a number"
        )
    for code in suspected_codes(values[~np.isnan(values)]):
        notices.warn(
            f"{name} holds {code:.9g}, which is used as a number; if it means a missing value, "
            f"add it to {option('na')}"
        )
    return values
