"""The plots of a record, chosen by their kind."""

from typing import Any

from stdfsim.analysis import request
from stdfsim.analysis.answer import Answer
from stdfsim.analysis.plots.common import Picture
from stdfsim.analysis.plots.margins import draw_margins
from stdfsim.analysis.plots.matrix import draw_matrix
from stdfsim.analysis.plots.pair import draw_pair
from stdfsim.analysis.plots.return_curves import draw_curves
from stdfsim.analysis.questions import ask_curves, periods_of
from stdfsim.data.tables.options import about
from stdfsim.errors import InputError
from stdfsim.output.style import house_style

KINDS = ("pair", "margins", "return_curves", "matrix")


def draw(
    answer: Answer, kind: Any, columns: Any, periods: Any, event: Any
) -> tuple[Picture, list[str]]:
    """The figure, and the warnings that bear on it."""
    fitted, dependence = answer.fitted, answer.dependence
    with about("the kind of plot"):
        kind = _usual_kind(answer) if kind is None else request.parse_word(kind, KINDS)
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
            return figure, [text for j in chosen for text in fitted.column(j).warnings]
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


def _usual_kind(answer: Answer) -> str:
    if answer.fitted.d == 1 or (answer.return_levels and not answer.curves):
        return "margins"
    return "pair" if answer.fitted.d == 2 else "matrix"
