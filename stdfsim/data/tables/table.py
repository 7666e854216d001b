"""The chosen columns of a file as numbers, checked and with incomplete rows dropped."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.tables import checks
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.choice import Candidate, candidates_of, choose, with_reasons
from stdfsim.data.tables.codes import find_codes, suspected_codes
from stdfsim.data.tables.decimals import find_mark, shown_marks
from stdfsim.data.tables.directions import is_direction
from stdfsim.data.tables.numbers import coded_as_missing
from stdfsim.data.tables.options import WAY_OUT, TableOptions, about, find_name
from stdfsim.data.tables.roles import MARKED_NUMBERS
from stdfsim.data.tables.strays import refuse_strays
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
    fewest: int  # columns that the caller can work with

    def index(self, name: str) -> int:
        return _index_in_use(name, self.file_columns, self.positions)


def read_columns(bodies: Sequence[Body], options: TableOptions, fewest: int = 2) -> Columns:
    source = " and ".join(dict.fromkeys(body.source for body in bodies))
    with about(source):
        candidates = candidates_of(bodies, options)
        positions, left_out = choose(candidates, options.columns, fewest)
    file_columns = tuple(each.column.name for each in candidates)
    names = tuple(file_columns[j] for j in positions)
    used = [candidates[j] for j in positions]

    values, strays, owners = {}, {}, {}
    for at, body in enumerate(bodies):
        own = {j: each for j, each in enumerate(used) if each.body is body}
        elsewhere = shown_marks(each.readings for each in own.values())
        with about(body.source):
            for j, each in own.items():
                (values[j], strays[j]), owners[j] = _numbers(each, elsewhere), at
    refuse_strays([(each, strays[j]) for j, each in enumerate(used)])
    if not options.keep_codes:
        _drop_codes(used, values, options)
    notices = _gathered(bodies)
    notices.warn(*_directions(names, values, fewest))
    for name in (name for name, why in left_out.items() if why == MARKED_NUMBERS):
        notices.warn(f"column {shown(name)} holds {MARKED_NUMBERS}; to use it, {WAY_OUT}")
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
        fewest=fewest,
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
        checks.check_complete(gaps, names, columns.fewest)
        notices.warn(*checks.costly_columns(gaps, names, columns.fewest))
        checks.check_varying(values, names, columns.fewest)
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


def _numbers(candidate: Candidate, elsewhere: set[str]) -> tuple[Floats, Mask]:
    """With them come the cells that are neither finite numbers nor missing."""
    body, column, readings = candidate.body, candidate.column, candidate.readings
    mark = candidate.options.mark or find_mark(body, column, readings, elsewhere)
    values = readings.by_mark[mark]
    coded = coded_as_missing(values, candidate.na)
    name = f"column {shown(column.name)}"
    if readings.unit:
        body.notices.append(f"{name} is read without its {readings.unit} sign")
    if readings.footnotes:
        body.notices.append(f"{name} is read without {readings.footnotes:,} footnote marks")
    return np.where(coded, np.nan, values), ~(np.isfinite(values) | readings.missing | coded)


def _drop_codes(
    used: Sequence[Candidate], columns: dict[int, Floats], options: TableOptions
) -> None:
    for j, each in enumerate(used):
        values, name = columns[j], each.column.name
        for code in find_codes(values):
            coded = values == code
            values[coded] = np.nan
            each.body.notices.warn(
                f"column {shown(name)} holds {code:.9g} in {coded.sum():,} of {len(values):,} "
                "rows, apart from its other values, so that is taken as a code for missing; "
                f"{option('keep_codes', True)} takes it as a number"
            )
        for code in suspected_codes(values[~np.isnan(values)]):
            advice = option("na", [*options.na, f"{name}={code + 0.0:.15g}"])
            each.body.notices.warn(
                f"column {shown(name)} holds {code + 0.0:.9g} in {(values == code).sum():,} of "
                f"{len(values):,} rows, unlike the values around it, and that is used as a "
                f"number; if it means a missing value, give {advice}"
            )


def _directions(names: Sequence[str], columns: dict[int, Floats], fewest: int) -> Iterator[str]:
    present = {names[j]: values[~np.isnan(values)] for j, values in columns.items()}
    angles = [name for name in names if is_direction(name, present[name])]
    others = [name for name in names if name not in angles]
    advice = checks.advise(others, fewest, "leaves it out")
    for name in angles:
        yield (
            f"column {shown(name)} seems to be a direction, which has no extremes, as 359° is next "
            f"to 0°{advice}"
        )
