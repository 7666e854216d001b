"""The plots of a record, chosen by their kind."""

import io
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages

from stdfsim.analysis import request
from stdfsim.analysis.answer import Answer
from stdfsim.analysis.fitted_column import tail_warnings
from stdfsim.analysis.plots.common import Picture
from stdfsim.analysis.plots.margins import draw_margins
from stdfsim.analysis.plots.matrix import draw_matrix
from stdfsim.analysis.plots.pair import draw_pair
from stdfsim.analysis.plots.return_curves import draw_curves
from stdfsim.analysis.questions import ask_curves, periods_of
from stdfsim.data.tables.options import about
from stdfsim.errors import InputError
from stdfsim.output.progress import progress
from stdfsim.output.style import house_style, save

KINDS = ("pair", "margins", "return_curves", "matrix")


def draw(
    answer: Answer, kind: Any, columns: Any, periods: Any, event: Any
) -> tuple[Picture, list[str]]:
    """The figure, and the warnings that bear on it."""
    fitted, dependence = answer.fitted, answer.dependence
    kind = _kind(answer, kind)
    with about("columns"):
        named = columns if isinstance(columns, str) and columns in fitted.names else None
        chosen = [
            fitted.table.index(str(name)) for name in ([named] if named else request.items(columns))
        ]
    if kind != "margins":
        fitted.require_columns(f"the plot {kind!r}", exactly_two=kind == "return_curves")
    curves = answer.curves
    if (kind == "return_curves" and not curves) or (
        kind in ("pair", "return_curves") and periods is not None
    ):
        curves = ask_curves(fitted, periods, event, "periods")
    warnings = [text for curve in curves for text in curve.warnings]

    with house_style():
        if kind == "margins":
            asked = answer.return_levels and [each.period for each in answer.return_levels.levels]
            with about("periods"):
                period = max(periods_of(fitted, asked if periods is None else periods))
                period.rows(fitted.per_year)
            chosen = chosen or list(range(fitted.d))
            figure = draw_margins(fitted, chosen, period.number)
            return figure, list(tail_warnings(fitted.columns(chosen)))
        if kind == "return_curves":
            figure = Picture(figsize=(7.2, 5.6))
            draw_curves(figure.add_subplot(), fitted, curves)
            return figure, warnings
        if kind == "matrix":
            return draw_matrix(fitted, dependence, chosen[:1]), dependence.warnings
        if chosen and len(set(chosen)) != 2:
            raise InputError(f"columns: the plot 'pair' shows two, not {len(set(chosen))}")
        pair = list(dict.fromkeys(chosen)) or [0, 1]
        return draw_pair(fitted, dependence, pair, curves), [*dependence.warnings, *warnings]


def write(answer: Answer, kind: Any, path: Path) -> list[str]:
    """Gives the warnings. In a PDF file, each column's diagnostics have a page of their own."""
    fitted = answer.fitted
    with house_style():
        if _kind(answer, kind) != "margins" or path.suffix.lower() != ".pdf":
            figure, warnings = draw(answer, kind, None, None, "all")
            save(figure, path)
            return warnings
        content = io.BytesIO()  # On a full disk, the PDF writer hides the cause of its error.
        with (
            PdfPages(content, metadata={"CreationDate": None}) as pdf,
            progress("Pages") as advance,
        ):
            for done, name in enumerate(fitted.names, 1):
                pdf.savefig(draw(answer, "margins", name, None, "all")[0])
                advance(done, fitted.d)
    path.write_bytes(content.getvalue())
    return list(tail_warnings(fitted.columns()))


def _kind(answer: Answer, given: Any) -> str:
    if given is not None:
        with about("the kind of plot"):
            return request.parse_word(given, KINDS)
    if answer.fitted.d == 1 or (answer.return_levels and not answer.curves):
        return "margins"
    return "pair" if answer.fitted.d == 2 else "matrix"
