"""For each column: the return level plot, a QQ plot, and the estimate against the threshold."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from stdfsim.analysis.fitted_column import FittedColumn, Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.plots.common import Picture, label, name_of
from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.output.style import COLOURS
from stdfsim.spelling import option

_FIT = COLOURS["ring_agg"]
_MOST_DOTS, _MOST_COLUMNS = 1_000, 32


def draw_margins(fitted: FittedRecord, columns: Sequence[int], period: float) -> Picture:
    if len(columns) > _MOST_COLUMNS:
        raise InputError(
            f"one figure holds the diagnostics of {_MOST_COLUMNS} columns, not {len(columns)}; "
            f"choose some with {option('columns')}, or let the command write a PDF file, which "
            "has a page for each"
        )
    figure = Picture(figsize=(11, 0.5 + 3.2 * len(columns)))
    panels = figure.subplots(len(columns), 3, squeeze=False, width_ratios=[1.35, 1, 1.1])
    for j, (levels, quantiles, thresholds) in zip(columns, panels, strict=True):
        column, name = fitted.column(j), name_of(fitted, j)
        p, observed = _largest(column)
        _return_levels(levels, fitted, column, p, observed, period)
        unit = "years" if column.per_year else fitted.unit
        label(levels, f"Return levels of {name}", f"return period ({unit})", name)
        _quantiles(quantiles, column.sign * column.margin.level(p), observed)
        _thresholds(thresholds, fitted, column, period)
    return figure


def _largest(column: FittedColumn) -> tuple[Floats, Floats]:
    """The values of the fitted tail, and their plotting positions."""
    values = column.margin.values
    ranks = np.arange(1, max(column.margin.tops) + 1)
    if len(ranks) > _MOST_DOTS:  # These steps leave out none of the largest hundred.
        ranks = np.unique(np.geomspace(1, len(ranks), _MOST_DOTS).round().astype(int))
    return ranks / (len(values) + 1), column.sign * np.sort(values)[-ranks]


def _return_levels(
    axes: Axes,
    fitted: FittedRecord,
    column: FittedColumn,
    p: Floats,
    observed: Floats,
    period: float,
) -> None:
    rate = column.own_rows * (column.per_year or 1)
    grid = np.geomspace(p[-1], min(p[0] / 3, 1 / (2 * period * rate)), 40)
    axes.plot(
        1 / (grid * rate),
        column.sign * column.margin.level(grid),
        color=_FIT,
        linewidth=2,
        label="fit",
    )
    if fitted.confidence:
        ends = column.sign * column.margin.level_interval(grid, fitted.confidence)
        text = f"{100 * fitted.confidence:g}% interval"
        axes.fill_between(1 / (grid * rate), *ends, color=_FIT, alpha=0.18, linewidth=0, label=text)
    axes.plot(1 / (p * rate), observed, "o", color="0.15", markersize=2.5, label="observed")
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{x:,.10g}" if x < 1e6 else f"{x:.0e}")
    )
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.legend(loc="upper left" if column.sign > 0 else "lower left", fontsize=8)


def _quantiles(axes: Axes, fitted: Floats, observed: Floats) -> None:
    axes.plot(fitted, observed, "o", color="0.15", markersize=2.5)
    axes.axline((fitted[-1], fitted[-1]), slope=1, color=_FIT, linewidth=1.2, zorder=1)
    label(axes, "QQ plot of the tail", "fitted quantile", "observed")


def _thresholds(axes: Axes, fitted: FittedRecord, column: FittedColumn, period: float) -> None:
    overall = column.return_level(Quantity(period), None).value
    p = 1 / (period * column.own_rows * (column.per_year or 1))
    found = column.margin.by_threshold(p, fitted.confidence or 0.95)
    x, level, lower, upper = column.sign * np.array(found[1:])
    if fitted.confidence:
        axes.vlines(x, lower, upper, color="0.6", linewidth=1)
    used = np.isin(found.top, column.margin.tops)
    axes.plot(x[used], level[used], "o", color="0.15", markersize=4, zorder=3, label="used")
    axes.plot(
        x[~used],
        level[~used],
        "o",
        color="0.15",
        markerfacecolor="white",
        markersize=4,
        label="not used",
    )
    axes.axhline(overall, color=_FIT, linewidth=2, zorder=1, label="fit")
    label(
        axes,
        "The estimate against the threshold",
        "threshold",
        f"level once in {fitted.period(period)}",
    )
    axes.margins(y=0.15)
    axes.legend(loc="upper center", fontsize=8, ncols=3, columnspacing=1, handletextpad=0.4)
