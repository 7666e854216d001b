"""Users' text, made fit for the place where it is written."""

import unicodedata
from collections.abc import Sequence

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # a row that starts with one would extend `\\`
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def terminal_text(text: str) -> str:
    """With each control character spelt out, so that none steers the terminal."""
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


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


def spreadsheet_text(text: str) -> str:
    """With an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in text)
