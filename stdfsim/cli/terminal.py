"""Results go to standard output, and notices to standard error."""

import sys

from stdfsim.output.escaping import terminal_text
from stdfsim.output.text_table import TextTable, terminal_lines


def notice(text: str) -> None:
    print("\n".join(map(terminal_text, text.split("\n"))), file=sys.stderr, flush=True)


def print_table(table: TextTable) -> None:
    print(terminal_text(table.title), *terminal_lines(table), sep="\n")
    print(f"{table.note}\n" if table.note else "", flush=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"
