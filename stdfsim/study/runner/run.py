"""One `stdfsim run`: check every study, then run them in turn on one set of workers."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from stdfsim.counting.compiling import compile_kernels
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError, RunError
from stdfsim.study.config.study import Study
from stdfsim.study.runner.dispatch import Dispatcher
from stdfsim.study.runner.executor import Executor
from stdfsim.study.runner.missing import missing_work
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.outcome import Outcome
from stdfsim.study.runner.schedule import Schedule
from stdfsim.study.runner.tasks import Task
from stdfsim.study.runner.time_estimate import TimeEstimate, project, require_space
from stdfsim.study.store.reader import rereading
from stdfsim.study.store.revision import Request, Revision
from stdfsim.study.store.shards import Shard
from stdfsim.study.store.writer import open_store

_MOST_JOBS = 1024


@dataclass
class Run:
    studies: list[Study]
    out: Path
    request: Request
    jobs: int | None
    scheduler: str | None
    observer: Observer

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs not in range(1, _MOST_JOBS + 1):
            raise InputError(f"--jobs: should be from 1 to {_MOST_JOBS}, not {self.jobs}")
        if self.request.overwrite and self.request.shard != Shard():
            raise InputError(
                "--overwrite with --shard would let each shard discard the others' results; "
                "delete the study's folder before the shards start"
            )
        self._plans: list[tuple[Study, Revision, list[Task]]] = []
        refusals = []
        for study in self.studies:
            _require_writable(folder := self.out / study.name)
            try:
                revision = rereading(partial(Revision, study, folder, self.request))
            except InputError as error:
                refusals.append(str(error))
            else:
                self._plans.append(
                    (study, revision, missing_work(study, revision, self.request.shard))
                )
        if refusals:
            raise InputError("\n".join(refusals))

    def estimate_times(self) -> Iterator[tuple[Study, Revision, TimeEstimate, int]]:
        """What a run would keep and compute, and the workers that would share that."""
        with self._closing():
            for study, revision, tasks in self._plans:
                executor = self._executor
                yield study, revision, project(study, tasks, executor), executor.workers()

    def run(self) -> Iterator[Outcome]:
        with self._closing():
            if work := [(study, tasks) for study, _, tasks in self._plans if tasks]:
                require_space(work, self.out, self._executor)
            for study in self.studies:
                try:
                    outcome = self._run(study)
                except OSError as error:
                    raise RunError(
                        f"{self.out / study.name}: cannot write the results: "
                        f"{error.strerror or error}. What is stored is whole; once that is "
                        "mended, the same command goes on from there."
                    ) from None
                yield outcome

    @cached_property
    def _executor(self) -> Executor:
        """Made when first needed, so that a run with nothing to do loads no engine."""
        if self.scheduler is not None:
            from stdfsim.study.runner.cluster import ClusterExecutor

            return ClusterExecutor(self.scheduler, self.observer.notice)
        from stdfsim.cores import usable_cores
        from stdfsim.study.runner.local import LocalExecutor

        return LocalExecutor(self.jobs or usable_cores(), compile_kernels(self.observer.notice))

    @contextmanager
    def _closing(self) -> Iterator[None]:
        try:
            yield
        finally:
            if executor := vars(self).pop("_executor", None):
                executor.close()

    def _run(self, study: Study) -> Outcome:
        started, folder, shard = time.perf_counter(), self.out / study.name, self.request.shard
        with open_store(study, folder, self.request) as store:
            lines, rows = store.revision.changes, store.revision.rows["discarded"]
            if lines or (rows and self.request.update):
                self.observer.notice(
                    "\n  ".join([f"{study.name}: discarded {rows:,} rows.", *lines])
                )
            # Asked again under the lock, since another run may have gone on meanwhile.
            schedule = Schedule(missing_work(study, store.revision, shard))
            if not schedule.left:
                return Outcome(study, folder, time.perf_counter() - started)
            self._tell_cautions(study)
            run = Dispatcher(study, schedule, store, self._executor, self.observer)
            total = len(range(shard.first, study.replicates, shard.step)) * len(study.conditions)
            self.observer.start(study.name, total - schedule.left, total)
            try:
                run.run()
            finally:
                self.observer.stop()
        seconds = time.perf_counter() - started
        return Outcome(
            study,
            folder,
            seconds,
            run.computed,
            run.stopped_early,
            schedule.abandoned,
            run.warnings,
        )

    def _tell_cautions(self, study: Study) -> None:
        if study.data is not None:
            sample = Sample(study.data)
            said = (text for each in study.estimators.values() for text in each.diagnostics(sample))
            for text in dict.fromkeys(said):
                self.observer.warning(f"{study.name}: {text}")


def _require_writable(folder: Path) -> None:
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError(f"{existing}: this is not a folder, so results cannot go there")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing}: no permission to write here; choose another --out")
