"""Tables of plain text, and the numbers in them."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from stdfsim.output.escaping import terminal_text


class TextTable(NamedTuple):
    """Plain text, which each format has to escape."""

    title: str
    header: list[str]
    rows: list[tuple[str, ...]]
    left: int  # the columns before this one hold names, the others numbers
    note: str
    bold: frozenset[tuple[int, int]] = frozenset()  # (row, column)

    def starred(self) -> "TextTable":
        """For a format that has no bold."""
        rows = [
            tuple(f"*{cell}" if (i, j) in self.bold else cell for j, cell in enumerate(row))
            for i, row in enumerate(self.rows)
        ]
        return self._replace(rows=rows, note=self.note.replace("In bold", "With a star"))

    def part(self, rows: range, columns: Sequence[int]) -> "TextTable":
        """These rows and columns of numbers, with the names beside them."""
        kept = [*range(self.left), *columns]
        places = ((i, j) for i in range(len(rows)) for j in range(len(kept)))
        return self._replace(
            header=[self.header[j] for j in kept],
            rows=[tuple(self.rows[i][j] for j in kept) for i in rows],
            bold=frozenset((i, j) for i, j in places if (rows[i], kept[j]) in self.bold),
        )

    def folded(self, width: int, size: Callable[[str], int] = len) -> list["TextTable"]:
        """In parts that fit so many characters, to be set one under another."""
        sizes = [max(map(size, cells)) + 2 for cells in zip(self.header, *self.rows, strict=True)]
        room = width + 2 - sum(sizes[: self.left])
        parts: list[list[int]] = [[]]
        for column in range(self.left, len(sizes)):
            if parts[-1] and sum(sizes[j] for j in [*parts[-1], column]) > room:
                parts.append([])
            parts[-1].append(column)
        return [self.part(range(len(self.rows)), part) for part in parts]


def with_error(value: float, error: float) -> str:
    """0.0241 ± 0.0012: as many digits as the standard error makes meaningful."""
    if not math.isfinite(value):
        return "–"
    if (decimals := decimals_for(value, error)) is None:
        return f"{value:.5g}"
    if 0 <= decimals <= 6:
        return f"{value:.{decimals}f} ± {error:.{decimals}f}"
    power = math.floor(math.log10(max(abs(value), error)))
    value, error, decimals = value / 10**power, error / 10**power, decimals + power
    return f"({value:.{decimals}f} ± {error:.{decimals}f})e{power}"


def decimals_for(value: float, error: float) -> int | None:
    """Those that show two digits of the standard error, if there is one beyond rounding."""
    meaningful = math.isfinite(error) and error > 1e-9 * abs(value)
    return 1 - math.floor(math.log10(error)) if meaningful else None


def in_brackets(value: float, error: float, usual: int) -> str:
    """0.0241 (0.0012), with a table's usual decimals unless they are far from its own."""
    own = decimals_for(value, error)
    if 0 <= usual <= 6:
        units = abs(value) * 10**usual
        if own is None:
            fits = value == 0 or 10 <= units < 1e9
        else:  # past four digits, a standard error that rounds to 0 hides nothing
            fits = abs(own - usual) <= 1 or (own > usual and units >= 1000)
        if fits:
            return f"{value:.{usual}f}" + f" ({error:.{usual}f})" * math.isfinite(error)
    return re.sub(r"^\(?(\S+) ± ([\d.]+)\)?(.*)", r"\1\3 (\2\3)", with_error(value, error))


def percent(share: float) -> str:
    """Never 0% or 100% by rounding."""
    if 0 < share < 0.1:
        return f"{100 * share:.2g}%" if share >= 1e-4 else "<0.01%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def terminal_lines(table: TextTable, bold: bool = False) -> list[str]:
    """The header, a rule and the rows. `bold` is whether the terminal can show it."""
    header, *rows = aligned([table.header, *table.rows], table.left)
    for i, j in table.bold if bold else ():
        rows[i][j] = f"\x1b[1m{rows[i][j]}\x1b[0m"
    rule = ["─" * cell_len(cell) for cell in header]
    return ["  ".join(row).rstrip() for row in (header, rule, *rows)]


def aligned(rows: Sequence[Sequence[str]], left: int | None = None) -> list[list[str]]:
    """Terminal cells, padded to their column's width. Columns from `left` on are flush right.

    rich's tables would wrap or cut a row, which should stay one line to search or paste.
    """
    columns = []
    for position, column in enumerate(zip(*rows, strict=True)):
        cells = list(map(terminal_text, column))
        width, flush_left = max(map(cell_len, cells)), left is None or position < left
        pads = ((cell, " " * (width - cell_len(cell))) for cell in cells)
        columns.append([cell + pad if flush_left else pad + cell for cell, pad in pads])
    return list(map(list, zip(*columns, strict=True)))
