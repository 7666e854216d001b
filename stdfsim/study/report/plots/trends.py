"""Error, time or coverage against a setting that varies or against n, and error against time."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from stdfsim.output.style import LINES
from stdfsim.study.report.plots import panels
from stdfsim.study.report.plots.sheets import (
    MOST_ESTIMATORS,
    Plot,
    estimator_pens,
    measures,
    sheets,
    title,
    with_rule,
)
from stdfsim.study.report.plots.tracks import Panel, Track, draw_against_time, draw_trend
from stdfsim.study.summaries.captions import interval_notes
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.statistics import NAMES
from stdfsim.study.summaries.sweeps import Line

# What a panel is called, its cases, and where each lies on the axis.
Series = tuple[str, list[Case], list]


def trend_plots(study: StudyResults, metric: str) -> Iterator[Plot]:
    """Against each setting of the estimators and of the models, against n, and against time."""
    every = study.cases(metric)
    cases = study.shown_cases(metric)
    for setting, lines in study.sweeps["estimator"].lines.items():
        found = _along_estimators(study, cases, lines, setting)
        yield from _plots(cases, found, "estimator", setting)
    for setting, lines in study.sweeps["model"].lines.items():
        kept = study.shown_cases(metric, but=setting)
        series = [s for line in lines for s in _along(line, kept, "model")]
        yield from _plots(every, _panels(study, series), "model", setting)
    by_model = _grouped(cases, lambda case: (case.table.model, case.x))
    by_n = (sorted(group, key=lambda case: case.table.n) for group in by_model if group[1:])
    series = [(group[0].table.model, group, [case.table.n for case in group]) for group in by_n]
    yield from _plots(cases, _panels(study, series), "", "n")
    yield from _against_time(study, cases)


def metric_trends(study: StudyResults) -> Iterator[tuple[str, Plot]]:
    """Against each setting of the metrics, with the name of the swept metric."""
    sweeps = study.sweeps["metric"]
    for setting, lines in sweeps.lines.items():
        skipped = study.left_out("metric", but=setting)
        for line in lines:
            cases = [c for m in line.values if m not in skipped for c in study.shown_cases(m)]
            found = _panels(study, list(_along(line, cases, "metric")))
            yield from ((line.name, p) for p in _plots(cases, found, "metric", setting))


def _grouped(cases: Iterable[Case], key: Callable[[Case], Hashable]) -> list[list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        groups[key(case)].append(case)
    return list(groups.values())


def _along(line: Line, cases: list[Case], kind: str) -> Iterator[Series]:
    """The cases of a line of models or of metrics, in series that share all else."""
    other = "metric" if kind == "model" else "model"
    on_line = [case for case in cases if getattr(case.table, kind) in line.values]
    # Points match by their place in the metric, since a sweep of x or d moves them.
    cells = _grouped(on_line, lambda case: (case.table.metric, case.table.model, case.table.n))
    slot = {id(case): position for cell in cells for position, case in enumerate(cell)}
    for group in _grouped(on_line, lambda c: (getattr(c.table, other), c.table.n, slot[id(c)])):
        by_label = {getattr(case.table, kind): case for case in group}
        if len(labels := [label for label in line.values if label in by_label]) > 1:
            name = line.name if kind == "model" else group[0].table.model
            yield name, [by_label[k] for k in labels], [line.values[k] for k in labels]


def _panels(study: StudyResults, series: list[Series]) -> list[Panel]:
    """A track for each estimator, across the cases of each series."""
    labels = study.shown_estimators(case for _, cases, _ in series for case in cases)
    shown = {id(case): _shown_rows(case, labels) for _, cases, _ in series for case in cases}
    named = (zip(rows["name"], rows["estimator"], strict=True) for rows in shown.values())
    pens = estimator_pens(study, dict(chain.from_iterable(named)))
    found = []
    for name, cases, places in series:
        rows = pd.concat(
            shown[id(case)].assign(at=[at] * len(shown[id(case)]))
            for case, at in zip(cases, places, strict=True)
        )
        tracks = [
            Track(str(line), pens[str(line)], own, bool(own["several_k"].any()))
            for line, own in rows.groupby("name", sort=False)
        ]
        found.append(Panel(title(name, cases, point_of_curve=True), tracks[:MOST_ESTIMATORS]))
    return found


def _shown_rows(case: Case, labels: list[str]) -> pd.DataFrame:
    """Each estimator at its best k, or at each of a few shares or powers of n, with a `name`."""
    rows = case.chosen.assign(name=case.chosen["estimator"])
    if case.has("k_rule"):
        rows = case.rows[case.rows["middle"]]
        few = rows.groupby("estimator")["k_rule"].transform("count").between(1, len(LINES))
        names = list(map(with_rule, rows["estimator"], rows["k_rule"].where(few)))
        rows = rows.assign(name=names, several_k=rows["several_k"] & ~few)[few | rows["chosen"]]
    return rows[rows["estimator"].isin(labels)]


def _along_estimators(
    study: StudyResults, cases: list[Case], lines: list[Line], setting: str | None
) -> list[Panel]:
    """A track for each line of estimators, and one with no place for each other estimator."""
    present = dict.fromkeys(label for case in cases for label in case.estimators)
    skipped = study.left_out("estimator", but=setting)
    lines = [line for line in lines if len(line.values.keys() & present.keys() - skipped) > 1]
    if setting and not lines:
        return []
    on_lines = {label for line in lines for label in line.values}
    rest = [label for label in present if label not in on_lines | study.left_out("estimator")]
    lines = [*lines, *(Line(label, {label: None}) for label in rest)][:MOST_ESTIMATORS]
    pens = estimator_pens(study, (next(iter(line.values)) for line in lines))
    found = []
    for case in cases:
        rows = case.chosen.set_index("estimator", drop=False).rename_axis(None)
        tracks = []
        for line, pen in zip(lines, pens.values(), strict=True):
            if labels := [label for label in line.values if label in rows.index]:
                own = rows.loc[labels].assign(at=[line.values[label] for label in labels])
                tracks.append(Track(line.name, pen, own, labels[0] in case.with_several_k))
        found.append(Panel(title(case.table.model, [case], point_of_curve=True), tracks))
    return found


def _plots(cases: Sequence[Case], found: list[Panel], kind: str, setting: str) -> Iterator[Plot]:
    if not found:
        return
    for number, measure in enumerate(measures(cases)):
        rates = not kind and measure in ("l1", "abias", "seconds")
        caption = (
            f"The mean {NAMES[measure]} against {f'the {kind}’s ' * bool(kind)}{setting}, with "
            f"± {panels.BAND} standard errors."
        )
        if rates:
            caption += " The rate is the slope of a line fitted on these log axes"
            caption += "." if measure == "seconds" else ": −0.5 is the rate of a mean."
            if any((track.rows[measure] == 0).any() for p in found for track in p.tracks):
                caption += " A mean of 0 is left out."
        caption += _marks(found, cases, measure)
        name = f"{measure}-" * bool(number) + "against-" + f"{kind}_" * bool(kind) + setting
        draw = partial(draw_trend, measure=measure, setting=setting, rates=rates, sizes=not kind)
        yield from sheets(name, caption, found, draw)


def _marks(found: list[Panel], cases: Sequence[Case], measure: str) -> str:
    tracks = [track for panel in found for track in panel.tracks]
    text = ""
    if measure != "seconds" and any(track.several_k for track in tracks):
        text += " † At its best k." if cases[0].error else " † At the middle one of its k."
    if any(track.incomplete.any() for track in tracks):
        text += " A cross marks a mean that leaves out failed or undefined replicates."
    if measure == "coverage" and tracks:
        text += interval_notes(pd.concat(track.rows for track in tracks))
    if any(len(panel.tracks) == MOST_ESTIMATORS for panel in found):
        text += f" At most {MOST_ESTIMATORS} estimators are drawn."
    return text


def _against_time(study: StudyResults, cases: list[Case]) -> Iterator[Plot]:
    timed = next(
        (m for m, entry in study.stored.metrics.items() if entry.get("name") == "time"), ""
    )
    times = {(c.table.model, c.table.n): c.chosen for c in (study.cases(timed) if timed else ())}
    cases = [c for c in cases if c.error and (c.table.model, c.table.n) in times]
    if not cases:
        return
    setting, lines = next(iter(study.sweeps["estimator"].lines.items()), (None, []))
    found = _along_estimators(study, cases, lines, setting) or _along_estimators(
        study, cases, [], None
    )
    for case, panel in zip(cases, found, strict=True):
        seconds = times[case.table.model, case.table.n].set_index("estimator")
        for track in panel.tracks:
            own = seconds.reindex(track.rows.index)
            track.rows[["seconds", "seconds_se"]] = own[["seconds", "seconds_se"]]
    if not any(np.isfinite(t.rows["seconds"]).any() for panel in found for t in panel.tracks):
        return
    measure = measures(cases)[0]
    caption = (
        f"The mean {NAMES[measure]} against the mean time of one call, for all k, with bars of "
        f"± {panels.BAND} standard errors.{_marks(found, cases, measure)}"
    )
    if any(not track.is_level for panel in found for track in panel.tracks):
        caption += f" The numbers are the first and last {setting} of a sweep."
    yield from sheets("against-time", caption, found, partial(draw_against_time, measure=measure))
