"""What a run is to do to one study, and whether the rows that it adds fit the stored ones.

No digest sees a file that users' code reads, or the random numbers of another NumPy. So before a
run adds rows that depend on such things, it computes a stored replicate again.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stdfsim.errors import InputError, first_lines
from stdfsim.spelling import option
from stdfsim.study.config.study import Study
from stdfsim.study.runner.executor import Executor, answers
from stdfsim.study.runner.missing import missing_work
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.probes import (
    ESTIMAND,
    Cell,
    Entry,
    cells_of,
    choose,
    costs_no_call,
    users_entries,
)
from stdfsim.study.runner.tasks import Finding, Payload, Result, Task, Verdict, cells_by_metric
from stdfsim.study.store.parts import LIBRARIES, Part, libraries_named
from stdfsim.study.store.reader import rereading
from stdfsim.study.store.revision import Request, Revision, Stale, refusal

Suspects = frozenset[Entry]


class _Seen(NamedTuple):
    finding: Finding
    suspects: Suspects  # the users' code that could be its cause
    where: str
    part: Part


class Plan:
    """Making one computes and writes nothing. It raises InputError if the config has changed."""

    def __init__(self, study: Study, folder: Path, request: Request, on_cluster: bool) -> None:
        self.study, self.folder, self.request = study, folder, request
        self._on_cluster = on_cluster
        # Replicates with their rows, which each worker of a cluster is to reproduce.
        self.references: list[Task] = []
        self._settled: set[Entry] = set()
        rereading(self._revise)

    def _revise(self) -> None:
        study = self.study
        self.revision = Revision(study, self.folder, self.request)
        self.tasks = missing_work(study, self.revision, self.request.shard)
        growing = {cell for task in self.tasks for cell in cells_of(task)}
        entries = {entry for cell in growing for entry in users_entries(study, cell)}
        parts = (each.part for kept in self.revision.kept.values() for each in kept)
        others = {self._started_with(), *(part.libraries for part in parts)} - {"", LIBRARIES}
        if self._on_cluster or others:
            entries |= {Entry("models", study.conditions[t.condition].model) for t in self.tasks}
        entries |= self._newly_tracked()
        entries -= self._settled
        probes = choose(study, self.revision, growing, entries) if entries else []
        self._probes = {probe.task(self.revision): probe for probe in probes}

    def _newly_tracked(self) -> set[Entry]:
        """Their digests can no longer be compared, so they are checked even if they do not grow."""
        ids, entries = {*self.revision.new_ids.values()}, self.revision.manifest.entries
        found = {Entry(k, label) for k in entries for label, e in entries[k].items() if e.id in ids}
        return found | {ESTIMAND} if any(e.kind == "metrics" for e in found) else found

    def _started_with(self) -> str:
        versions = self.revision.manifest.versions
        return libraries_named(versions.get("numpy"), versions.get("scipy")) if versions else ""

    def verify(self, executor: Executor, observer: Observer) -> None:
        """Raises InputError if rows differ, unless the request lets their entries be discarded."""
        while self._probes:
            observer.notice(f"{self.study.name}: checking stored rows by computing them again.")
            seen = list(self._recompute(executor))
            self._probes = {}
            if stale := self._judge(seen, observer):
                self.request = self.request._replace(stale=self.request.stale + stale)
                self.references = []
                rereading(self._revise)  # cells that were complete may now grow too
        if self._on_cluster:
            self._add_references(executor)

    def _recompute(self, executor: Executor) -> Iterator[_Seen]:
        for task, answer in answers(executor, Payload.of(self.study), self._probes):
            probe, same = self._probes[task], []
            replicate = self.study.conditions[task.condition].name_of(probe.replicate)
            for cell, source in probe.sources.items():
                if isinstance(answer, Result):
                    finding = answer.findings[cell[1:]]
                else:
                    finding = Finding(Verdict.UNKNOWN, answer.trouble or "its worker died")
                same += [cell[1:]] * (finding.verdict is Verdict.SAME)
                where = f"{replicate} ({cell.estimator}, {cell.metric})"
                yield self._seen(cell, finding, where, source.part)
            if same:
                self.references.append(replace(task, cells=cells_by_metric(same)))

    def _seen(self, cell: Cell, finding: Finding, where: str, part: Part) -> _Seen:
        suspects = users_entries(self.study, cell)
        if finding.in_truth:
            suspects = frozenset(e for e in suspects if e.kind in ("models", "estimand"))
        elif finding.verdict is not Verdict.SAME:
            suspects -= {ESTIMAND}
        if finding.verdict is Verdict.DIFFERS and not part.libraries:
            drew = frozenset(e for e in suspects if self._reference(e) in finding.global_draws)
            if drew:
                return _Seen(finding._replace(verdict=Verdict.UNSEEDED), drew, where, part)
        return _Seen(finding, suspects, where, part)

    def _reference(self, entry: Entry) -> str | None:
        if entry == ESTIMAND:
            return None
        return str(getattr(self.study, entry.kind)[entry.label].function.reference)

    def _judge(self, seen: list[_Seen], observer: Observer) -> tuple[Stale, ...]:
        """Refuse, or warn, or return the entries that have changed."""
        by_verdict = defaultdict(list)
        for each in seen:
            by_verdict[each.finding.verdict].append(each)
        cleared = {entry for each in by_verdict.pop(Verdict.SAME, ()) for entry in each.suspects}
        blamed = {verdict: _blame(found, cleared) for verdict, found in by_verdict.items()}
        self._settled |= cleared.union(*(who for found in blamed.values() for who in found))
        if failing := blamed.get(Verdict.FAILS):
            # Never a reason to discard rows: a licence server may just be down.
            lines = [f"  {s.where} now fails: {s.finding.text}" for s in failing.values()]
            raise InputError(
                f"{self.folder} holds results that this run cannot compute again:\n"
                f"{first_lines(lines)}\nMend the cause. If the code is meant to have changed, "
                f"give its entry a new `version` and pass {option('update', True)}."
            )
        differing = blamed.get(Verdict.DIFFERS, {})
        if of_libraries := differing.get(frozenset()):
            raise refusal(self.folder, [self._difference(of_libraries)])
        for verdict, text in _WARNINGS.items():
            for who, each in blamed.get(verdict, {}).items():
                said = text.format(who=_names(who), where=each.where, cause=each.finding.text)
                observer.warning(f"{self.study.name}: {said}")
        return tuple(
            Stale(
                self._ids(who),
                f"{_names(who)}: its code, or something that it reads, has changed: "
                + self._difference(each),
                each.part.path,
            )
            for who, each in differing.items()
        )

    def _difference(self, seen: _Seen) -> str:
        was, now = seen.part.libraries or self._started_with(), seen.finding.libraries
        if was == now:
            was = self._started_with()
        libraries = f"; it was stored with {was}, and this run has {now}" * (was not in ("", now))
        worker = " on a Dask worker" * self._on_cluster
        return f"{seen.where}, computed again{worker}, {seen.finding.text}{libraries}"

    def _ids(self, who: Suspects) -> frozenset[str]:
        entries = self.revision.manifest.entries
        if ESTIMAND in who:  # it is a part of every metric
            return frozenset(metric.id for metric in entries["metrics"].values())
        return frozenset(entries[kind][label].id for kind, label in who)

    def _add_references(self, executor: Executor) -> None:
        """A model that has no stored rows takes those of whichever worker comes first."""
        conditions = self.study.conditions
        trials: dict[str, Task] = {}
        known = {conditions[task.condition].model for task in self.references}
        for task in self.tasks:
            if (model := conditions[task.condition].model) not in known:
                cells = list(cells_of(task))
                cells = [cell for cell in cells if costs_no_call(self.study, cell)] or cells[:1]
                by_metric = cells_by_metric(cell[1:] for cell in cells)
                trials.setdefault(model, Task(task.condition, task.replicates[-1:], by_metric))
        for task, answer in answers(executor, Payload.of(self.study), trials.values()):
            if isinstance(answer, Result) and not answer.first_error:
                self.references.append(replace(task, stored=answer.parts))


_WARNINGS = {
    Verdict.VARIES: (
        "{who} does not repeat itself: {where} gives other values each time. The run goes on, but "
        "its rows cannot be reproduced, and a change to the code may go unseen. Take an argument "
        "`rng`, and draw every random number from it."
    ),
    Verdict.UNSEEDED: (
        "{who} draws from a global random generator, which was not seeded for each replicate when "
        "an earlier stdfsim stored its rows. The run goes on, and the new rows are sound. But the "
        "old ones may repeat their random numbers, which makes standard errors too small: run the "
        "study afresh to be safe, and take an argument `rng`."
    ),
    Verdict.UNKNOWN: (
        "{where} could not be computed again ({cause}), so the run goes on without knowing "
        "that its rows fit the stored ones."
    ),
}


def _blame(found: list[_Seen], cleared: set[Entry]) -> dict[Suspects, _Seen]:
    """As few entries as explain all these cells. Where a cell leaves a choice, all are named."""
    alone = {entry for each in found if len(each.suspects) == 1 for entry in each.suspects}
    narrowed = [(each.suspects - (cleared - alone) or each.suspects, each) for each in found]
    blamed: dict[Suspects, _Seen] = {}
    for who, each in sorted(narrowed, key=lambda pair: len(pair[0])):
        if not any(known <= who for known in blamed if known):
            blamed.setdefault(who, each)
    return blamed


def _names(who: Suspects) -> str:
    return " or ".join(map(str, sorted(who))) or "the study"
