"""What a worker computes: each replicate drawn and ranked once, and recorded by every metric."""

import itertools
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from stdfsim.counting.compiling import Kernel
from stdfsim.study.config.seeding import Sampler
from stdfsim.study.config.study import Study
from stdfsim.study.runner.comparison import compare
from stdfsim.study.runner.heartbeat import Heartbeat
from stdfsim.study.runner.rows import Recorder, as_failure
from stdfsim.study.runner.tasks import TASK_SECONDS, Call, Result, Task, user_entries
from stdfsim.study.store.manifest import Manifest
from stdfsim.study.store.parts import Replicates, encode, indices

TASK_ROWS = 500_000
# Estimates held before they become rows.
_BATCH_VALUES = 500_000
_MOST_WARNINGS = 20  # kinds


class Computer:
    """Computes the tasks of one study, in one process."""

    def __init__(self, study: Study, heartbeat: Heartbeat | None = None) -> None:
        self._study, self._heartbeat = study, heartbeat or Heartbeat()
        self._entries = {id(c): position for position, (_, c) in enumerate(user_entries(study))}
        self._overdue: frozenset[Call] = frozenset()
        self._replicate, self._serials = -1, itertools.count()

    @cached_property
    def _manifest(self) -> Manifest:
        return Manifest.of(self._study)

    def compute(self, task: Task) -> Result:
        return compare(task, self._compute) if task.stored else self._compute(task)

    def _compute(self, task: Task) -> Result:
        study, self._overdue = self._study, task.overdue
        condition = study.conditions[task.condition]
        recorders = {m: Recorder(study, condition, m, labels) for m, labels in task.cells.items()}
        sampler = Sampler(study, condition)
        wanted = task.replicates[: max(1, TASK_ROWS // sum(r.rows for r in recorders.values()))]
        batch = max(1, _BATCH_VALUES // sum(r.values for r in recorders.values()))

        result, started, loading = Result(), time.perf_counter(), Kernel.seconds_loading
        tables: dict[str, list[pa.Table]] = {metric: [] for metric in recorders}
        deadline = started + TASK_SECONDS
        # An undefined estimate is stored as null, and needs no warning.
        with np.errstate(all="ignore"), _counting_warnings(result):
            while result.done < len(wanted) and (not result.done or time.perf_counter() < deadline):
                recorded = self._record(wanted[result.done :][:batch], sampler, recorders, deadline)
                result.done += len(recorded)
                for metric, recorder in recorders.items():
                    tables[metric].append(recorder.finish(indices(recorded)))
                    result.recorded_any |= recorder.recorded_any(len(recorded))
                    errors = iter(recorder.errors.values())
                    result.first_error = result.first_error or next(errors, None)
        for metric, pieces in tables.items():
            stamp = self._manifest.stamp(metric, task.condition)
            result.parts[metric] = encode(pa.concat_tables(pieces), stamp, task.cells[metric])
        result.seconds = time.perf_counter() - started - (Kernel.seconds_loading - loading)
        return result

    def _record(
        self,
        replicates: Replicates,
        sampler: Sampler,
        recorders: dict[str, Recorder],
        deadline: float,
    ) -> Replicates:
        """Record replicates until the deadline, and return those that were."""
        for recorder in recorders.values():
            recorder.begin(len(replicates))
        for position, replicate in enumerate(map(int, replicates)):
            self._replicate = replicate
            self._heartbeat.show(replicate)
            try:
                sample = sampler.replicate(replicate)
            except (Exception, SystemExit) as error:
                for recorder in recorders.values():
                    recorder.record_failure(position, f"sampling: {as_failure(error)}")
            else:
                for recorder in recorders.values():
                    recorder.record(position, sample)
            if time.perf_counter() > deadline:
                return replicates[: position + 1]
        return replicates

    @contextmanager
    def watch(self, component: Any) -> Iterator[None]:
        """Around a call of users' code. That of a metric has its estimator's inside it."""
        call = Call(self._replicate, self._entries.get(id(component), -1))
        if call in self._overdue:
            who, seconds = component.function.reference, self._study.timeout
            raise TimeoutError(f"{who} ran past the timeout of {seconds:g} s")
        outer = self._heartbeat.read()
        self._heartbeat.show(*call, next(self._serials))
        try:
            yield
        finally:
            self._heartbeat.show(call.replicate, outer.entry, outer.serial)


@contextmanager
def _counting_warnings(result: Result) -> Iterator[None]:
    def count(message: object, category: type, file: str, line: int, *_: object) -> None:
        kind = f"{category.__name__} at {Path(file).name}, line {line}"
        if kind in result.warnings or len(result.warnings) < _MOST_WARNINGS:
            seen, text = result.warnings.get(kind) or (0, " ".join(str(message).split())[:300])
            result.warnings[kind] = seen + 1, text

    shown, warnings.showwarning = warnings.showwarning, count  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = shown
