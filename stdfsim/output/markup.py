"""Tables of text as Markdown or LaTeX."""

import re
from collections.abc import Callable, Sequence

from stdfsim.output.escaping import latex_text, markdown_text
from stdfsim.output.text_table import TextTable, aligned

# What a page of the class `article` holds in the size \small.
_PAGE_CHARACTERS, _PAGE_LINES = 72, 38
_FRAME = 3  # the lines that a header and its rules take
_COMPACT = r"\centering\small\setlength{\tabcolsep}{4pt}"


def as_markdown(tables: Sequence[TextTable]) -> str:
    return "\n".join(map(_markdown_table, tables))


def _markdown_table(table: TextTable) -> str:
    # A share in square brackets makes no link, and reads better without backslashes.
    cells = _cells(table, markdown_text, str, "**{}**")
    header, *rows = aligned(cells, table.left)
    dashes = ("-" * max(len(cell) - 1, 2) for cell in header)
    rule = [f":{dash}" if j < table.left else f"{dash}:" for j, dash in enumerate(dashes)]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    parts = [f"### {markdown_text(table.title)}", lines, markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def as_latex(tables: Sequence[TextTable]) -> str:
    """Tables that need no package."""
    return "\n".join(_float(table, _tabular(table, *[r"\hline"] * 3)) for table in tables)


def as_booktabs(tables: Sequence[TextTable]) -> str:
    """Tables that fit the page: a wide one is folded, and a long one goes on in further floats."""
    floats = []
    for table in tables:
        count, columns = len(table.rows), range(table.left, len(table.header))
        pages: list[list[str]] = []
        room = 0
        for start in range(0, count, _PAGE_LINES - _FRAME):
            rows = range(start, min(start + _PAGE_LINES - _FRAME, count))
            for part in table.part(rows, columns).folded(_PAGE_CHARACTERS, _set_size):
                if room < len(rows) + _FRAME:
                    pages.append([])
                    room = _PAGE_LINES
                pages[-1] += _tabular(part, r"\toprule", r"\midrule", r"\bottomrule")
                room -= len(rows) + _FRAME
        continued = table._replace(title=f"{table.title} (continued)", note="")
        for number, page in enumerate(pages):
            floats.append(_float(continued if number else table, page))
    return "% Needs \\usepackage{booktabs}\n" + "\n".join(floats)


def _set_size(cell: str) -> int:
    """In characters, once e-6 has become a power of ten."""
    return len(cell) + 3 * len(re.findall(r"\de[-+]?\d", cell))


def _float(table: TextTable, body: list[str]) -> str:
    caption = latex_text(f"{table.title}. {table.note}".strip())
    return (
        "\n".join([r"\begin{table}", rf"\caption{{{caption}}}", _COMPACT, *body, r"\end{table}"])
        + "\n"
    )


def _tabular(table: TextTable, top: str, middle: str, bottom: str) -> list[str]:
    cells = _cells(table, latex_text, _latex_number, r"\textbf{{{}}}")
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    alignment = "l" * table.left + "r" * (len(table.header) - table.left)
    return [
        r"\par\medskip",
        rf"\begin{{tabular}}{{{alignment}}}",
        top,
        header,
        middle,
        *rows,
        bottom,
        r"\end{tabular}",
    ]


def _latex_number(text: str) -> str:
    text = latex_text(re.sub(r"(?<!e)-", "−", text))
    return re.sub(r"e\+?(-?)0?(\d+)", r"$\\times10^{\1\2}$", text)


def _cells(
    table: TextTable, name: Callable[[str], str], number: Callable[[str], str], bold: str
) -> list[list[str]]:
    """The header and the rows, each cell as the format writes it."""
    rows = [[*map(name, row[: table.left]), *map(number, row[table.left :])] for row in table.rows]
    for i, j in table.bold:
        rows[i][j] = bold.format(rows[i][j])
    return [list(map(name, table.header)), *rows]
