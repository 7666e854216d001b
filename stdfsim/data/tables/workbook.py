"""Excel and OpenDocument workbooks."""

import io
import os
import re
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from stdfsim.data.tables.cells import Grid
from stdfsim.data.tables.limits import HEAD_ROWS, MIN_ROWS, check_bytes, check_shape
from stdfsim.data.tables.options import find_name
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError, describe
from stdfsim.settings import shown
from stdfsim.spelling import option

ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)([0-9]+)"[^>/]*>')


def read_workbook(raw: bytes, wanted: str | None) -> tuple[Grid, str]:
    """The cells of the wanted sheet, or of the only one that holds a table, and its name."""
    try:
        if raw.startswith(ZIP_SIGNATURE):
            _check_size(raw)
        with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as book:
            if wanted is None:
                sheet = _sheet_with_data(book)
            else:
                sheet = book.get_sheet_by_index(find_name(wanted, book.sheet_names, "sheet"))
            last_row, last_column = sheet.end or (0, 0)
            check_shape(last_row + 1, last_column + 1)
            rows = _rows(sheet, last_row + 1)
    except PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(
            f"this is not a workbook that can be read, nor a zip archive ({describe(error)})"
        ) from None
    return Grid.of_batches(Grid.batches(rows, last_column + 1, None), None), sheet.name


def _rows(sheet: CalamineSheet, count: int) -> list[list[Any]]:
    rows = _converted(sheet, count)
    if rows is None:
        row = bisect_left(range(count), True, lo=1, key=lambda n: _converted(sheet, n) is None)
        raise InputError(
            f"sheet {shown(sheet.name)}, row {row}: a cell is formatted as a date or a time, but "
            "its number is far too large for one; correct it, or format it as a number"
        )
    return rows


def _converted(
    sheet: CalamineSheet, count: int, skip_empty: bool = False
) -> list[list[Any]] | None:
    """The first rows, or None if one holds a date that is out of range."""
    try:
        with _no_panic_report():
            return sheet.to_python(skip_empty_area=skip_empty, nrows=count)
    except BaseException as error:  # A panic of Rust is no Exception, and cannot be imported.
        if isinstance(error, OverflowError) or type(error).__name__ == "PanicException":
            return None
        raise


@contextmanager
def _no_panic_report() -> Iterator[None]:
    """Rust writes its own backtrace straight to standard error."""
    with ExitStack() as stack:
        with suppress(OSError):  # There may be no standard error.
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            os.dup2(stack.enter_context(Path(os.devnull).open("wb")).fileno(), 2)
        yield


def _check_size(raw: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                last_row, letters = 0, set()
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    letters.add(cell[1])
                    last_row = max(last_row, int(cell[2]))
                check_shape(last_row, max(map(_column_number, letters), default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_with_data(book: CalamineWorkbook) -> CalamineSheet:
    sheets = [
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    if not sheets:
        raise InputError(f"the workbook has no visible sheet; choose one with {option('sheet')}")
    with_data = list(filter(_holds_table, sheets)) if len(sheets) > 1 else sheets
    if len(with_data) > 1:
        names = ", ".join(shown(sheet.name) for sheet in with_data)
        raise InputError(f"several sheets hold data ({names}); choose one with {option('sheet')}")
    return with_data[0] if with_data else max(sheets, key=lambda sheet: sheet.height)


def _holds_table(sheet: CalamineSheet) -> bool:
    rows = _converted(sheet, HEAD_ROWS, skip_empty=True)
    if rows is None:
        return sheet.height >= MIN_ROWS
    numbers = (sum(kind_of(str(cell)) is Kind.NUMBER for cell in row) for row in rows)
    return sum(count > 1 for count in numbers) >= MIN_ROWS
