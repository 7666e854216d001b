"""Results go to standard output, and notices to standard error."""

import sys
from typing import TYPE_CHECKING

from stdfsim.report.text import terminal_text

if TYPE_CHECKING:
    from stdfsim.report.text_tables import TextTable


def notice(text: str) -> None:
    print("\n".join(map(terminal_text, text.split("\n"))), file=sys.stderr, flush=True)


def print_table(table: "TextTable") -> None:
    """Aligned, and never wrapped or cut, so that each row stays one line to search or paste."""
    from rich.cells import cell_len

    rows = [[terminal_text(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["─" * width for width in widths])
    print(terminal_text(table.title))
    for row in rows:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [c + pads[i] if i < table.left else pads[i] + c for i, c in enumerate(row)]
        print("  ".join(cells).rstrip())
    print(f"{table.note}\n" if table.note else "", flush=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"
