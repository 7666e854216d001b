"""The chosen columns of a file as numbers, checked and with incomplete rows dropped."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.limits import MAX_DIMENSION
from stdfsim.settings import shown
from stdfsim.tables.cells import Body, Column
from stdfsim.tables.checks import check_values, suspected_codes, suspected_counters
from stdfsim.tables.decimals import find_mark, shown_mark
from stdfsim.tables.numbers import Readings, coded_as_missing, read_numbers
from stdfsim.tables.options import find_name, option
from stdfsim.tables.roles import ROW_NUMBERS, reason_to_leave_out


@dataclass(frozen=True)
class Table:
    source: str
    columns: tuple[str, ...]
    values: Floats  # (n, d), with the `lower` columns negated
    rows_dropped: int
    lower: tuple[str, ...]
    left_out: dict[str, str]  # why, for each column that was passed over unasked
    notices: tuple[str, ...]  # what was assumed about the file
    file_columns: tuple[str, ...]
    positions: tuple[int, ...]  # of `columns` among `file_columns`

    def index(self, name: str) -> int:
        """Which of the columns in use a name, or a position in the file, refers to."""
        return _index_in_use(name, self.file_columns, self.positions)


def make_table(
    body: Body,
    source: str,
    columns: Sequence[str] | None,
    na: Collection[str],
    lower: Sequence[str],
    decimal: str | None,
) -> Table:
    file_columns = tuple(column.name for column in body.columns)
    readings, left_out = _named(body, columns, na) if columns else _measurements(body, na)
    names = _names_in_use(file_columns, list(readings))
    elsewhere = shown_mark(readings.values())
    values = np.empty((len(body.rows), len(names)))
    for j, (position, reading) in enumerate(readings.items()):
        column = body.columns[position]
        mark = decimal or find_mark(body, column, reading, elsewhere)
        values[:, j] = _numbers(body, column, reading, mark, na)

    gaps = np.isnan(values)
    dropped = gaps.any(axis=1)
    if dropped.any():
        row = dropped.argmax()
        body.notices.append(
            f"dropped {dropped.sum():,} of {len(values):,} rows for a missing value, first "
            f"row {body.rows[row]} (column {shown(names[gaps[row].argmax()])})"
        )
    if left_out:
        body.notices.append(f"columns left out: {_with_reasons(left_out)}")
    check_values(values, names, body.rows)
    values = values[~dropped]
    body.notices.extend(suspected_codes(values, names))
    if not columns:
        body.notices.extend(suspected_counters(values, names))

    positions = tuple(readings)
    negated = sorted({_index_in_use(name, file_columns, positions) for name in lower})
    values[:, negated] = 0.0 - values[:, negated]
    return Table(
        source=source,
        columns=names,
        values=values,
        rows_dropped=int(dropped.sum()),
        lower=tuple(names[j] for j in negated),
        left_out=left_out,
        notices=tuple(body.notices),
        file_columns=file_columns,
        positions=positions,
    )


_Choice = tuple[dict[int, Readings], dict[str, str]]


def _named(body: Body, wanted: Sequence[str], na: Collection[str]) -> _Choice:
    positions = [find_name(name, [column.name for column in body.columns]) for name in wanted]
    for position in positions:
        if positions.count(position) > 1:
            raise InputError(f"column {shown(body.columns[position].name)} is chosen twice")
    if len(positions) < 2:
        raise InputError("choose at least two columns")
    return {j: read_numbers(body.columns[j].cells, na) for j in positions}, {}


def _measurements(body: Body, na: Collection[str]) -> _Choice:
    readings, reasons = {}, {}
    for j, column in enumerate(body.columns):
        reading = read_numbers(column.cells, na)
        reasons[j] = reason_to_leave_out(column, reading)
        if reasons[j] in (None, ROW_NUMBERS):
            readings[j] = reading
    # Where every column of numbers runs through 1…n, they are ranks.
    if None in reasons.values() or len(readings) < 2:
        readings = {j: reading for j, reading in readings.items() if reasons[j] is None}
    left_out = {body.columns[j].name: str(why) for j, why in reasons.items() if j not in readings}
    if len(readings) < 2:
        found = f"only {shown(body.columns[min(readings)].name)} is" if readings else "none is"
        others = _with_reasons(left_out)
        hint = f"; left out: {others}; choose with {option('columns')}" if others else ""
        raise InputError(f"two columns of numbers are needed, and {found} usable{hint}")
    return readings, left_out


def _with_reasons(left_out: dict[str, str]) -> str:
    return ", ".join(f"{shown(name)} ({why})" for name, why in left_out.items())


def _names_in_use(file_columns: Sequence[str], positions: list[int]) -> tuple[str, ...]:
    if len(positions) > MAX_DIMENSION:
        raise InputError(
            f"{len(positions)} columns are more than the limit of {MAX_DIMENSION}; "
            f"choose some with {option('columns')}"
        )
    names = tuple(file_columns[j] for j in positions)
    for name in names:
        twins = [j + 1 for j in positions if file_columns[j] == name]
        if len(twins) > 1:
            raise InputError(
                f"columns {twins[0]} and {twins[1]} are both called {shown(name)}; rename one"
            )
    return names


def _index_in_use(name: str, file_columns: Sequence[str], positions: Sequence[int]) -> int:
    in_use = [file_columns[j] for j in positions]
    if name in in_use:
        return in_use.index(name)
    position = find_name(name, file_columns)
    if position not in positions:
        raise InputError(f"column {shown(name)} is not among those in use: {', '.join(in_use)}")
    return positions.index(position)


def _numbers(
    body: Body, column: Column, readings: Readings, mark: str, na: Collection[str]
) -> Floats:
    values = readings.by_mark[mark]
    stray = np.isnan(values) & ~readings.missing
    if stray.any():
        first = stray.argmax()
        if readings.readable()[first]:
            cause = f"does not fit the column's decimal mark, '{mark}'"
        else:
            cause = f"is not a number; if it means a missing value, add it to {option('na')}"
        count = f" ({stray.sum():,} cells of the column are not numbers)" * int(stray.sum() > 1)
        raise InputError(
            f"row {body.rows[first]}, column {shown(column.name)}: "
            f"{shown(column.cells.written(first))} {cause}{count}"
        )
    if readings.unit:
        body.notices.append(f"column {shown(column.name)} is read without its {readings.unit} sign")
    return np.where(coded_as_missing(values, na), np.nan, values)
