"""One `stdfsim report`: from a folder of results to figures, claims.md and index.html."""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from stdfsim.errors import InputError
from stdfsim.output.style import house_style, save
from stdfsim.report.leaderboard import Leaderboard
from stdfsim.report.page import Contents, Picture, StudySection, write_pages
from stdfsim.report.paper.claims import CLAIMS, readings_of_rho, weigh
from stdfsim.report.paper.evidence import Evidence, MissingError, is_the_papers
from stdfsim.report.paper.figures import FIGURES
from stdfsim.report.results import MOST_REPLICATES, StudyResults, open_results
from stdfsim.report.study_plots import Plot, study_plots
from stdfsim.report.summary_tables import text_tables


@dataclass
class Report:
    results: Path
    out: Path
    formats: Sequence[str]
    _names: set[str] = field(default_factory=set)

    def write(self) -> Contents:
        """Draws what it can. What is missing or damaged is in the returned contents."""
        self._studies, damaged = open_results(self.results)
        try:
            self.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.out}: cannot make this folder: {error.strerror}") from None
        self._of_paper = {name for name, study in self._studies.items() if is_the_papers(study)}
        evidence = [Evidence(self._studies) for _ in (*FIGURES, *CLAIMS)]
        with house_style():
            figures = list(map(self._paper_figure, FIGURES, evidence))
            sections = list(map(self._section, self._studies.values()))
        findings = list(map(weigh, CLAIMS, evidence[len(FIGURES) :]))
        lacking = sorted({name for e in evidence for name in e.lacking} - set(damaged))
        contents = Contents(
            figures,
            findings,
            readings_of_rho(Evidence(self._studies)),
            sections,
            damaged,
            missing=[name for name in lacking if name not in self._studies],
            altered=[name for name in lacking if name in self._studies.keys() - self._of_paper],
        )
        write_pages(contents, self.out)
        return contents

    def stale_figures(self) -> list[Path]:
        """Those of an earlier report, which this one had no results to redraw."""
        return [p for p in sorted(self.out.glob("figure[01][0-9].*")) if p.stem not in self._names]

    def _paper_figure(self, number: int, evidence: Evidence) -> Picture:
        caption, draw = FIGURES[number]
        try:
            files = self._save(draw(evidence), f"figure{number:02d}")
        except MissingError:
            return Picture(f"Figure {number}", caption, [])
        return Picture(f"Figure {number}", f"{caption} {_replicates(evidence)}", files)

    def _section(self, study: StudyResults) -> StudySection:
        pictures, tables = [], []
        for metric in study.stored.metrics:
            board = Leaderboard.of(study, metric)
            for plot in self._plots(study, metric, board):
                stem = re.sub(r"[^a-z0-9_]+", "-", f"{study.name[:40]} {metric[:40]}".lower())
                files = self._save(plot.figure, f"study-{stem.strip('-')}-{plot.kind}")
                pictures.append(Picture(metric, plot.caption, files))
            if board:
                ranked = board.table()
                tables.append(ranked._replace(title=f"{metric}: {ranked.title}"))
        summaries = text_tables(study.summary) if len(study.summary) else []
        unfinished = _to_finish(study, study.name if study.name in self._of_paper else "CONFIG")
        return StudySection(study.name, study.config, unfinished, pictures, tables, summaries)

    def _plots(self, study: StudyResults, metric: str, board: Leaderboard | None) -> Iterator[Plot]:
        if board:
            yield Plot("heat-map", f"The mean {board.measure}.", board.heat_map())
        if study.name not in self._of_paper:  # its own figures show those
            yield from study_plots(study, metric)

    def _save(self, figure: Figure, name: str) -> list[str]:
        while name in self._names:
            name += "_"
        self._names.add(name)
        files = [f"{name}.{suffix}" for suffix in self.formats]
        for file in files:
            save(figure, self.out / file)
        return files


def _replicates(evidence: Evidence) -> str:
    counts = sorted(set(evidence.replicates))
    span = f"{counts[0]:,}" + f" to {counts[-1]:,}" * (len(counts) > 1)
    capped = f" Boxes show the first {MOST_REPLICATES:,}." * (counts[-1] > MOST_REPLICATES)
    return f"N = {span} replicate{'s' * (counts[-1] > 1)}.{capped}"


def _to_finish(study: StudyResults, config: str) -> str | None:
    if study.held >= study.wanted:
        return None
    options = ["--replicates", str(study.stored.replicates), "--seed", str(study.config["seed"])]
    command = shlex.join(["stdfsim", "run", config, *options])
    return f"{study.held:,} of {study.wanted:,} replicates are stored. The rest: {command}"
