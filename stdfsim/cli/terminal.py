"""Tables and durations, as the commands print them."""

from stdfsim.output.escaping import terminal_text
from stdfsim.output.text_table import TextTable, terminal_lines


def print_table(table: TextTable) -> None:
    print(terminal_text(table.title), *terminal_lines(table), sep="\n")
    print(f"{table.note}\n" if table.note else "", flush=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"
