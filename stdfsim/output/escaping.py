"""Users' text, made fit for the place where it is written."""

import re
import unicodedata

# pdflatex stops at these, or sets them poorly.
_MATHEMATICS = {
    **{
        char: "\\" + unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
        for char in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        char: "\\" + unicodedata.name(char).split()[-1].title().replace("Lamda", "Lambda")
        for char in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    **{char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"−": "-", "±": r"\pm", "×": r"\times", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq"},
    **{"≈": r"\approx", "∞": r"\infty", "†": r"\dagger", "‡": r"\ddagger"},
}
_LATEX = {
    **{char: f"${code}$" for char, code in _MATHEMATICS.items()},
    "–": "--",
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


def spreadsheet_text(text: str) -> str:
    """With an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in text)


def markdown_text(text: str) -> str:
    """An underscore inside a word starts no emphasis, and is left as it is."""
    return re.sub(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
