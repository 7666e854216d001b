"""Plots of any study. The columns of a metric's table tell which ones fit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from stdfsim.output.style import TRUTH, Pen, pens, plot_text
from stdfsim.report import panels
from stdfsim.report.results import Case, StudyResults

_PANELS_IN_A_FIGURE = 6
_MOST_PANELS = 96
_MOST_ESTIMATORS = 20
# The first of these that a metric has is its measure.
_MEASURES = {"l1": "L¹ error", "coverage": "coverage", "abias": "ABias", "mean": "estimate"}

Pens = dict[str, Pen]
# Legend entries, by their text.
Entries = dict[str, Artist]


class Plot(NamedTuple):
    kind: str
    caption: str
    figure: Figure


def study_plots(study: StudyResults, metric: str) -> Iterator[Plot]:
    cases = [case for case in study.cases(metric) if any(map(case.has, _MEASURES))]
    if not cases:
        return
    first = cases[0]
    entries = {entry["label"]: entry for entry in study.config["estimators"]}
    labels = first.estimators[:_MOST_ESTIMATORS]
    drawn = pens(entries.get(label, {"label": label}) for label in labels)
    drawn = {label: drawn[label] for label in labels}
    measure = _MEASURES[_measure(first)]
    more = f" Only the first {len(labels)} estimators are drawn." * (labels != first.estimators)

    def pages(kind: str, caption: str, groups: Sequence, draw: Callable) -> Iterator[Plot]:
        return _pages(kind, caption + more, groups, lambda axes, group: draw(axes, group, drawn))

    if first.has("t") or first.has("angle"):
        caption = "Curves, averaged over replicates, at the best k or at a few values of k."
        yield from pages("curves", caption, cases, _curves)
        return
    if len(first.rows) > len(first.estimators):
        caption = f"The mean {measure} against k, with ± {panels.BAND} standard errors."
        yield from pages("against-k", caption, cases, _against_k)
    if first.has("coverage"):
        caption = f"The share of intervals that cover L, with ± {panels.BAND} standard errors."
        level = study.stored.metrics[metric]["level"]
        yield from pages("coverage", caption, cases, partial(_coverage, level=level))
    elif first.replicates > 1 or len(first.rows) == len(first.estimators):
        caption = "Boxplots over replicates, at the best k where the truth is known."
        yield from pages("boxplots", caption, cases, _boxplots)
    by_model: dict[tuple, list[Case]] = {}
    for case in cases:
        by_model.setdefault((case.table.model, case.x), []).append(case)
    series = [group for group in by_model.values() if len(group) > 1]
    if series and _measure(first) in ("l1", "abias"):
        caption = (
            f"The mean {measure} against n, at the best k of each n. The rate is the slope of a "
            "line fitted on these log axes: −0.5 is the rate of a mean."
        )
        yield from pages("against-n", caption, series, _against_n)


def _measure(case: Case) -> str:
    return next(filter(case.has, _MEASURES))


def _pages(
    kind: str, caption: str, groups: Sequence, draw: Callable[[Axes, object], Entries]
) -> Iterator[Plot]:
    if len(groups) > _MOST_PANELS:
        caption += f" Only the first {_MOST_PANELS} of {len(groups):,} panels are drawn."
    groups = groups[:_MOST_PANELS]
    for number, start in enumerate(range(0, len(groups), _PANELS_IN_A_FIGURE), 1):
        page = groups[start : start + _PANELS_IN_A_FIGURE]
        figure, all_axes = panels.grid(len(page), min(len(page), 2), 2.9 if page[1:] else 3.8)
        entries: Entries = {}
        for axes, group in zip(all_axes, page, strict=True):
            entries |= draw(axes, group)
        if entries:
            columns = 3 if max(map(len, entries)) > 14 else 5
            panels.legend(figure, entries, columns)
            lines = sum(text.count("\n") + 1 for text in entries)
            figure.set_figheight(figure.get_figheight() + 0.2 * lines / columns)
        yield Plot(f"{kind}-{number}" if start else kind, caption, figure)


def _title(axes: Axes, case: Case, size: bool = True) -> None:
    point = ", ".join(f"{float(value):.3g}" for value in (case.x or "").split())
    facts = [f"n = {case.table.n}"] * size + [f"x = ({point})"] * bool(point)
    facts += [f"N = {case.replicates:,}"] * (case.replicates > 1)
    lines = plot_text(case.table.model, 34, 2), plot_text(", ".join(facts), 40, 1)
    axes.set_title("\n".join(lines), fontsize=9)


def _at_k(k: float) -> str:
    return "" if np.isnan(k) else f", k = {k:.10g}"


def _against_k(axes: Axes, case: Case, drawn: Pens) -> Entries:
    measure = _measure(case)
    entries: Entries = {}
    for label, pen in drawn.items():
        rows = case.of(label)
        text = plot_text(label) + _at_k(rows["k"].iloc[0]) * (len(rows) == 1)
        entries[text] = panels.against_k(axes, rows, measure, pen)
    axes.set(xlabel="$k$", ylabel=_MEASURES[measure])
    if measure in ("l1", "abias"):
        # Errors at the worst k are many times the least, and would flatten the rest.
        least = case.rows.groupby("estimator")[measure].min().max()
        axes.set_ylim(0, min(axes.get_ylim()[1], 4 * least) if least > 0 else None)
    _title(axes, case)
    return entries


def _rows(axes: Axes, case: Case, drawn: Pens) -> list[int]:
    """Give each estimator a line of the panel, and return its row at the best k."""
    rows = [case.best(label) for label in drawn]
    ks = map(_at_k, case.rows["k"][rows])
    lines = 2 if len(rows) < 7 else 1
    names = [plot_text(label, 24, lines) + k for label, k in zip(drawn, ks, strict=True)]
    axes.set_yticks(range(len(rows)), names, fontsize=7.5 if len(rows) < 14 else 6)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.locator_params(axis="x", nbins=4)
    _title(axes, case)
    return rows


def _boxplots(axes: Axes, case: Case, drawn: Pens) -> Entries:
    column = "l1_error" if case.has("l1") else "estimate"
    values = case.values(column, _rows(axes, case, drawn))
    colours = [pen.color for pen in drawn.values()]
    panels.boxes(axes, values, range(len(drawn)), colours, 0.6, upright=False)
    axes.set_xlabel("L¹ error" if case.has("l1") else "estimate")
    if not case.has("truth"):
        return {}
    return {"truth": panels.mark_truth(axes, case.rows["truth"].iloc[0], upright=False)}


def _coverage(axes: Axes, case: Case, drawn: Pens, level: float) -> Entries:
    rows = case.rows.loc[_rows(axes, case, drawn)]
    for position, (row, pen) in enumerate(zip(rows.itertuples(), drawn.values(), strict=True)):
        margin = np.nan_to_num(panels.BAND * row.coverage_se)
        axes.errorbar(row.coverage, position, xerr=margin, fmt="o", color=pen.color)
    axes.set(xlabel="coverage", xlim=(-0.03, 1.03))
    return {f"stated level, {level:g}": panels.mark_truth(axes, level, upright=False)}


def _curves(axes: Axes, case: Case, drawn: Pens) -> Entries:
    bounds = panels.curve_frame(axes, q_curve=case.has("angle"))
    entries: Entries = {}
    for label, pen in drawn.items():
        rows = case.of(label)
        ks = rows["k"].unique()
        few = len(ks) <= 3 or not rows["best"].any()
        shown = ks[np.unique([len(ks) * i // 6 for i in (1, 3, 5)])] if few else [np.nan]
        for k, line in zip(shown, (pen.linestyle, ":", "-."), strict=False):
            at_k = rows[rows["k"].isna() | (rows["k"] == k if few else rows["best"])]
            which = _at_k(k) if few else ", best k"
            entries[plot_text(label) + which] = axes.plot(
                *panels.curve(at_k, "mean"), color=pen.color, linestyle=line
            )[0]
    if case.has("truth"):
        entries["truth"] = axes.plot(*panels.curve(at_k, "truth"), **TRUTH)[0]
    _title(axes, case)
    return entries | {"bounds": bounds}


def fitted_rate(n: pd.Series, error: pd.Series) -> float:
    """The least-squares slope of log error on log n."""
    kept = error > 0
    return np.polyfit(np.log(n[kept]), np.log(error[kept]), 1)[0] if kept.sum() > 1 else np.nan


def _against_n(axes: Axes, series: list[Case], drawn: Pens) -> Entries:
    measure = _measure(series[0])
    entries: Entries = {}
    rates = []
    for label, pen in drawn.items():
        rows = pd.concat([case.rows.loc[[case.best(label)]] for case in series]).sort_values("n")
        error = rows[measure].where(rows[measure] > 0)
        line = axes.plot(rows["n"], error, marker="o", markersize=3, **pen._asdict())[0]
        margin = panels.BAND * rows[f"{measure}_se"]
        axes.vlines(rows["n"], np.maximum(error - margin, error / 4), error + margin, pen.color)
        entries[plot_text(label)] = line
        rates.append(f"{fitted_rate(rows['n'], error):.2f}".replace("nan", "–").replace("-", "−"))
    axes.set(xscale="log", xlabel="$n$", ylabel=_MEASURES[measure])
    if any((case.rows[measure] > 0).any() for case in series):
        axes.set_yscale("log")
    sizes = list(rows["n"])[:: -(-len(rows) // 5)]
    axes.set_xticks(sizes, [f"{n:,}" for n in sizes])
    axes.xaxis.set_minor_locator(NullLocator())
    size = 7.5 if len(rates) < 13 else 5.5
    beside: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    axes.legend(axes.lines, rates, title="rate", fontsize=size, labelspacing=0.25, **beside)
    _title(axes, min(series, key=lambda case: case.replicates), size=False)
    return entries
