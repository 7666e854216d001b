"""Excel and OpenDocument workbooks."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from typing import Any

from stdfsim.data.tables.cells import Grid
from stdfsim.data.tables.confined import Ask, confined_book
from stdfsim.data.tables.limits import HEAD_ROWS, MIN_ROWS, Allowance, check_shape
from stdfsim.data.tables.options import WAY_OUT, find_name
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_STRAY = f"if a cell lies far from the table, delete it; or {WAY_OUT}"


def read_workbook(raw: bytes, wanted: str | None, allowance: Allowance) -> tuple[Grid, str]:
    """The cells of the wanted sheet, or of the only one that holds a table, and its name."""
    try:
        with confined_book(allowance.memory) as ask:
            sheets = ask("open", raw)
            names = [name for name, _ in sheets]
            if wanted is None:
                sheet = _sheet_with_data(ask, sheets)
            else:
                sheet = find_name(wanted, names, "sheet")
            height, width = ask("shape", sheet)
            check_shape(height, width, _STRAY)
            batches = []
            for batch in Grid.batches(_rows(ask, sheet, names[sheet], height), width, None):
                allowance.spend(batch[0].text.nbytes)
                batches.append(batch)
    except MemoryError:
        raise InputError(
            f"the workbook needs more than the limit of {allowance.memory / 1e9:.1f} GB of memory, "
            f"as a sheet is loaded up to its last row and column with all its text; {_STRAY}"
        ) from None
    return Grid.of_batches(batches, None), names[sheet]


def _rows(ask: Ask, sheet: int, name: str, count: int) -> Iterator[list[Any]]:
    if not ask("convert", sheet, count, False):
        row = bisect_left(range(count), True, 1, key=lambda n: not ask("convert", sheet, n, False))
        raise InputError(
            f"sheet {shown(name)}, row {row}: a cell is formatted as a date or a time, but "
            "its number is far too large for one; correct it, or format it as a number"
        )
    ask("close")
    return _converted(ask)


def _converted(ask: Ask) -> Iterator[list[Any]]:
    return chain.from_iterable(iter(lambda: ask("take"), []))


def _sheet_with_data(ask: Ask, sheets: list[tuple[str, bool]]) -> int:
    visible = [at for at, (_, is_visible) in enumerate(sheets) if is_visible]
    if not visible:
        raise InputError(f"the workbook has no visible sheet; choose one with {option('sheet')}")
    with_data = [at for at in visible if len(visible) == 1 or _holds_table(ask, at)]
    if len(with_data) > 1:
        names = ", ".join(shown(sheets[at][0]) for at in with_data)
        raise InputError(f"several sheets hold data ({names}); choose one with {option('sheet')}")
    return with_data[0] if with_data else max(visible, key=lambda at: ask("shape", at)[0])


def _holds_table(ask: Ask, sheet: int) -> bool:
    if not ask("convert", sheet, HEAD_ROWS, True):
        return bool(ask("shape", sheet)[0] >= MIN_ROWS)
    rows = _converted(ask)
    numbers = (sum(kind_of(str(cell)) is Kind.NUMBER for cell in row) for row in rows)
    return sum(count > 1 for count in numbers) >= MIN_ROWS
