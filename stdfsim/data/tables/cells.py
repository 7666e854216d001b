"""What a file holds, before any of it is read as a name or a number."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stdfsim.arrays import Floats, Ints, Mask

_CHUNK_CELLS = 20_000
_PADDING = " \t\r\n\0\xa0\u2009\u200b\u202f\u3000\ufeff"


def as_mask(flags: pa.Array) -> Mask:
    return flags.to_numpy(zero_copy_only=False)


@dataclass(frozen=True)
class Cells:
    """A run of cells. Each holds text, or a number that the file stores as one, or neither."""

    text: pa.Array  # trimmed; "" where there is none
    stored: Floats  # NaN where there is none

    @classmethod
    def of_text(cls, text: pa.Array) -> "Cells":
        return cls(pc.utf8_trim(text, _PADDING), np.broadcast_to(np.nan, len(text)))

    @classmethod
    def of_numbers(cls, stored: Floats) -> "Cells":
        return cls(pa.repeat("", len(stored)), stored)

    def filled(self) -> Mask:
        return as_mask(pc.not_equal(self.text, "")) | ~np.isnan(self.stored)

    def matching(self, pattern: str) -> Mask:
        return as_mask(pc.match_substring_regex(self.text, pattern, ignore_case=True))

    def take(self, indices: Ints) -> "Cells":
        return Cells(self.text.take(indices), self.stored[indices])

    def written(self, index: int | np.integer) -> str:
        number = self.stored[index]
        return self.text[int(index)].as_py() if np.isnan(number) else f"{number:.15g}"


@dataclass(frozen=True)
class Grid:
    """Rows of any length, end to end, and then one empty cell that stands for any absent one."""

    cells: Cells
    lengths: Ints
    delimiter: str | None  # None in a workbook, where a cell cannot slip into another column
    opening: str = ""  # the first lines of a text, as they are written

    @staticmethod
    def batches(
        rows: Iterable[Sequence[Any]], width: int, delimiter: str | None
    ) -> Iterator[tuple[Cells, Ints]]:
        """`width`, the usual length of a row, sets how many are Python objects at one time."""
        rest = iter(rows)
        while chunk := list(islice(rest, _CHUNK_CELLS // max(width, 1) + 1)):
            values = list(chain.from_iterable(chunk))
            stored = np.broadcast_to(np.nan, len(values))
            if delimiter is None:
                only_numbers = (v if type(v) in (int, float) else np.nan for v in values)
                stored = np.fromiter(only_numbers, np.float64)
                values = ["" if type(v) in (int, float) else str(v) for v in values]
            text = Cells.of_text(pa.array(values, pa.string())).text
            yield Cells(text, stored), np.fromiter(map(len, chunk), np.int64)

    @classmethod
    def of_batches(cls, batches: Iterable[tuple[Cells, Ints]], delimiter: str | None) -> "Grid":
        """From runs of cells, each with the lengths of its rows."""
        cells, lengths = zip(*batches, *cls.batches([[""]], 1, delimiter), strict=True)
        text = pa.concat_arrays([each.text for each in cells])
        stored = np.broadcast_to(np.nan, len(text))
        if delimiter is None:
            stored = np.concatenate([each.stored for each in cells])
        return cls(Cells(text, stored), np.concatenate(lengths)[:-1], delimiter)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def _filled_before(self) -> Ints:
        return np.insert(np.cumsum(self.cells.filled(), dtype=np.int32), 0, 0)

    def count_filled(self, rows: Ints, first: int = 0) -> Ints:
        """How many cells of each row hold something, from column `first` on."""
        starts, lengths = self.starts[rows], self.lengths[rows]
        before = self._filled_before
        return before[starts + lengths] - before[starts + np.minimum(first, lengths)]

    def row(self, index: int) -> list[str]:
        start = self.starts[index]
        return [self.cells.written(start + j) for j in range(self.lengths[index])]

    def column(self, index: int, rows: Ints) -> Cells:
        absent = len(self.cells.text) - 1
        return self.cells.take(
            np.where(index < self.lengths[rows], self.starts[rows] + index, absent)
        )


@dataclass(frozen=True)
class Column:
    name: str
    cells: Cells
    named: bool = True  # False for one that the header passes over, as it does an index
    full_name: str = ""  # all its parts, under a header of several rows
    tells_time: bool = False
    measured: bool = False  # though it is named like a part of the date


class Notices(list[str]):
    """What was skipped or assumed. `warnings` are those that may change the answer."""

    def __init__(self, notices: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        super().__init__(notices)
        self.warnings = list(warnings)

    def warn(self, *notices: str) -> None:
        self.extend(notices)
        self.warnings.extend(notices)


@dataclass(frozen=True)
class Body:
    """The columns of a table, less what stands above and below it."""

    columns: list[Column]
    rows: Ints  # the number of each row in the file, from 1
    delimiter: str | None = None
    notices: Notices = field(default_factory=Notices)
    source: str = ""
    files: NDArray[np.object_] | None = None  # each row's own, where several are chained

    def row(self, index: int | np.integer) -> str:
        """For a message."""
        return f"row {self.rows[index]}{'' if self.files is None else f' of {self.files[index]}'}"

    def take(self, indices: Ints) -> "Body":
        columns = [replace(column, cells=column.cells.take(indices)) for column in self.columns]
        files = None if self.files is None else self.files[indices]
        return replace(self, columns=columns, rows=self.rows[indices], files=files)
