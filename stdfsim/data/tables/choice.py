"""Which columns are used: those that the user names, or else all measurements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from stdfsim.data.tables.cells import Body, Column
from stdfsim.data.tables.codes import find_codes
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.numbers import Readings, read_numbers
from stdfsim.data.tables.options import WAY_OUT, TableOptions, about, find_name, fold
from stdfsim.data.tables.roles import CONSTANT, ROW_NUMBERS, reason_to_doubt, reason_to_leave_out
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.limits import MAX_DIMENSION
from stdfsim.settings import shown
from stdfsim.spelling import option

_SAMPLE = 2_000  # rows


@dataclass(frozen=True)
class Candidate:
    """A column of one of the files. Its cells are read only if it comes into question."""

    body: Body
    column: Column
    na: frozenset[str]
    options: TableOptions

    @cached_property
    def readings(self) -> Readings:
        return read_numbers(self.column.cells, self.na, self.options.mark)

    def reason(self) -> str | None:
        cells = self.column.cells
        if self.column.tells_time and kind_of(cells.written(cells.filled().argmax())) is Kind.DATE:
            return "dates"  # Trying each as a number would take longer than reading it did.
        if len(cells.text) > _SAMPLE:  # Trying all of a long text as numbers takes much memory.
            some = cells.take(np.random.default_rng(0).integers(len(cells.text), size=_SAMPLE))
            readings = read_numbers(some, self.na, self.options.mark)
            if 4 * readings.readable().sum() + 100 < (~readings.missing).sum():
                return reason_to_leave_out(replace(self.column, cells=some), readings)
        return reason_to_leave_out(self.column, self.readings)

    def is_usable(self) -> bool:
        values = self.readings.values()[~self.readings.missing]
        return len(values) >= MIN_ROWS and bool(np.isfinite(values).all() and np.ptp(values))

    def doubt(self) -> str | None:
        codes = [] if self.options.keep_codes else find_codes(self.readings.values())
        return reason_to_doubt(self.column, self.readings, codes)


def candidates_of(bodies: Sequence[Body], options: TableOptions) -> list[Candidate]:
    pairs = [(body, column) for body in bodies for column in body.columns]
    names = [column.name for _, column in pairs]
    for entry in options.na:
        name = entry.rpartition("=")[0]
        if name and not any(pc.index(c.cells.text, entry).as_py() >= 0 for _, c in pairs):
            with about(option("na", entry)):
                find_name(name, names)
    return [
        Candidate(body, column, options.codes(j, names), options)
        for j, (body, column) in enumerate(pairs)
    ]


def choose(
    candidates: Sequence[Candidate], wanted: Sequence[str], fewest: int = 2
) -> tuple[list[int], dict[str, str]]:
    """The positions of the columns to use, and why each other one was passed over unasked."""
    rows = max((len(each.body.rows) for each in candidates), default=0)
    if rows < MIN_ROWS < len(candidates):
        raise InputError(
            f"too few rows: it has {rows}, and {len(candidates):,} columns; each series must be a "
            f"column, so transpose it: {WAY_OUT}"
        )
    positions, left_out = (
        (_named(candidates, wanted), {}) if wanted else _measurements(candidates, fewest)
    )
    if len(positions) < fewest:
        raise InputError("choose at least two columns")
    if len(positions) > MAX_DIMENSION:
        raise InputError(
            f"{len(positions)} columns are more than the limit of {MAX_DIMENSION}; "
            f"choose some with {option('columns')}"
        )
    for name in (candidates[j].column.name for j in positions):
        twins = [j + 1 for j in positions if candidates[j].column.name == name]
        if len(twins) > 1:
            raise InputError(
                f"columns {twins[0]} and {twins[1]} are both called {shown(name)}; rename one"
            )
    return positions, left_out


def with_reasons(left_out: dict[str, str]) -> str:
    return ", ".join(f"{shown(name)} ({why})" for name, why in left_out.items())


def _named(candidates: Sequence[Candidate], wanted: Sequence[str]) -> list[int]:
    names = [each.column.name for each in candidates]
    in_full = {fold(each.column.full_name): j for j, each in enumerate(candidates)}
    for name in ("", *names):
        in_full.pop(fold(name), None)
    positions = [in_full[fold(w)] if fold(w) in in_full else find_name(w, names) for w in wanted]
    for position in positions:
        if positions.count(position) > 1:
            raise InputError(f"column {shown(names[position])} is chosen twice")
    return positions


def _measurements(candidates: Sequence[Candidate], fewest: int) -> tuple[list[int], dict[str, str]]:
    reasons = [each.reason() for each in candidates]
    used = [j for j, reason in enumerate(reasons) if reason is None]
    ranks = [j for j, reason in enumerate(reasons) if reason == ROW_NUMBERS]
    if not used and len(ranks) > 1:  # Where every column of numbers runs through 1…n
        used = ranks
    doubts = {j: doubt for j in used if (doubt := candidates[j].doubt())}
    if len(used) - len(doubts) < fewest:
        doubts = {j: doubt for j, doubt in doubts.items() if doubt == CONSTANT}
    used = [j for j in used if j not in doubts]
    left_out = {
        each.column.name: str(reasons[j] or doubts[j])
        for j, each in enumerate(candidates)
        if j not in used
    }
    if len(used) < fewest:
        found = f"only {shown(candidates[used[0]].column.name)} is" if used else "none is"
        others = with_reasons(left_out)
        hint = f"; left out: {others}" * bool(others) + f"; {_way_on(candidates, used, fewest)}"
        needed = "two columns of numbers are" if fewest > 1 else "a column of numbers is"
        raise InputError(f"{needed} needed, and {found} usable{hint}")
    return used, left_out


def _way_on(candidates: Sequence[Candidate], used: list[int], fewest: int) -> str:
    """Columns that were left out are offered only if naming them would work."""
    spare = [j for j, each in enumerate(candidates) if j not in used and each.is_usable()]
    if len(used) + len(spare) < fewest:
        return WAY_OUT
    names = [candidates[j].column.name for j in sorted([*used, *spare[len(used) - fewest :]])]
    return f"to use a column that was left out, name it, as in {option('columns', names)}"
