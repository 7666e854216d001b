"""Text with commas, semicolons, tabs, bars or spaces between its fields."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from statistics import median_high, median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.arrays import Ints
from stdfsim.data.tables.cells import Cells, Grid, as_mask
from stdfsim.data.tables.limits import HEAD_ROWS, check_shape
from stdfsim.data.tables.options import WAY_OUT
from stdfsim.data.tables.spelling import Kind, kind_of
from stdfsim.errors import InputError

# The rarer in ordinary text, the earlier: "1,5;2,5" also splits into numbers at its commas.
_DELIMITERS = "\t;|, "
_SAMPLE_LINES = 60
_BLOCK = 1 << 20
_OPEN_QUOTE = 'a quotation mark (") opens a field and does not close it on that row'


def read_delimited(encoded: bytes, decimal: str | None = None) -> Grid:
    """From text in UTF-8."""
    line_count = max(encoded.count(b"\n"), encoded.count(b"\r"))
    check_shape(line_count, 1)
    head = list(islice(filter(str.strip, _lines(encoded)), HEAD_ROWS))
    if not head:
        raise InputError("the file is empty")
    if head[0].lstrip().startswith(("{", "[{", "[[", "<?xml", "<!", "<html", "<table")):
        raise InputError(f"this looks like JSON, XML or HTML, which is not read; {WAY_OUT}")
    sample = [line for line in head if not line.startswith("# ")][-_SAMPLE_LINES:] or head
    delimiter = _find_delimiter([line[:2000] for line in sample])
    if delimiter == "\t" and _spaces_part_too(head, sample):
        delimiter = " "
    if delimiter == decimal == "," and all(map(_count_values, zip(sample[1:]))):
        delimiter = ";"  # one column of numbers such as 1,5
    width = median_low(len(_fields(line, delimiter)) for line in sample)
    check_shape(line_count, width)
    # Past the last quotation mark, a delimiter is always one.
    plain = encoded.find(b"\n", max(encoded.rfind(b'"'), 0)) + 1
    if delimiter == " " or not plain or encoded.count(b'"') % 2:
        plain = len(encoded)
    quoted = Grid.batches(_rows(_lines(encoded[:plain]), delimiter), width, delimiter)
    grid = Grid.of_batches(chain(quoted, _split(encoded, plain, delimiter)), delimiter)
    if b'"' in encoded:
        _check_quotes(grid, delimiter, width)
    return replace(grid, opening="".join(line[:50_000] for line in head))


def _split(encoded: bytes, start: int, delimiter: str) -> Iterator[tuple[Cells, Ints]]:
    """The cells from `start` on, and the lengths of their rows, several times faster than `csv`."""
    while start < len(encoded):
        end = encoded.find(b"\n", start + _BLOCK) + 1 or len(encoded)
        block = encoded[start:end].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        lines = pc.split_pattern(pa.array([block.removesuffix(b"\n")], pa.string()), "\n")
        rows = pc.split_pattern(lines.flatten(), delimiter)
        yield Cells.of_text(rows.flatten()), pc.list_value_length(rows).to_numpy()
        start = end


def _lines(encoded: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(encoded), encoding="utf-8")


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    # A quotation mark in a comment opens nothing.
    lines = (line.replace('"', "") if line.startswith("# ") else line for line in lines)
    count = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield row
    except csv.Error:
        raise InputError(f"row {count + 1}: a field is far too long, or {_OPEN_QUOTE}") from None


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        return next(_rows([line], delimiter))
    except InputError:  # The full reading meets it again, and knows the row.
        return [line]


def _find_delimiter(lines: list[str]) -> str:
    """The first that gives the usual line two numbers, or else the first that splits it."""
    split = {d: [_fields(line, d) for line in lines] for d in _DELIMITERS}
    if _commas_are_in_numbers(split[" "]):
        del split[","]
    splitting = [d for d, rows in split.items() if median_high(map(len, rows)) > 1]
    for delimiter in splitting:
        if median_high(map(_count_values, split[delimiter])) > 1:
            return delimiter
    return splitting[0] if splitting else ","


def _spaces_part_too(head: list[str], sample: list[str]) -> bool:
    """Whether spaces part some fields and tabs others, by the header or else by the numbers."""
    data = [line for line in sample if _count_values(_fields(line, " ")) > 1]
    if not data:
        return False
    wide, narrow = (median_low(len(_fields(line, d)) for line in data) for d in " \t")
    spaced = {cell for line in data for cell in map(str.strip, _fields(line, "\t")) if " " in cell}
    alike = sum(len(_fields(line, " ")) == wide for line in data) > 0.9 * len(data)
    if not spaced or not alike or any(kind_of(cell) is Kind.NUMBER for cell in spaced):
        return False
    words = [line.lstrip("# ") for line in head if not _count_values(_fields(line, " "))]
    fit_spaces = any(len(_fields(line, " ")) == wide for line in words)
    fit_tabs = any(len(_fields(line, "\t")) == narrow for line in words)
    if any(_count_values(cell.split()) > 1 for cell in spaced):
        return fit_spaces or not fit_tabs
    return fit_spaces and not fit_tabs


def _count_values(row: Iterable[str]) -> int:
    return sum(kind_of(cell) in (Kind.NUMBER, Kind.MISSING) for cell in row)


def _commas_are_in_numbers(rows: list[list[str]]) -> bool:
    """Whether rows that were split at spaces are like 1,5 2,5."""

    def fits(row: list[str]) -> bool:
        with_commas = (cell for cell in row if "," in cell)
        return _count_values(row) > 1 and all(
            kind_of(cell) is Kind.NUMBER and not cell.endswith(",") for cell in with_commas
        )

    return sum(map(fits, rows)) > 0.8 * len(rows)


def _check_quotes(grid: Grid, delimiter: str, width: int) -> None:
    """A stray quotation mark swallows the rows up to the next, and the result can look whole."""
    for index in np.flatnonzero(as_mask(pc.match_substring(grid.cells.text, "\n"))):
        lines = grid.cells.written(index).split("\n")
        swallowed = (_fields(line, delimiter) for line in lines[:3])
        if any(len(row) >= width and _count_values(row) > 1 for row in swallowed):
            row = np.searchsorted(grid.starts, index, side="right")
            raise InputError(f"row {row}: {_OPEN_QUOTE}")
