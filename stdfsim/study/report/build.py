"""From a folder of results to figures, claims.md and index.html."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from stdfsim.errors import InputError
from stdfsim.output.text_table import percent
from stdfsim.study.report.cache_index import CacheIndex, key
from stdfsim.study.report.drawing import Facts, Order, drawing
from stdfsim.study.report.page import Contents, Picture, StudySection, write_pages
from stdfsim.study.report.paper.claims import CLAIMS, readings_of_rho, weigh
from stdfsim.study.report.paper.evidence import Evidence, MissingError, is_the_papers
from stdfsim.study.report.paper.figures import FIGURES
from stdfsim.study.report.plots.by_case import case_plots
from stdfsim.study.report.plots.heat_map import heat_map
from stdfsim.study.report.plots.sheets import Plot
from stdfsim.study.report.plots.trends import metric_trends, trend_plots
from stdfsim.study.store.reader import rereading
from stdfsim.study.summaries.leaderboard import Leaderboard, plain_ranking
from stdfsim.study.summaries.results import MOST_REPLICATES, StudyResults, open_results
from stdfsim.study.summaries.summary_tables import text_tables
from stdfsim.study.summaries.sweeps import KINDS
from stdfsim.study.summaries.wide import wide_tables


def build(
    results: Path, out: Path, formats: Sequence[str], digests: dict[str, str], index: CacheIndex
) -> dict[str, Any]:
    """Draws what it can. Returns the fields of `Written`, and the key of each picture."""
    return rereading(lambda: _build(results, out, formats, digests, index))


def _build(
    results: Path, out: Path, formats: Sequence[str], digests: dict[str, str], index: CacheIndex
) -> dict[str, Any]:
    studies, damaged = open_results(results)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot make this folder: {error.strerror}") from None
    of_paper = {name for name, study in studies.items() if is_the_papers(study)}
    orders = {order.name: order for order in _paper_orders(studies, digests)}
    boards = {name: _boards(study) for name, study in studies.items()}
    pictures: dict[str, list[Picture]] = {name: [] for name in studies}
    for name, study in studies.items():
        for metric, plot in _plots(study, boards[name], name in of_paper):
            stem = _free_name(f"{name[:40]} {metric[:40]}", plot.kind[:60], orders)
            sources = key(name, digests.get(name), metric, plot.kind, plot.caption)
            orders[stem] = Order(stem, sources, partial(_draw_plot, plot.draw))
            pictures[name].append(Picture(metric, plot.caption, _files(stem, formats)))
    with drawing(list(orders.values()), formats, out, index) as facts:
        evidence = [Evidence(studies) for _ in CLAIMS]
        findings = list(map(weigh, CLAIMS, evidence))
        readings = readings_of_rho(Evidence(studies))
        sections = [
            _section(study, boards[name], pictures[name], name in of_paper)
            for name, study in studies.items()
        ]
    lacking = {name for told in facts.values() for name in told.get("lacking", ())}
    lacking |= {name for found in evidence for name in found.lacking}
    lacking |= {name for figure in FIGURES.values() for name in figure.studies} - studies.keys()
    contents = Contents(
        [_paper_picture(number, facts.get(_stem(number)), formats) for number in FIGURES],
        findings,
        readings,
        sections,
        damaged,
        missing=sorted(lacking - studies.keys() - damaged.keys()),
        altered=sorted(lacking & studies.keys() - of_paper),
    )
    write_pages(contents, out)
    index.record("claims.md", "", {})
    drawn = [name for name in orders if facts[name]["drawn"]]
    written = {
        "files": ["claims.md", *(file for name in drawn for file in _files(name, formats))],
        "figures": [sum(bool(figure.files) for figure in contents.figures), len(FIGURES)],
        "tally": contents.tally,
        "unfinished": [f"{s.name} is unfinished: {s.unfinished}" for s in sections if s.unfinished],
        "missing": contents.missing,
        "altered": contents.altered,
        "damaged": list(damaged.values()),
    }
    return {"written": written, "keys": {name: orders[name].key for name in drawn}}


def _files(stem: str, formats: Sequence[str]) -> list[str]:
    return [f"{stem}.{suffix}" for suffix in formats]


def _stem(number: int) -> str:
    return f"figure{number:02d}"


def _paper_orders(studies: dict[str, StudyResults], digests: dict[str, str]) -> Iterator[Order]:
    """A figure is handed only the studies that its key covers."""
    for number, figure in FIGURES.items():
        if own := {name: studies[name] for name in figure.studies if name in studies}:
            sources = key(number, {name: digests.get(name) for name in own})
            yield Order(_stem(number), sources, partial(_draw_paper, number, own))


def _draw_paper(number: int, studies: dict[str, StudyResults]) -> tuple[Figure | None, Facts]:
    evidence = Evidence(studies)
    try:
        figure = FIGURES[number].draw(evidence)
    except MissingError:
        return None, {"lacking": evidence.lacking}
    return figure, {"lacking": evidence.lacking, "basis": _basis(evidence)}


def _basis(evidence: Evidence) -> str:
    counts = sorted(set(evidence.replicates))
    span = f"{counts[0]:,}" + f" to {counts[-1]:,}" * (len(counts) > 1)
    text = f"N = {span} replicate{'s' * (counts[-1] > 1)}."
    if counts[-1] > MOST_REPLICATES:
        text += f" Boxes show the first {MOST_REPLICATES:,}."
    if shares := [f"{name} {percent(share)}" for name, share in evidence.lost.items() if share]:
        text += f" Failed or undefined, at most: {', '.join(shares)}."
    return text


def _paper_picture(number: int, facts: Facts | None, formats: Sequence[str]) -> Picture:
    title, caption = f"Figure {number}", FIGURES[number].caption
    if not (facts and facts["drawn"]):
        return Picture(title, caption, [])
    return Picture(title, f"{caption} {facts['basis']}", _files(_stem(number), formats))


def _draw_plot(draw: Callable[[], Figure]) -> tuple[Figure, Facts]:
    return draw(), {}


def _free_name(owner: str, kind: str, taken: dict[str, Order]) -> str:
    owner, kind = (re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-") for text in (owner, kind))
    name = f"study-{owner}-{kind}"
    while name in taken:
        name += "_"
    return name


def _boards(study: StudyResults) -> dict[str, Leaderboard | None]:
    """By the metrics that get plots of their own."""
    skipped = study.left_out("metric")
    return {m: Leaderboard.of(study, m) for m in study.stored.metrics if m not in skipped}


def _plots(
    study: StudyResults, boards: dict[str, Leaderboard | None], of_paper: bool
) -> Iterator[tuple[str, Plot]]:
    """With the metric of each. The paper's studies have its figures, and get only heat maps."""
    if not of_paper:
        yield from metric_trends(study)
    for metric, board in boards.items():
        plots = [heat_map(study, board)] if board else []
        if not of_paper:
            plots = [*trend_plots(study, metric), *plots, *case_plots(study, metric)]
        yield from ((metric, plot) for plot in plots)


def _section(
    study: StudyResults,
    boards: dict[str, Leaderboard | None],
    pictures: list[Picture],
    of_paper: bool,
) -> StudySection:
    tables = {m: board.table() if board else plain_ranking(study, m) for m, board in boards.items()}
    rankings = [t._replace(title=f"{metric}: {t.title}") for metric, t in tables.items() if t]
    wide = [table.text() for table in wide_tables(study, main_only=True) if table.estimators[1:]]
    summaries = text_tables(study.rows)
    unfinished = None
    if study.unfinished:
        options = [f"--{key} {study.config[key]}" for key in ("replicates", "seed")]
        command = " ".join(["stdfsim run", study.name if of_paper else "CONFIG", *options])
        unfinished = f"{study.unfinished} The rest: {command}"
    thinned = not of_paper and any(map(study.left_out, KINDS))
    return StudySection(
        study.name, study.config, unfinished, thinned, pictures, rankings, wide, summaries
    )
