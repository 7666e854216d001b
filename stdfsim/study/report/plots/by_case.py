"""Plots with a panel for each model, n and point: against k, boxplots, coverage and curves."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stdfsim.output.style import TRUTH, plot_text
from stdfsim.output.text_table import percent
from stdfsim.study.report.plots import panels
from stdfsim.study.report.plots.sheets import (
    MOST_ESTIMATORS,
    Entry,
    Pens,
    Plot,
    axis_name,
    entry,
    estimator_pens,
    measures,
    sheets,
    title,
    with_rule,
)
from stdfsim.study.summaries.captions import interval_notes
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.statistics import NAMES, STORED, has, lost

_SHARES = " In square brackets: the share that is failed or undefined, and left out."


def case_plots(study: StudyResults, metric: str) -> Iterator[Plot]:
    cases = [case for case in study.shown_cases(metric) if measures([case])]
    if not cases:
        return
    labels = study.shown_estimators(cases)
    drawn = estimator_pens(study, labels[:MOST_ESTIMATORS])
    more = f" Only the first {len(drawn)} estimators are drawn." * (len(labels) > len(drawn))
    shares = _SHARES * any(lost(case.chosen).any() for case in cases)
    measure, several_k = measures(cases)[0], any(case.with_several_k for case in cases)

    def plots(kind: str, caption: str, draw: Callable[..., list[Entry]]) -> Iterator[Plot]:
        return sheets(kind, caption + more, cases, partial(_titled, draw, drawn))

    rows = pd.concat(case.chosen for case in cases)
    whose = interval_notes(rows[rows["estimator"].isin(list(drawn))])
    if cases[0].is_curve:
        caption = "Curves, averaged over replicates, at the best k or at a few values of k."
        yield from plots("curves", caption, _curves)
        return
    if several_k and measure != "seconds":
        caption = f"The mean {NAMES[measure]} against k, with ± {panels.BAND} standard errors."
        caption += whose * (measure == "coverage")
        yield from plots("against-k", caption, partial(_against_k, measure=measure))
    if "coverage" in measures(cases):
        caption = f"The share of intervals that cover the truth, with ± {panels.BAND} standard"
        yield from plots("coverage", f"{caption} errors.{shares}{whose}", _coverage)
    if measure != "coverage" and (cases[0].replicates > 1 or not several_k):
        at_k = ", at the best k" if cases[0].error else ", at the middle one of several k"
        at_k *= several_k and measure != "seconds"
        shown = "mean" if measure == "abias" else measure
        caption = f"Boxplots over replicates{at_k}.{shares}"
        yield from plots("boxplots", caption, partial(_boxplots, measure=shown))


def _titled(draw: Callable[..., list[Entry]], drawn: Pens, axes: Axes, case: Case) -> list[Entry]:
    axes.set_title(title(case.table.model, [case]), fontsize=9)
    return draw(axes, case, {label: drawn[label] for label in drawn if label in case.estimators})


def _at_k(k: float) -> str:
    return "" if np.isnan(k) else f", k = {k:.10g}"


def _with_k(label: str, rows: pd.DataFrame) -> str:
    """For rows of one k."""
    if has(rows, "k_rule"):
        return plot_text(with_rule(label, rows["k_rule"].iloc[0]))
    return plot_text(label) + _at_k(rows["k"].iloc[0])


def _against_k(axes: Axes, case: Case, drawn: Pens, measure: str) -> list[Entry]:
    entries = []
    for label, pen in drawn.items():
        rows = case.of(label)
        if measure != "coverage" or not has(rows, "note"):
            line = panels.against_k(axes, rows, measure, pen)
            text = _with_k(label, rows) if len(rows) == 1 else plot_text(label)
            entries.append(entry(text, line, rows))
    axes.set(xlabel="$k$", ylabel=axis_name(measure, case.rows))
    axes.locator_params(axis="x", integer=True)
    if measure == "coverage":
        entries.append(Entry("stated level", panels.mark_truth(axes, case.level)))
        panels.within_shares(axes)
    if measure == "value" and case.better == "zero":
        entries.append(Entry("zero", panels.mark_truth(axes, 0)))
    if measure == case.error and case.better == "lower" and not (case.rows[measure] < 0).any():
        # Errors at the worst k are many times the least, and would flatten the rest.
        least = case.rows.groupby("estimator")[measure].min().reindex(list(drawn)).max()
        axes.set_ylim(0, min(axes.get_ylim()[1], 4 * least) if least > 0 else None)
    return entries


def _rows(axes: Axes, case: Case, drawn: Pens, with_k: bool = True) -> pd.DataFrame:
    """Give each estimator a line of the panel, the incomplete ones last, and return their rows."""
    rows = case.chosen[case.chosen["estimator"].isin(list(drawn))]
    rows = rows.iloc[np.argsort(lost(rows).to_numpy() > 0, kind="stable")]
    names = [
        plot_text(label, 24, 2 if len(rows) < 7 else 1)
        + _at_k(k) * with_k
        + f" [{percent(share)}]" * bool(share)
        for label, k, share in zip(rows["estimator"], rows["k"], lost(rows), strict=True)
    ]
    axes.set_yticks(range(len(rows)), names, fontsize=7.5 if len(rows) < 14 else 6.5)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.locator_params(axis="x", nbins=4)
    if 0 < (complete := int((lost(rows) == 0).sum())) < len(rows):
        axes.axhline(complete - 0.5, color="0.6", linewidth=0.6)
    return rows


def _boxplots(axes: Axes, case: Case, drawn: Pens, measure: str) -> list[Entry]:
    rows = _rows(axes, case, drawn, with_k=measure != "seconds")
    values = case.values(STORED[measure], rows.index.to_numpy())
    colours = [drawn[label].color for label in rows["estimator"]]
    panels.boxes(axes, values, range(len(rows)), colours, 0.6, upright=False)
    axes.set_xlabel(axis_name(measure, rows))
    if measure == "seconds" and (values > 0).any(axis=None):
        panels.in_decades(axes)
    if measure == "value" and case.better == "zero":
        return [Entry("zero", panels.mark_truth(axes, 0, upright=False))]
    if not case.has("truth"):
        return []
    return [Entry("truth", panels.mark_truth(axes, case.rows["truth"].iloc[0], upright=False))]


def _coverage(axes: Axes, case: Case, drawn: Pens) -> list[Entry]:
    for position, row in enumerate(_rows(axes, case, drawn).itertuples()):
        margin = np.nan_to_num(panels.BAND * row.coverage_se)
        axes.errorbar(
            row.coverage, position, xerr=margin, fmt="o", color=drawn[row.estimator].color
        )
        if isinstance(getattr(row, "note", None), str):
            axes.text(0, position, "no interval", va="center", fontsize=7.5, color="0.3")
    axes.set(xlabel=axis_name("coverage", case.rows), xlim=(-0.03, 1.03))
    line = panels.mark_truth(axes, case.level, upright=False)
    return [Entry(f"stated level, {case.level:g}", line)]


def _curves(axes: Axes, case: Case, drawn: Pens) -> list[Entry]:
    bounds = panels.curve_frame(axes, q_curve=case.has("angle"))
    entries = []
    for label, pen in drawn.items():
        rows = case.of(label)
        ks = rows["k"].unique()
        few = len(ks) <= 3 or not rows["best"].any()
        shown = ks[np.unique([len(ks) * i // 6 for i in (1, 3, 5)])] if few else [np.nan]
        for k, style in zip(shown, (pen.linestyle, ":", "-."), strict=False):
            at_k = rows[rows["k"].isna() | (rows["k"] == k if few else rows["best"])]
            line = axes.plot(*panels.curve(at_k, "mean"), color=pen.color, linestyle=style)[0]
            text = _with_k(label, at_k) if few else f"{plot_text(label)}, best k"
            entries.append(entry(text, line, at_k))
    if entries and case.has("truth"):
        entries.append(Entry("truth", axes.plot(*panels.curve(at_k, "truth"), **TRUTH)[0]))
    return [*entries, Entry("bounds", bounds)]
