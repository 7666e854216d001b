"""The program that loads a workbook, in a process whose memory `confined` limits.

It imports nothing of ours, so that it starts at once. Requests and answers are pickles.
"""

import io
import pickle
import sys
from functools import cache
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_CHUNK_CELLS = 20_000
_SPARSE = 0.9
_LONGEST = 500  # characters of a cell; no name or value is longer


class Book:
    def open(self, raw: bytes) -> list[tuple[str, bool]]:
        """Each sheet's name, and whether it is a visible worksheet."""
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        self._sheet = cache(book.get_sheet_by_index)
        usual = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        return [(each.name, (each.typ, each.visible) == usual) for each in book.sheets_metadata]

    def shape(self, sheet: int) -> tuple[int, int]:
        last_row, last_column = self._sheet(sheet).end or (0, 0)
        return last_row + 1, last_column + 1

    def convert(self, sheet: int, count: int, skip_empty: bool) -> bool:
        """Make the first rows ready to take, unless one holds a date that is out of range."""
        self._rows: list[list[Any]] = []
        try:
            self._rows = self._sheet(sheet).to_python(skip_empty_area=skip_empty, nrows=count)
        except BaseException as error:  # A panic of Rust is no Exception, and cannot be imported.
            if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
                raise
            if "null" in str(error):  # Python had no memory for a cell.
                raise MemoryError from None
            return False
        self._rows.reverse()
        return True

    def close(self) -> None:
        """Free all but the rows that are ready to take, less a sparse sheet's empty columns."""
        del self._sheet
        rows = self._rows
        if sum(row.count("") for row in rows) > _SPARSE * sum(map(len, rows)):
            used = sorted({0, *(j for row in rows for j, cell in enumerate(row) if cell != "")})
            for row in rows:
                row[:] = [row[j] for j in used]

    def take(self) -> list[list[Any]]:
        """The next few rows. A blank one has no cells."""
        count = _CHUNK_CELLS // max(len(self._rows[-1]), 1) + 1 if self._rows else 0
        rows = (self._rows.pop() for _ in range(min(count, len(self._rows))))
        return [[] if row.count("") == len(row) else _cut(row) for row in rows]


def _cut(row: list[Any]) -> list[Any]:
    return [cell[:_LONGEST] if type(cell) is str else cell for cell in row]


def _serve() -> None:
    book = Book()
    answer: tuple[str | None, Any]  # the kind of error, if any, and the result or the cause
    while True:
        method, arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = None, getattr(book, method)(*arguments)
        except BaseException as error:
            answer = type(error).__name__, str(error)
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
