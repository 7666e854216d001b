"""Tables of plain text, and the numbers in them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stdfsim.output.escaping import terminal_text


class TextTable(NamedTuple):
    """Plain text, which each format has to escape."""

    title: str
    header: list[str]
    rows: list[tuple[str, ...]]
    left: int  # the columns before this one hold names, the others numbers
    note: str


def with_error(value: float, error: float) -> str:
    """0.0241 ± 0.0012: as many digits as the standard error makes meaningful."""
    if not math.isfinite(value):
        return "–"
    if not (math.isfinite(error) and error > 1e-9 * abs(value)):
        return f"{value:.5g}"
    decimals = 1 - math.floor(math.log10(error))
    if 0 <= decimals <= 6:
        return f"{value:.{decimals}f} ± {error:.{decimals}f}"
    power = math.floor(math.log10(max(abs(value), error)))
    value, error, decimals = value / 10**power, error / 10**power, decimals + power
    return f"({value:.{decimals}f} ± {error:.{decimals}f})e{power}"


def aligned(rows: Sequence[Sequence[str]], left: int | None = None) -> list[list[str]]:
    """Terminal cells, padded to their column's width. Columns from `left` on are flush right.

    rich's tables would wrap or cut a row, which should stay one line to search or paste.
    """
    from rich.cells import cell_len

    columns = []
    for position, column in enumerate(zip(*rows, strict=True)):
        cells = list(map(terminal_text, column))
        width, flush_left = max(map(cell_len, cells)), left is None or position < left
        pads = ((cell, " " * (width - cell_len(cell))) for cell in cells)
        columns.append([cell + pad if flush_left else pad + cell for cell, pad in pads])
    return list(map(list, zip(*columns, strict=True)))
