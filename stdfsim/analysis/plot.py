"""Pictures of the tail dependence of a pair of columns."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.joint_panels import draw_chi, draw_return_curve
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.series_panel import draw_series
from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.inference.interval import interval_of
from stdfsim.output.escaping import terminal_text
from stdfsim.output.style import COLOURS, FORMATS, house_style, save

_MOST_DOTS = 5_000
_MOST_THRESHOLDS = 500
_GRID = pickands_grid(30)
_HEADLINE, _CORRECTED, _EMPIRICAL = (COLOURS[name] for name in ("ring_agg", "ring", "empirical"))
_BOUND = "0.45"

_Band = tuple[Floats, Floats] | None
_Line = tuple[ArrayLike, ArrayLike]


def check_destination(path: Path) -> None:
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"--plot {path}: the name should end in .{', .'.join(FORMATS)}")
    if not path.parent.is_dir():
        raise InputError(f"--plot {path}: there is no folder {path.parent}")


def save_plot(answer: Answer, path: Path, curve: ReturnCurve | None = None) -> None:
    with house_style():
        try:
            save(draw(answer, curve), path)
        except OSError as error:
            raise InputError(f"--plot {path}: cannot be written: {error.strerror}") from None


def draw(answer: Answer, curve: ReturnCurve | None = None) -> Figure:
    """The first two columns, by the first estimator."""
    sample = answer.sample_of((0, 1))
    names = [_name(answer, name) for name in answer.table.columns[:2]]
    if answer.level is None:
        pickands, band = answer.headline.evaluate(sample, _GRID)[0], None
    else:
        rows = interval_of(answer.headline, sample, _GRID, answer.level, answer.segments)
        pickands, band = rows[0][0], (rows[1][0], rows[2][0])

    series = answer.timeline.series
    heights = [1, 1, 1] + [0.8] * bool(series)
    figure = Figure(figsize=(8.4, 0.8 + 3.3 * sum(heights)))
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights)
    ranks, against_k, function, q_curve = (figure.add_subplot(grid[i]) for i in range(4))
    draw_chi(figure.add_subplot(grid[2, 0] if curve else grid[2, :]), answer, sample)
    if curve:
        draw_return_curve(figure.add_subplot(grid[2, 1]), answer, curve, names)
    if series:
        strips = [figure.add_subplot(place) for place in grid[-1, :].subgridspec(2, 1)]  # type: ignore[attr-defined]
        draw_series(strips, series, answer.timeline.clusters, answer.table.signs, names)
    _ranks(ranks, sample, names)
    _against_k(against_k, sample, answer.headline, pickands, band)
    _pickands(function, pickands, band, names)
    _q_curve(q_curve, pickands, band, names)

    among = f" (the first two of {answer.sample.d} columns)" * (answer.sample.d > 2)
    unit = "storms" if answer.timeline.clusters else "rows"
    figure.suptitle(f"{names[0]} and {names[1]}{among}, {sample.n:,} {unit}", parse_math=False)
    handles = [
        *function.lines[:1],
        *function.collections,
        *against_k.lines[-2:],
        *function.lines[1:],
    ]
    labels = [answer.extremal_coefficient[0].label]
    labels += [f"{100 * answer.level:g}% interval at each point"] if answer.level else []
    labels += ["empirical", "ring (corrected)", "independence", "complete dependence"]
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _name(answer: Answer, column: str) -> str:
    text = terminal_text(column)
    return (text if len(text) <= 28 else text[:27] + "…") + " (lower tail)" * (
        column in answer.table.lower
    )


def _label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(title)
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)


def _ranks(axes: Axes, sample: Sample, names: list[str]) -> None:
    step = -(-sample.n // _MOST_DOTS)
    u, v = 1 - sample.ranks[:, ::step] / (sample.n + 1)
    size = np.clip(12_000 / len(u), 3, 16)
    axes.scatter(u, v, s=size, color="0.2", alpha=0.6, linewidths=0, rasterized=True)
    title = "The data on the rank scale" + f" (1 row in {step:,})" * (step > 1)
    _label(axes, title, *(f"{name}: 1 is the most extreme" for name in names))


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
    _label(axes, "The estimate against the threshold", "k", "L(½, ½)")


def _pickands(axes: Axes, pickands: Floats, band: _Band, names: list[str]) -> None:
    t = _GRID[:, 1]
    _curve(axes, t, pickands)
    if band:
        axes.fill_between(t, *band, color=_HEADLINE, alpha=0.18, linewidth=0)
    _bounds(axes, ([0, 1], [1, 1]), ([0, 0.5, 1], [1, 0.5, 1]))
    _label(axes, "Pickands function", f"t: the weight of {names[1]}", "A(t) = L(1 − t, t)")


def _q_curve(axes: Axes, pickands: Floats, band: _Band, names: list[str]) -> None:
    """L is homogeneous, so x / L(x) lies on the curve."""
    with np.errstate(divide="ignore", invalid="ignore"):  # An unclipped estimate can be 0.
        _curve(axes, *(_GRID.T / pickands))
        if band:
            outline = np.hstack([_GRID.T / band[0], (_GRID.T / band[1])[:, ::-1]])
            axes.fill(*outline, color=_HEADLINE, alpha=0.18, linewidth=0)
    _bounds(axes, ([0, 1], [1, 0]), ([0, 1, 1], [1, 1, 0]))
    _label(axes, "Q-curve: L(x, y) = 1", f"x: {names[0]}", f"y: {names[1]}")


def _curve(axes: Axes, x: ArrayLike, y: ArrayLike) -> None:
    axes.plot(x, y, color=_HEADLINE, linewidth=2.2)


def _bounds(axes: Axes, independent: _Line, dependent: _Line) -> None:
    axes.plot(*independent, color=_BOUND, linestyle="--", linewidth=1, zorder=1)
    axes.plot(*dependent, color=_BOUND, linestyle=":", linewidth=1.2, zorder=1)
