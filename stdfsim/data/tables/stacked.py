"""Several tables in one file, one below the other."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from stdfsim.arrays import Ints, Mask
from stdfsim.data.tables.cells import Grid, Notices, as_mask
from stdfsim.data.tables.limits import HEAD_ROWS, MIN_ROWS
from stdfsim.data.tables.options import WAY_OUT, choose_table
from stdfsim.data.tables.spelling import COMMENT, Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.spelling import option

_FIGURES = r"^[-+−($€£]*[0-9.][0-9.,eE+\-/: %*#)]*$"  # numbers and dates, roughly
_FEWEST_ROWS = 4  # Fewer are export details.


def table_rows(
    grid: Grid, rows: Ints, wanted: str | None, na: Collection[str], notices: Notices
) -> Ints:
    """Those of the filled `rows` that belong to the wanted table, with its title and notes."""
    parts = _parts(grid, rows, na)
    large = [at for at, (_, _, size) in enumerate(parts) if size >= MIN_ROWS]
    if len(parts) > 1 and not large:
        raise InputError(
            f"it holds {len(parts)} tables, each with fewer than the {MIN_ROWS} rows that are "
            f"needed; if they are parts of one, {WAY_OUT}"
        )
    if wanted is None and len(parts) > 1 and len(large) == 1:
        notices.warn(
            f"of the {len(parts)} tables in the file, number {large[0] + 1} is used, as the others "
            f"are too short; {option('table')} chooses"
        )
        return parts[large[0]][0]
    return parts[choose_table(wanted, [title for _, title, _ in parts])][0]


def _parts(grid: Grid, rows: Ints, na: Collection[str]) -> list[tuple[Ints, str, int]]:
    """Each table's rows, its title and its number of rows of data."""
    # A table begins after an empty row, a title or a comment.
    comments = as_mask(pc.starts_with(grid.column(0, rows).text, "#"))
    opens = (grid.count_filled(rows) == 1) | comments | (np.diff(rows, prepend=rows[0]) > 1)
    if grid.delimiter == " ":
        opens |= np.diff(grid.lengths[rows], prepend=0) != 0
    data = np.flatnonzero(_are_data(grid, rows[: 2 * HEAD_ROWS]))
    if len(data) and opens[data[0] + 1 :].any():
        data = np.flatnonzero(_are_data(grid, rows))
    if not len(data):
        return [(rows, "", 0)]
    starts = [(0, _title(grid, rows[: data[0]]))]
    opened = opens.cumsum()
    after = np.flatnonzero((np.diff(data) > 1) & (opened[data[1:] - 1] > opened[data[:-1]]))
    for above, below in zip(data[after], data[after + 1], strict=True):
        between = rows[above + 1 : below]
        if any(_heads(grid.row(row), grid.row(rows[below]), na) for row in between[-3:]):
            first = above + 1 + opens[above + 1 : below].argmax()
            starts.append((first, _title(grid, rows[first:below])))
    parts = [
        (rows[start:end], title, int(np.diff(np.searchsorted(data, [start, end]))[0]))
        for (start, title), (end, _) in pairwise([*starts, (len(rows), "")])
    ]
    tables = [part for part in parts if part[2] >= _FEWEST_ROWS]
    return tables if len(tables) > 1 else [(rows, starts[0][1], len(data))]


def _are_data(grid: Grid, rows: Ints) -> Mask:
    """Rows with two figures or more, which are not mostly words."""
    cells = grid.cells
    end = grid.starts[rows[-1]] + grid.lengths[rows[-1]]
    figures = as_mask(pc.match_substring_regex(cells.text[:end], _FIGURES))
    figures = figures | ~np.isnan(cells.stored[:end])
    before = np.insert(np.cumsum(figures, dtype=np.int32), 0, 0)
    starts = grid.starts[rows]
    counts = before[starts + grid.lengths[rows]] - before[starts]
    # A title such as "From 1926 to 2020" falls into fields at its spaces.
    return (counts >= 2) & ((grid.delimiter != " ") | (2 * counts > grid.lengths[rows]))


def _heads(row: list[str], below: list[str], na: Collection[str]) -> bool:
    """Whether the row has words over two of the numbers below it."""
    words = (
        kind_of(name, na) is Kind.TEXT and kind_of(cell) is Kind.NUMBER
        for name, cell in zip(row, below, strict=False)
    )
    return sum(words) >= 2 and not re.match(COMMENT, row[0])


def _title(grid: Grid, above_data: Ints) -> str:
    """The last line that is no row of the table, or else the header."""
    lines = [grid.row(row) for row in above_data[-4:]]
    if not lines:
        return "no title"
    titles = [
        line for line in lines[:-1] if len(line) != len(lines[-1]) or sum(map(bool, line)) == 1
    ]
    line = (titles or lines[:-1] or lines)[-1]
    return (" " if grid.delimiter == " " else ", ").join(filter(None, line)).strip("# ")
