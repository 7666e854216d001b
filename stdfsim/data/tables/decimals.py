"""Whether a column's decimal mark is the point or the comma."""

from collections.abc import Iterable

from stdfsim.data.tables.cells import Body, Column
from stdfsim.data.tables.numbers import OTHER_MARK, Readings
from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_CONVINCING = 20


def shown_marks(columns: Iterable[Readings]) -> set[str]:
    return {mark for column in columns for mark in OTHER_MARK if column.only_with(mark).any()}


def find_mark(body: Body, column: Column, readings: Readings, elsewhere: set[str]) -> str:
    """By the column's own cells, else by the other columns (`elsewhere`), else by the format."""
    counts = {mark: readings.only_with(mark).sum() for mark in OTHER_MARK}
    if any(counts.values()):
        return max(counts, key=counts.__getitem__)
    ambiguous = readings.ambiguous()
    if not ambiguous.any():
        return "."
    if len(elsewhere) == 1:
        return min(elsewhere)
    first = ambiguous.argmax()
    example = column.cells.written(first)
    seen = "." if "." in example else ","
    if seen == "." and body.delimiter == ",":
        return "."
    # Among 567 and 1,234 the mark parts thousands: decimals would not always have three digits.
    hundreds = column.cells.matching("^-?[1-9][0-9][0-9]$").any()
    if hundreds and ambiguous.sum() >= _CONVINCING:
        body.notices.warn(f"in column {shown(column.name)}, '{seen}' is read as parting thousands")
        return OTHER_MARK[seen]
    if seen == "." and body.delimiter != ";" and not hundreds:
        return "."
    # The option sets one mark for all columns.
    advice = WAY_OUT if elsewhere else f"set {option('decimal')} to point or comma"
    raise InputError(
        f"{body.row(first)}, column {shown(column.name)}: {shown(example)} is ambiguous, as "
        f"'{seen}' may mark decimals or thousands; {advice}"
    )
