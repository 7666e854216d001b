"""From a grid of cells to named columns: what is header, what is data and what is neither."""

import re
from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc

from stdfsim.arrays import Ints, Mask
from stdfsim.data.tables.cells import Body, Column, Grid, Notices
from stdfsim.data.tables.header import Head, Header
from stdfsim.data.tables.labels import split_name
from stdfsim.data.tables.limits import HEAD_ROWS, check_shape
from stdfsim.data.tables.options import WAY_OUT
from stdfsim.data.tables.spelling import COMMENT, Kind, kind_of
from stdfsim.data.tables.stacked import table_rows
from stdfsim.errors import InputError
from stdfsim.settings import shown

_FOOTER_ROWS = 30
_DATA_ROWS_SEEN = 100
_NOTE = re.compile(r"[*©#`]|(sources?|notes?|end)\b", re.IGNORECASE)
_REMARK = re.compile(r"[(\[]?[^\W\d]|[*#†]+$")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totaal|mean|average|avg|median|min(imum)?|max(imum)?"
    r"|std?\.? ?dev|std|sd|count):?",
    re.IGNORECASE,
)


def find_body(grid: Grid, na: Collection[str], table: str | None = None) -> Body:
    everything = np.arange(len(grid.lengths))
    rows: Ints = everything[grid.count_filled(everything) > 0]
    if not len(rows):
        raise InputError("the file is empty")
    notices = Notices()
    rows = table_rows(grid, rows, table, na, notices)
    head = _head(grid, rows, na)
    header = head.header()
    body = rows[rows > header.last_above_body]
    body = body[~grid.column(0, body).matching(COMMENT)]
    body = body[: len(body) - _footer_length(grid, body, head)]
    if not len(body):
        raise InputError("there are no rows of data")

    skipped = np.setdiff1d(rows, body, assume_unique=True)
    skipped = skipped[skipped != header.row]
    if len(skipped):
        notices.append(f"skipped as title, comment, units or footer: {_listed(skipped + 1)}")
    names = _names(grid, body, head, header, notices)
    check_shape(len(body), len(names))
    remarked = _ends_in_words(grid, body, head, len(names))
    if remarked.any():
        notices.append(f"words after the last field are dropped: {_listed(body[remarked] + 1)}")
    _check_lengths(grid, body[~remarked], head, len(names))

    columns: list[Column] = []
    for index, name in enumerate(names):
        cells = grid.column(index, body)
        if name or cells.filled().any():
            named = bool(name) or header.row is None
            full_name = (
                header.full_names[index] if names is header.names and header.full_names else ""
            )
            columns.append(Column(name or f"V{len(columns) + 1}", cells, named, full_name))
    return Body(columns, body + 1, grid.delimiter, notices)


def _head(grid: Grid, rows: Ints, na: Collection[str]) -> Head:
    """Enough rows that the later half of them is data, however long the preamble."""
    first = {}
    with_numbers = 0
    for index in map(int, rows[:HEAD_ROWS]):
        first[index] = row = grid.row(index)
        numbers = (cell for cell in row if kind_of(cell) is Kind.NUMBER)
        with_numbers += not row[0].startswith("#") and any(numbers)
        if with_numbers >= max(_DATA_ROWS_SEEN, 0.7 * len(first)):
            break
    return Head(first, grid.delimiter, na)


def _footer_length(grid: Grid, body: Ints, head: Head) -> int:
    """How many of the last rows are notes or labelled totals."""
    length = 0
    for count in range(1, min(_FOOTER_ROWS, len(body) - 1) + 1):
        index = body[-count]
        row = grid.row(index)
        label = next(filter(None, row))
        kinds = [kind_of(cell, head.na) for cell in row]
        if _SUMMARY.fullmatch(label):
            # As one category among others, such as a total loss, the word labels data.
            above = grid.column(row.index(label), body[:-count]).text
            if pc.index(above, label).as_py() >= 0:
                break
        elif kinds[row.index(label)] is not Kind.TEXT:
            break
        elif not _NOTE.match(label) or (len(row) == head.length and Kind.NUMBER in kinds):
            if Kind.NUMBER in kinds and (head.delimiter != " " or len(row) == head.length):
                break
            if len(row) == head.length and body[-count - 1] == index - 1:
                continue  # A row of data, unless a note or an empty row comes before it.
        length = count
    return length


