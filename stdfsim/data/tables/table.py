"""The chosen columns of a file as numbers, checked and with incomplete rows dropped."""

from collections.abc import Callable, Sequence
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


@dataclass(frozen=True)
class Columns:
    """The chosen columns before they are lined up: each has the rows of its own file."""

    source: str
    names: tuple[str, ...]
    values: tuple[Floats, ...]  # NaN where missing
    bodies: tuple[int, ...]  # which of the files each comes from
    lower: tuple[str, ...]
    left_out: dict[str, str]
    notices: Notices
    file_columns: tuple[str, ...]
    positions: tuple[int, ...]

    def index(self, name: str) -> int:
        return _index_in_use(name, self.file_columns, self.positions)


def make_table(bodies: Sequence[Body], options: TableOptions) -> tuple[Table, Ints]:
    """From files whose rows match. With the table come the indices of the rows that it keeps."""
    columns = read_columns(bodies, options)
    return complete_rows(columns, [bodies[each].rows for each in columns.bodies])


def read_columns(bodies: Sequence[Body], options: TableOptions, fewest: int = 2) -> Columns:
    source = " and ".join(dict.fromkeys(body.source for body in bodies))
    with about(source):
        candidates = candidates_of(bodies, options)
        positions, left_out = choose(candidates, options.columns, fewest)
    file_columns = tuple(each.column.name for each in candidates)
    names = tuple(file_columns[j] for j in positions)
    used = [candidates[j] for j in positions]

    values, owners = {}, {}
    for at, body in enumerate(bodies):
        own = {j: each for j, each in enumerate(used) if each.body is body}
        elsewhere = shown_mark(each.readings for each in own.values())
        with about(body.source):
            for j, each in own.items():
                values[j], owners[j] = _numbers(each, elsewhere), at
    notices = _gathered(bodies)
    times = {each.column.name for each in candidates if each.column.tells_time}
    if others := {name: why for name, why in left_out.items() if name not in times}:
        notices.append(f"columns left out: {with_reasons(others)}")
    with about(source):
        negated = sorted({_index_in_use(name, file_columns, positions) for name in options.lower})
    if not options.columns:
        for j, name in enumerate(names):
            present = values[j][~np.isnan(values[j]), None]
            notices.extend(checks.suspected_counters(present, [name]) if len(present) > 1 else ())
    return Columns(
        source=source,
        names=names,
        values=tuple(values[j] for j in range(len(used))),
        bodies=tuple(owners[j] for j in range(len(used))),
        lower=tuple(names[j] for j in negated),
        left_out=left_out,
        notices=notices,
        file_columns=file_columns,
        positions=tuple(positions),
    )


def complete_rows(
    columns: Columns, rows: Sequence[Ints], when: Callable[[int], str] | None = None
) -> tuple[Table, Ints]:
    """Of columns that are lined up. With the table come the indices of the rows that it keeps.

    `rows` has each column's row numbers in its file, and `when` writes the time of a row.
    """
    names, values = columns.names, np.column_stack(columns.values)
    notices = Notices(columns.notices, columns.notices.warnings)
    gaps = np.isnan(values)
    dropped = gaps.any(axis=1)
    kept = np.flatnonzero(~dropped)
    if dropped.any():
        row = int(dropped.argmax())
        j = int(gaps[row].argmax())
        notices.append(
            f"dropped {dropped.sum():,} of {len(values):,} rows for a missing value, first "
            f"{f'at {when(row)}' if when else f'row {rows[j][row]}'} (column {shown(names[j])})"
        )
        values = values[kept]
    with about(columns.source):
        checks.check_complete(gaps, names)
        checks.check_varying(values, names)
        checks.check_totals(values, rows[0][kept[-1]])

    negated = [name in columns.lower for name in names]
    values[:, negated] = 0.0 - values[:, negated]
    table = Table(
        source=columns.source,
        columns=names,
        values=values,
        rows_dropped=int(dropped.sum()),
        lower=columns.lower,
        left_out=columns.left_out,
        notices=tuple(notices),
        warnings=tuple(notices.warnings),
        file_columns=columns.file_columns,
        positions=columns.positions,
    )
    return table, kept


def _gathered(bodies: Sequence[Body]) -> Notices:
    """Each notice once, as the series of one file share many."""
    several = len({body.source for body in bodies}) > 1
    named = [(f"{body.source}: " * several, body.notices) for body in bodies]
    return Notices(
        dict.fromkeys(prefix + text for prefix, said in named for text in said),
        dict.fromkeys(prefix + text for prefix, said in named for text in said.warnings),
    )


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
