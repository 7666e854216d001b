"""Return curves over the data, each with its most likely design event."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.plots.common import EXTREMES, MOST_DOTS, label, name_of, scatter
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.output.style import COLOURS, LINES

_COLOURS = [COLOURS[name] for name in ("ring_agg", "auto", "ring_aggc", "tilde_agg", "empirical")]


def draw_curves(axes: Axes, fitted: FittedRecord, curves: Sequence[ReturnCurve]) -> None:
    values = fitted.table.values
    # The thinning sets in gradually, as a sudden one would draw an edge that the data lack.
    ranks = 1 + (-values).argsort(axis=0).argsort(axis=0).min(axis=1)
    kept = np.maximum(EXTREMES / ranks, MOST_DOTS / fitted.n)
    rows = np.random.default_rng(0).random(fitted.n) < kept
    scatter(axes, *(values[rows] * fitted.table.signs).T)
    for i, curve in enumerate(sorted(curves, key=lambda curve: curve.period)):
        colour, line = _COLOURS[i % len(_COLOURS)], LINES[i % len(LINES)]
        beyond = (values[curve.beyond] * fitted.table.signs).T
        axes.scatter(beyond[0], beyond[1], s=14, color=colour, linewidths=0, rasterized=True)
        text = f"{fitted.period(curve.period)}: {curve.beyond.sum():,} beyond"
        # The far ends of a curve of at least one level would leave no room for the data.
        near = curve.p.min(axis=1) >= min(
            curve.p[curve.design].min(), curve.p.min(axis=1).max() / 8
        )
        axes.plot(
            *curve.levels[near | (curve.event == "all")].T,
            color=colour,
            linestyle=line,
            linewidth=2,
            label=text,
        )
        axes.plot(
            *curve.levels[curve.design], "D", color=colour, markeredgecolor="white", markersize=8
        )
    axes.plot([], [], "D", color="0.35", label="most likely design event")
    if not rows.all():
        axes.plot([], [], ".", color="0.35", label="data, thinned but for the extremes")
    title = "Both levels exceeded" if curves[0].event == "all" else "At least one level exceeded"
    label(axes, f"{title} once in a period", name_of(fitted, 0), name_of(fitted, 1))
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + (high - low) * (0.12 + 0.07 * len(curves)))  # room for the legend
    axes.legend(loc="upper center", fontsize=8)
