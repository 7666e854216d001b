"""The plot's panels on joint extremes at a level: χ(p), and the return curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.chi_at_levels import chi_curve
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.output.style import COLOURS

_COLOUR = COLOURS["joint_probability"]
_MOST_DOTS = 3_000
_COMMONEST = 0.5


def draw_chi(axes: Axes, answer: Answer, pair: Sample) -> None:
    """The counts as far as they go, and the estimate from where they grow too few."""
    tail = joint_tail(pair)
    asked = [chi.p for chi in answer.at_rarities.chi] if answer.at_rarities else []
    rarest = min([0.02 / pair.n, *asked])
    counted = np.unique(np.geomspace(5, _COMMONEST * pair.n, 45).round()) / pair.n
    counts = np.searchsorted(tail.entries, counted, side="right") / pair.n
    axes.plot(counted, counts / counted, "o", color="0.2", markersize=2.5, label="counted")

    p = np.geomspace(tail.entries[tail.anchor_rows - 1], rarest, 60)
    value, lower, upper = chi_curve(pair, p, answer.level, answer.segments)
    axes.plot(p, value, color=_COLOUR, linewidth=2.2, label="estimate")
    if answer.level:
        label = f"{100 * answer.level:g}% interval"
        axes.fill_between(p, lower, upper, color=_COLOUR, alpha=0.15, linewidth=0, label=label)
    limit = answer.chi_matrix[0, 1]
    axes.axhline(limit, color=COLOURS["ring_agg"], linestyle="-.", linewidth=1, label="the limit χ")
    whole = np.geomspace(_COMMONEST, rarest, 60)
    axes.plot(whole, whole, color="0.45", linestyle="--", linewidth=1, zorder=1)
    axes.axvline(1 / pair.n, color="0.8", linewidth=0.8, zorder=0)
    axes.text(1 / pair.n, 1.02, " beyond the data", fontsize=8, color="0.35", va="top")
    axes.set(xscale="log", xlim=(_COMMONEST * 1.1, rarest), ylim=(-0.02, 1.03))
    axes.set(
        title="Both in their top p", xlabel="p, rarer to the right", ylabel="χ(p) = P(both) / p"
    )
    axes.legend(loc="best", fontsize=8)


def draw_return_curve(axes: Axes, answer: Answer, curve: ReturnCurve, names: Sequence[str]) -> None:
    values = answer.table.values
    # Thinning must not drop the extremes, which are what the curve is held against.
    count = min(_MOST_DOTS // 3, len(values))
    tops = np.argpartition(values, -count, axis=0)[-count:]
    rows = np.union1d(tops, np.arange(0, len(values), len(values) // _MOST_DOTS + 1))
    x, y = (values[rows] * answer.table.signs).T
    axes.scatter(x, y, s=4, color="0.2", alpha=0.5, linewidths=0, rasterized=True)
    axes.plot(*np.transpose([point.levels for point in curve.points]), color=_COLOUR, linewidth=2.2)
    axes.set_title(f"Passed together once in {curve.label}")
    axes.set_xlabel(names[0], parse_math=False)
    axes.set_ylabel(names[1], parse_math=False)
