"""Many columns: the heat map of χ, the extremal tree, and the fit of the conditional model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.patches import Rectangle
from scipy.sparse.csgraph import depth_first_order, shortest_path

from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.plots.common import Picture, label, name_of, scatter
from stdfsim.arrays import Ints
from stdfsim.inference.joint.conditional import conditional_fit
from stdfsim.output.style import COLOURS

_FIT = COLOURS["ring_agg"]
_PANELS = 4


def draw_matrix(fitted: FittedRecord, dependence: Dependence, given: Sequence[int]) -> Picture:
    """The diagnostics are given one column: that of `given`, or else the most dependent one."""
    side = float(np.clip(0.17 * fitted.d + 1.5, 4.6, 15))
    figure = Picture(figsize=(2 * side + 1, side + 4.8))
    grid = figure.add_gridspec(2, 1, height_ratios=[side, 4.8])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    heat, tree = upper.subplots(1, 2, width_ratios=[1.15, 1])
    chi = dependence.chi_matrix
    trees = [_rooted(dependence, group) for group in dependence.groups]
    names = [name_of(fitted, j, 16).replace(" (lower tail)", " ↓") for j in range(fitted.d)]
    _heat_map(heat, dependence, [order for order, _ in trees], names)
    _tree(tree, dependence, trees, names)
    j = given[0] if given else int(chi.sum(axis=1).argmax())
    others = [int(i) for i in np.argsort(-chi[j]) if i != j][:_PANELS]
    _conditional(lower, fitted, j, others, names)
    figure.suptitle(f"{fitted.d} columns, {fitted.n:,} {fitted.unit}")
    return figure


def _rooted(dependence: Dependence, group: list[int]) -> tuple[list[int], Ints]:
    """A group's columns along the tree from its centre, and the parent of every column."""
    edges = np.zeros_like(dependence.chi_matrix)
    for i, j, _ in dependence.tree:
        edges[i, j] = edges[j, i] = 1
    centre = group[shortest_path(edges)[np.ix_(group, group)].max(axis=1).argmin()]
    order, parents = depth_first_order(edges, centre)
    return [j for j in order if j in group], parents


def _heat_map(
    axes: Axes, dependence: Dependence, groups: list[list[int]], names: list[str]
) -> None:
    order = [j for group in groups for j in group]
    chi = dependence.chi_matrix[np.ix_(order, order)]
    image = axes.imshow(chi, cmap="Blues", vmin=0, vmax=1)
    axes.figure.colorbar(image, ax=axes, shrink=0.7, label="χ")
    size = 8 if len(order) <= 40 else 6
    ticks = [names[j] for j in order]
    axes.set_xticks(range(len(order)), ticks, rotation=90, fontsize=size, parse_math=False)
    axes.set_yticks(range(len(order)), ticks, fontsize=size, parse_math=False)
    for (i, j), value in np.ndenumerate(chi) if len(order) <= 8 else ():
        colour = "white" if value > 0.6 else "black"
        axes.text(j, i, f"{value:.2f}", ha="center", va="center", fontsize=8, color=colour)
    start = -0.5
    for count in map(len, groups):
        outline = Rectangle((start, start), count, count, fill=False, color=COLOURS["auto"])
        axes.add_patch(outline).set(linewidth=1.5, clip_on=False, zorder=3)
        start += count
    axes.set_title("χ of each pair, with the groups outlined")


def _tree(
    axes: Axes, dependence: Dependence, trees: list[tuple[list[int], Ints]], names: list[str]
) -> None:
    """A line for each column, indented by its depth, so that no two names can overlap."""
    places: dict[int, tuple[int, int]] = {}
    size = 8 if len(names) <= 40 else 6
    for order, parents in trees:
        for j in order:
            parent = parents[j] if parents[j] in order else None
            depth, line = 0 if parent is None else places[parent][0] + 1, len(places)
            places[j], text = (depth, line), names[j]
            if parent is not None:
                chi, (x, y) = dependence.chi_matrix[j, parent], places[parent]
                axes.plot([x, x, depth], [y, line, line], color=_FIT, linewidth=1.2)
                text += f"  ({chi:.2f})"
            axes.plot(depth, line, "o", color="0.15", markersize=4, zorder=3)
            axes.annotate(
                text,
                (depth, line),
                (6, 0),
                textcoords="offset points",
                va="center",
                fontsize=size,
                parse_math=False,
            )
    deepest = max(depth for depth, _ in places.values())
    axes.set(xlim=(-0.3, 1.35 * deepest + 2), ylim=(len(places) - 0.3, -0.7))
    axes.set_axis_off()
    axes.set_title("The extremal tree of each group (χ of each edge)")


def _conditional(
    figure: SubFigure, fitted: FittedRecord, j: int, others: list[int], names: list[str]
) -> None:
    y, a, b, residuals = conditional_fit(fitted.sample.ranks, j)
    panels = figure.subplots(2, len(others), squeeze=False, sharex=True).T
    thirds = np.array_split(np.arange(len(y)), 3)
    for i, (data, rest) in zip(others, panels, strict=True):
        z = residuals[:, i]
        scatter(data, y, a[i] * y + y ** b[i] * z)
        scatter(rest, y, z)
        for quantile, line in zip(np.quantile(z, [0.1, 0.5, 0.9]), (":", "-", ":"), strict=True):
            data.plot(y, a[i] * y + y ** b[i] * quantile, color=_FIT, linestyle=line, linewidth=1.5)
        centres = [[np.median(each[rows]) for rows in thirds] for each in (y, z)]
        rest.axhline(np.median(z), color=_FIT, linewidth=1.5)
        rest.plot(*centres, "s", color=COLOURS["auto"], markeredgecolor="white", markersize=7)
        label(data, f"a = {a[i]:.2f}, b = {b[i]:.2f}", "", names[i])
        label(rest, "", names[j], "residual")
    figure.suptitle(
        f"Given that {names[j]} is extreme, on the Laplace scale: the fitted 10%, 50% and 90% "
        "quantiles.\nBelow, the medians of thirds of the residuals (squares) should stay level.",
        parse_math=False,
        fontsize=9.5,
    )
