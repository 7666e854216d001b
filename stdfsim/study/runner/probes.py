"""Which stored replicates to compute again, for as few calls of users' code as will do."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Ints
from stdfsim.study.config.study import Study
from stdfsim.study.runner.comparison import compared_columns, rows_of
from stdfsim.study.runner.tasks import Task, cells_by_metric
from stdfsim.study.store.packing import Selection, pack
from stdfsim.study.store.parts import Part, indices
from stdfsim.study.store.revision import Revision


class Entry(NamedTuple):
    kind: str  # one of KINDS, or "estimand"
    label: str = ""

    def __str__(self) -> str:
        return f"{self.kind}[{self.label}]" if self.label else self.kind


ESTIMAND = Entry("estimand")


class Cell(NamedTuple):
    condition: int
    metric: str
    estimator: str


@dataclass(eq=False)
class Source:
    """One part's rows of one cell."""

    cell: Cell
    part: Part
    label: str  # of the estimator in the part
    replicates: Ints  # that did not fail

    @cached_property
    def telling(self) -> Ints:
        """Those with the most defined values, since two nulls are equal whatever the code."""
        rows = rows_of(self.part.read(), self.label)
        if not (columns := compared_columns(rows)):
            return self.replicates[:0]
        held = rows["replicate"].to_numpy()
        values = sum(rows[name].is_valid().to_numpy().astype(int) for name in columns)
        defined = np.bincount(held - held.min(), values)[self.replicates - held.min()]
        return self.replicates[defined == defined.max()]


@dataclass
class Probe:
    """One replicate of one condition, in some of its cells."""

    condition: int
    replicate: int
    sources: dict[Cell, Source] = field(default_factory=dict)

    def task(self, revision: Revision) -> Task:
        one, selections = range(self.replicate, self.replicate + 1), defaultdict(list)
        for cell, source in self.sources.items():
            rows = Selection(source.part, {source.label: (cell.estimator, one)})
            selections[cell.metric].append(rows)
        stamp = revision.manifest.stamp
        stored = {m: pack(chosen, stamp(m, self.condition)) for m, chosen in selections.items()}
        cells = cells_by_metric(cell[1:] for cell in self.sources)
        return Task(self.condition, one, cells, stored=stored)


def users_entries(study: Study, cell: Cell) -> frozenset[Entry]:
    """Those of the cell that are users' code."""
    labels = study.conditions[cell.condition].model, cell.estimator, cell.metric
    entries = {
        entry: study.definitions[entry.kind].get(entry.label, {})
        for entry in map(Entry, ("models", "estimators", "metrics"), labels)
    }
    if study.recorded(cell.metric)[cell.estimator] is not study.estimators.get(cell.estimator):
        del entries[Entry("estimators", cell.estimator)]  # it is the metric's own
    entries[ESTIMAND] = study.definitions["metrics"][cell.metric].get("estimand", {})
    return frozenset(entry for entry, definition in entries.items() if "code" in definition)


def costs_no_call(study: Study, cell: Cell) -> bool:
    """Of users' code, once the sample is drawn."""
    return all(entry.kind in ("models", "estimand") for entry in users_entries(study, cell))


def cells_of(task: Task) -> Iterator[Cell]:
    return (Cell(task.condition, m, label) for m in task.cells for label in task.cells[m])


def choose(
    study: Study, revision: Revision, growing: set[Cell], entries: set[Entry]
) -> list[Probe]:
    """A cell for each of the entries that has stored rows."""
    of_entry, of_condition = defaultdict(list), defaultdict(list)
    for each in _sources(revision):
        model = Entry("models", study.conditions[each.cell.condition].model)
        for entry in users_entries(study, each.cell) | {model}:
            of_entry[entry].append(each)
        of_condition[each.cell.condition].append(each)
    probes: dict[tuple[int, int], Probe] = {}
    chosen: set[Cell] = set()

    def rank(source: Source) -> tuple[object, ...]:
        cell = source.cell
        model, n, _ = study.conditions[cell.condition]
        return (
            not source.part.libraries,  # an earlier release's rows may differ for other reasons
            len(users_entries(study, cell)),  # so that a difference has one cause
            cell not in chosen,
            cell not in growing,
            "lower" not in source.part.columns,  # an interval shows more than an estimate
            -len(study.targets[cell.metric, model].x),
            source.part.widths[source.label],  # a user's metric is called for each k
            n,
            cell.condition,
            # Not the first: a generator that users' code keeps would be at its start again.
            -source.replicates[-1],
        )

    for entry in sorted(entries):  # models last, as the others' cells may serve for them
        source = next((s for s in sorted(of_entry[entry], key=rank) if len(s.telling)), None)
        if source is None:
            continue
        condition = source.cell.condition
        shared = (r for c, r in probes if c == condition and r in source.telling)
        replicate = next(shared, int(source.telling[-1]))
        probe = probes.setdefault((condition, replicate), Probe(condition, replicate))
        # A count can be the same in another sample by accident, so a model takes all that is free.
        others = of_condition[condition] if entry.kind == "models" else []
        free = (s for s in others if costs_no_call(study, s.cell) and replicate in s.replicates)
        probe.sources |= {each.cell: each for each in (source, *free)}
        chosen.add(source.cell)
    return list(probes.values())


def _sources(revision: Revision) -> Iterator[Source]:
    for (metric, condition), selections in revision.kept.items():
        for part, kept in selections:
            for old, (label, replicates) in kept.items():
                sound = indices(replicates)
                if old in part.failed:
                    sound = np.setdiff1d(sound, indices(part.failed[old]))
                if len(sound):
                    yield Source(Cell(condition, metric, label), part, old, sound)