def _names(grid: Grid, body: Ints, head: Head, header: Header, notices: Notices) -> list[str]:
    """A name for each column of the table, empty where the header gives none."""
    if header.row is None:
        notices.append("no header was found, so the columns are called V1, V2, …")
        above = head.rows.get(header.last_above_body, [""])
        fields = sum(map(bool, above))
        if grid.delimiter and fields > head.length and not re.match(COMMENT, above[0]):
            notices.warn(
                f"row {header.last_above_body + 1} has {fields} fields and the rows below have "
                f"{head.length}, so it is taken as a title; if it is the header, put each name "
                "in quotes"
            )
        return [""] * head.length
    names = header.names
    if any(kind_of(name) is Kind.NUMBER for name in names):
        notices.append(f"row {header.row + 1} is taken as the header, though it holds numbers")
    _check_surplus(grid, body, names, header.row, notices)
    sample = body[:HEAD_ROWS]
    if len(names) >= head.length or not grid.count_filled(sample, len(names)).any():
        return names
    if len(names) == head.length - 1:
        labels = [grid.row(index)[0] for index in sample[:_DATA_ROWS_SEEN]]
        whole_or_text = (s.isdigit() or kind_of(s) is not Kind.NUMBER for s in labels)
        if len(set(labels)) == len(labels) and all(whole_or_text):
            notices.append("the header is one name short, so column 1 is taken as R's row names")
            return ["", *names]
    if max(head.number_columns, default=0) == len(names) - 1:
        return names  # The further fields are words.
    raise InputError(
        f"the header on row {header.row + 1} has {len(names)} names, but the rows below have "
        f"{head.length} fields{_ragged_hint(grid)}"
    )


def _check_surplus(grid: Grid, body: Ints, names: list[str], row: int, notices: Notices) -> None:
    """With a name too many, those after it stand over their neighbours' values."""
    count = max((j + 1 for j, name in enumerate(names) if name), default=0)
    if not count or not grid.delimiter or grid.count_filled(body, count - 1).any():
        return
    longest = int(grid.lengths[body].max())
    # Rows that end in a delimiter look as if the last column were there, and empty.
    split = split_name(names[:count], grid.delimiter, grid.opening, surely=longest >= count)
    fault = f"the header on row {row + 1} has {count} names, but no row has more than"
    if split:
        raise InputError(
            f"{fault} {min(longest, count - 1)} fields; {shown(split)} seems to be one name that "
            f"was split at its '{grid.delimiter}', so put it in quotes"
        )
    if longest < count:
        notices.warn(
            f"{fault} {longest} fields; the names are taken from the left, so "
            f"{shown(names[count - 1])} has no values; if a name holds '{grid.delimiter}', put it "
            "in quotes, or the columns after it have the wrong names"
        )


def _ends_in_words(grid: Grid, body: Ints, head: Head, width: int) -> Mask:
    """Rows with a remark such as Provisional after a last column of numbers."""
    remarked = np.zeros(len(body), bool)
    if grid.delimiter is None or width - 1 not in head.number_columns:
        return remarked
    long = np.flatnonzero(grid.count_filled(body, width) > 0)
    extra = grid.column(width, body[long]).text.dictionary_encode()
    # A number or a missing value there may have slipped from the last column.
    words = [
        kind_of(word, head.na) is Kind.TEXT and bool(_REMARK.match(word))
        for word in extra.dictionary[:HEAD_ROWS].to_pylist()
    ]
    remarked[long] = np.isin(extra.indices.to_numpy(), np.flatnonzero(words))
    return remarked


def _check_lengths(grid: Grid, body: Ints, head: Head, width: int) -> None:
    """In a row that is too long or too short, values may stand under the wrong names."""
    if grid.delimiter is None:
        return
    lengths = grid.lengths[body]
    overflows = grid.count_filled(body, width) > 0
    # If the last column is always filled, a value that slips is seen to overflow.
    padded = (lengths > width) & (width - 1 in head.number_columns)
    ragged = overflows | ~((lengths == head.length) | (lengths == width) | padded)
    if grid.delimiter == " ":
        ragged |= lengths != width
    if ragged.any():
        index = body[ragged.argmax()]
        found = grid.lengths[index]
        raise InputError(
            f"row {index + 1} has {found} field{'s' * int(found != 1)} where the table has "
            f"{width}{_ragged_hint(grid)}"
        )


def _ragged_hint(grid: Grid) -> str:
    if grid.delimiter == " ":
        remedy = "write NA for a missing value, and put text that holds a space in quotes"
    else:
        remedy = f"put a number or text that holds {grid.delimiter!r} in quotes"
    return f"; give each row all its fields, {remedy}; or {WAY_OUT}"


def _listed(numbers: Ints) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:6] + 1)
    spans = [f"{run[0]}" if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs[:6]]
    return ("row " if len(numbers) == 1 else "rows ") + ", ".join(spans + ["…"] * (len(runs) > 6))
