"""A summary as CSV, JSON or LaTeX."""

import json
import re

import numpy as np
import pandas as pd

from stdfsim.output.escaping import latex_text, spreadsheet_text
from stdfsim.output.text_table import TextTable

_SYMBOLS = {"±": r"$\pm$", "L¹": "$L^1$", "–": "--"}


def as_csv(summary: pd.DataFrame) -> str:
    labels = {
        name: summary[name].map(spreadsheet_text) for name in ("metric", "model", "estimator")
    }
    k = summary["k"].map(lambda k: f"{k:.12g}", na_action="ignore")
    return summary.assign(**labels, k=k).to_csv(index=False, lineterminator="\n")


def as_json(summary: pd.DataFrame) -> str:
    finite = summary.replace([np.inf, -np.inf], np.nan)
    records = finite.astype(object).where(finite.notna(), None).to_dict("records")
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in records) + "\n]\n"


def as_latex(tables: list[TextTable]) -> str:
    """Tables that need no package."""
    return "\n".join(map(_latex_table, tables))


def _latex_table(table: TextTable) -> str:
    def line(cells: list[str] | tuple[str, ...]) -> str:
        names, numbers = cells[: table.left], cells[table.left :]
        return " & ".join([*map(latex_text, names), *map(_latex_symbols, numbers)]) + r" \\"

    alignment = "l" * table.left + "r" * (len(table.header) - table.left)
    lines = [
        r"\begin{table}",
        rf"\caption{{{latex_text(table.title)}. {_latex_symbols(table.note)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", line(table.header), r"\hline", *map(line, table.rows), r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_symbols(text: str) -> str:
    """Our own text, in which symbols become mathematics."""
    text = re.sub(
        r"e(-?)0?(\d+)$", r"$\\times10^{\1\2}$", re.sub(r"(?<!e)-", "$-$", text).replace("e+", "e")
    )
    for symbol, latex in _SYMBOLS.items():
        text = text.replace(symbol, latex)
    return text
