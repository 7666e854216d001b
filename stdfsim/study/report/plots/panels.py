"""The kinds of panel that the paper's figures and any study's are made of."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from stdfsim.arrays import Floats
from stdfsim.output.style import TRUTH, WIDTH, Pen

# Monte Carlo bands reach this many standard errors each way.
BAND = 2
_MOST_POINTS = 2_000
_MOST_OUTLIERS = 200


def grid(count: int, columns: int, height: float, extra: float = 0.5) -> tuple[Figure, list[Axes]]:
    """`height` is that of a row, and `extra` the room for a legend, in inches."""
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, height * rows + extra))
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def legend(figure: Figure, entries: Mapping[str, Artist], columns: int = 6) -> None:
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def against_k(axes: Axes, rows: pd.DataFrame, statistic: str, pen: Pen) -> Artist:
    """A mean with its band: a curve, or a level line for an estimator with one k or none."""
    rows = rows.iloc[:: -(-len(rows) // _MOST_POINTS)]
    mean, margin = rows[statistic].to_numpy(), BAND * rows[f"{statistic}_se"].to_numpy()
    band: dict[str, Any] = {"color": pen.color, "alpha": 0.2, "linewidth": 0}
    if len(rows) > 1:
        axes.fill_between(rows["k"], mean - margin, mean + margin, **band)
        marker = "o" if len(rows) < 15 else ""
        return axes.plot(rows["k"], mean, marker=marker, ms=3, lw=1, **pen._asdict())[0]
    if np.isfinite(margin[0]):
        axes.axhspan(mean[0] - margin[0], mean[0] + margin[0], **band)
    return axes.axhline(mean[0], linewidth=1.6, zorder=3, **pen._asdict())


def boxes(
    axes: Axes,
    values: pd.DataFrame,
    positions: Sequence[float] | Floats,
    colours: Sequence[str],
    width: float,
    upright: bool = True,
) -> float:
    """Tukey's boxplot of each column, less its undefined values. Returns the highest whisker.

    Drawn as a few collections: `Axes.boxplot` makes seven artists for each box, which is slow.
    """
    along, across = (axes.vlines, axes.hlines) if upright else (axes.hlines, axes.vlines)
    defined = [column[~np.isnan(column)] for column in values.to_numpy().T]
    kept = [i for i, column in enumerate(defined) if len(column)]
    if not kept:
        return np.nan
    box = pd.DataFrame(boxplot_stats([defined[i] for i in kept]))
    at, colour = np.asarray(positions)[kept], [colours[i] for i in kept]
    for ends in (("whislo", "q1"), ("q3", "whishi")):
        along(at, box[ends[0]], box[ends[1]], colors=colour, linewidth=0.8)
    fill = [to_rgba(c, 0.45) for c in colour]
    bars = (axes.bar if upright else axes.barh)(
        at, box["iqr"], width, box["q1"], color=fill, edgecolor=colour, linewidth=0.8
    )
    for bar in bars:
        bar.sticky_edges.x[:] = bar.sticky_edges.y[:] = []
        bar.set_in_layout(False)
    across(box["med"], at - width / 2, at + width / 2, colors="black", linewidth=1.1, zorder=3)
    outliers = [np.sort(v)[:: -max(1, len(v) // _MOST_OUTLIERS)] for v in box["fliers"]]
    counts = [len(v) for v in outliers]
    dots = np.repeat(at, counts), np.concatenate(outliers)
    x, y = dots if upright else dots[::-1]
    axes.scatter(x, y, s=2.5, c=np.repeat(colour, counts), linewidths=0, alpha=0.7)
    return float(box["whishi"].max())


def in_decades(axes: Axes) -> None:
    """A logarithmic x axis that ends on powers of ten, so that it has two labels at least."""
    axes.set_xscale("log")
    axes.xaxis.set_minor_formatter("")
    low, high = np.log10(axes.get_xlim())
    axes.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))


def within_shares(axes: Axes) -> None:
    """A band may reach past 0 or 1, which no coverage does."""
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, -0.02), min(high, 1.01))


def mark_truth(axes: Axes, truth: float, upright: bool = True) -> Artist:
    return (axes.axhline if upright else axes.axvline)(truth, **TRUTH)


def curve(rows: pd.DataFrame, statistic: str) -> tuple[Floats, Floats]:
    """The coordinates of a Pickands function, or of a Q-curve from its radii."""
    if rows["t"].notna().any():
        return rows["t"].to_numpy(), rows[statistic].to_numpy()
    angle, radius = rows["angle"].to_numpy(), rows[statistic].to_numpy()
    return radius * np.cos(angle), radius * np.sin(angle)


def curve_frame(axes: Axes, q_curve: bool) -> Artist:
    """Label the axes, and draw the curves of independence and complete dependence."""
    if q_curve:
        axes.set(xlabel="$x$", ylabel="$y$", xlim=(0, 1.08), ylim=(0, 1.08), aspect="equal")
    else:
        axes.set(xlabel="$t$", ylabel="$A(t)$")
    outline = ([0, 1, 1, 0], [1, 1, 0, 1]) if q_curve else ([0, 0.5, 1, 0], [1, 0.5, 1, 1])
    return axes.plot(*outline, color="0.75", linewidth=0.8, zorder=1)[0]
