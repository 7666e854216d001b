"""Pictures of the tail dependence of two columns."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.plots.common import EXTREMES, MOST_DOTS, Picture, label, name_of, scatter
from stdfsim.analysis.plots.return_curves import draw_curves
from stdfsim.analysis.plots.series import draw_series
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.output.style import COLOURS

_MOST_THRESHOLDS = 500
_GRID = pickands_grid(30)
_HEADLINE, _CORRECTED, _EMPIRICAL = (COLOURS[name] for name in ("ring_agg", "ring", "empirical"))
_JOINT, _BOUND = COLOURS["joint_probability"], "0.45"
_COMMONEST = 0.5

_Band = tuple[Floats, Floats] | None
_Line = tuple[ArrayLike, ArrayLike]


def draw_pair(
    fitted: FittedRecord, dependence: Dependence, columns: list[int], curves: Sequence[ReturnCurve]
) -> Picture:
    """L is by the first estimator."""
    sample, names = fitted.sample_of(columns), [name_of(fitted, j) for j in columns]
    estimates = dependence.stdf(fitted.headline, _GRID, sample)
    pickands, lower, upper = np.array([each.estimate for each in estimates], dtype=np.float64).T
    band = (lower, upper) if fitted.confidence else None

    heights = [1, 1, 1] + [0.8] * bool(fitted.timeline.series)
    figure = Picture(figsize=(8.4, 0.8 + 3.3 * sum(heights)))
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights)
    ranks, against_k, function, q_curve = (figure.add_subplot(grid[i]) for i in range(4))
    chi = figure.add_subplot(grid[2, 0] if curves else grid[2, :])
    _chi(chi, fitted, dependence, sample, 2 - 2 * pickands[len(_GRID) // 2])
    if curves:
        draw_curves(figure.add_subplot(grid[2, 1]), fitted, curves)
    if fitted.timeline.series:
        strips = [figure.add_subplot(place) for place in grid[-1, :].subgridspec(2, 1)]  # type: ignore[attr-defined]
        draw_series(strips, fitted, columns)
    _ranks(ranks, sample, names)
    _against_k(against_k, sample, fitted.headline, pickands, band)
    _pickands(function, pickands, band, names)
    _q_curve(q_curve, pickands, band, names)

    figure.suptitle(f"{names[0]} and {names[1]}, {sample.n:,} {fitted.unit}", parse_math=False)
    handles = [
        *function.lines[:1],
        *function.collections,
        *against_k.lines[-2:],
        *function.lines[1:],
    ]
    labels = [estimates[0].label]
    labels += [f"{100 * fitted.confidence:g}% interval at each point"] if fitted.confidence else []
    labels += ["empirical", "ring (corrected)", "independence", "complete dependence"]
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _ranks(axes: Axes, sample: Sample, names: list[str]) -> None:
    shares = 1 - sample.ranks.T / (sample.n + 1)
    step = -(-sample.n // MOST_DOTS)
    rows = (sample.ranks.min(axis=0) <= EXTREMES) | (np.arange(sample.n) % step == 0)
    scatter(axes, *shares[rows].T)
    title = "The ranks" + f" (all extremes, and 1 in {step:,} of the rest)" * (step > 1)
    label(axes, title, *(f"{name}: 1 is the most extreme" for name in names))


def _chi(
    axes: Axes, fitted: FittedRecord, dependence: Dependence, pair: Sample, limit: float
) -> None:
    """The counts as far as they go, and the estimate from where they grow too few."""
    tail = joint_tail(pair)
    rarest = min([0.02 / pair.n, *dependence.shares])
    counted = np.unique(np.geomspace(5, _COMMONEST * pair.n, 45).round()) / pair.n
    counts = np.searchsorted(tail.entries, counted, side="right") / pair.n
    axes.plot(counted, counts / counted, "o", color="0.2", markersize=2.5, label="counted")

    p = np.geomspace(tail.entries[tail.anchor_rows - 1], rarest, 60)
    value, lower, upper = np.array(dependence.chi_at(p.tolist(), pair), dtype=np.float64).T
    axes.plot(p, value, color=_JOINT, linewidth=2.2, label="estimate")
    if fitted.confidence:
        text = f"{100 * fitted.confidence:g}% interval"
        axes.fill_between(p, lower, upper, color=_JOINT, alpha=0.15, linewidth=0, label=text)
    axes.axhline(limit, color=_HEADLINE, linestyle="-.", linewidth=1, label="the limit χ")
    whole = np.geomspace(_COMMONEST, rarest, 60)
    axes.plot(whole, whole, color=_BOUND, linestyle="--", linewidth=1, zorder=1)
    axes.axvline(1 / pair.n, color="0.8", linewidth=0.8, zorder=0)
    axes.text(1 / pair.n, 1.02, " beyond the data", fontsize=8, color="0.35", va="top")
    axes.set(xscale="log", xlim=(_COMMONEST * 1.1, rarest), ylim=(-0.02, 1.03))
    label(axes, "Both in their top p", "p, rarer to the right", "χ(p) = P(both) / p")
    axes.legend(loc="best", fontsize=8)


def _against_k(
    axes: Axes, sample: Sample, headline: Estimator, pickands: Floats, band: _Band
) -> None:
    middle = len(_GRID) // 2
    # At an odd k the floor of k/2 loses half a row, which would draw a saw.
    k = 2 * np.unique(np.linspace(1, (sample.n - 1) // 2, _MOST_THRESHOLDS).round())
    ends = [0, sample.n]
    _curve(axes, ends, pickands[[middle, middle]])
    if band:
        axes.axhspan(band[0][middle], band[1][middle], color=_HEADLINE, alpha=0.18, linewidth=0)
    _bounds(axes, (ends, [1, 1]), (ends, [0.5, 0.5]))
    for name, colour, style in (("empirical", _EMPIRICAL, "-."), ("ring", _CORRECTED, "-")):
        keys = ESTIMATORS.find(name).setting_names()
        shared = {key: value for key, value in headline.spec(defaults=False).items() if key in keys}
        estimator = ESTIMATORS.build({**shared, "name": name, "k": k})
        estimates = estimator.evaluate(sample, _GRID[[middle]])
        axes.plot(k, estimates[:, 0], color=colour, linestyle=style, linewidth=1.1)
    label(axes, "The estimate against the threshold", "k", "L(½, ½)")


def _pickands(axes: Axes, pickands: Floats, band: _Band, names: list[str]) -> None:
    t = _GRID[:, 1]
    _curve(axes, t, pickands)
    if band:
        axes.fill_between(t, *band, color=_HEADLINE, alpha=0.18, linewidth=0)
    _bounds(axes, ([0, 1], [1, 1]), ([0, 0.5, 1], [1, 0.5, 1]))
    label(axes, "Pickands function", f"t: the weight of {names[1]}", "A(t) = L(1 − t, t)")


def _q_curve(axes: Axes, pickands: Floats, band: _Band, names: list[str]) -> None:
    """L is homogeneous, so x / L(x) lies on the curve."""
    with np.errstate(divide="ignore", invalid="ignore"):  # An unclipped estimate can be 0.
        _curve(axes, *(_GRID.T / pickands))
        if band:
            outline = np.hstack([_GRID.T / band[0], (_GRID.T / band[1])[:, ::-1]])
            axes.fill(*outline, color=_HEADLINE, alpha=0.18, linewidth=0)
    _bounds(axes, ([0, 1], [1, 0]), ([0, 1, 1], [1, 1, 0]))
    label(axes, "Q-curve: L(x, y) = 1", f"x: {names[0]}", f"y: {names[1]}")


def _curve(axes: Axes, x: ArrayLike, y: ArrayLike) -> None:
    axes.plot(x, y, color=_HEADLINE, linewidth=2.2)


def _bounds(axes: Axes, independent: _Line, dependent: _Line) -> None:
    axes.plot(*independent, color=_BOUND, linestyle="--", linewidth=1, zorder=1)
    axes.plot(*dependent, color=_BOUND, linestyle=":", linewidth=1.2, zorder=1)
