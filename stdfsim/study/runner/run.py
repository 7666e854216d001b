"""One `stdfsim run`: check every study, then run them in turn on one set of workers."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TypeVar

from stdfsim.cores import usable_cores
from stdfsim.counting.compiling import compiling_notices
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError, RunError
from stdfsim.estimators.linear import main_kernels
from stdfsim.spelling import option
from stdfsim.study.config.study import Study
from stdfsim.study.runner.cluster import ClusterExecutor
from stdfsim.study.runner.dispatch import Dispatcher
from stdfsim.study.runner.executor import Executor
from stdfsim.study.runner.local import LocalExecutor
from stdfsim.study.runner.missing import missing_work
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.outcome import Outcome
from stdfsim.study.runner.plan import Plan
from stdfsim.study.runner.schedule import Schedule
from stdfsim.study.runner.tasks import Payload
from stdfsim.study.runner.time_estimate import TimeEstimate, estimate_time, require_space
from stdfsim.study.store.revision import Request
from stdfsim.study.store.shards import Shard
from stdfsim.study.store.writer import open_store

_MOST_JOBS = 1024

T = TypeVar("T")
U = TypeVar("U")


@dataclass
class Run:
    studies: list[Study]
    out: Path
    request: Request
    jobs: int | None
    scheduler: str | None
    observer: Observer

    def __post_init__(self) -> None:
        jobs: object = self.jobs
        is_count = isinstance(jobs, Real) and not isinstance(jobs, bool)
        if jobs is not None and not (is_count and jobs in range(1, _MOST_JOBS + 1)):
            raise InputError(f"{option('jobs')} should be from 1 to {_MOST_JOBS}, not {jobs!r}")
        address: object = self.scheduler
        if address is not None and not (isinstance(address, str) and address.strip()):
            raise InputError(f"{option('scheduler')} should be an address, not {address!r}")
        if self.request.overwrite and self.request.shard != Shard():
            raise InputError(
                f"{option('overwrite', True)} with {option('shard')} would let each shard discard "
                "the others' results; delete the study's folder before the shards start"
            )
        for study in self.studies:
            _require_writable(self.out / study.name)
        on_cluster = self.scheduler is not None
        self._plans = _for_all(
            lambda study: Plan(study, self.out / study.name, self.request, on_cluster), self.studies
        )

    def estimate_times(self) -> Iterator[tuple[Plan, TimeEstimate, int]]:
        """What a run would keep and compute, and the workers that would share that."""
        with self._closing():
            self._verify()
            for plan in self._plans:
                executor = self._executor
                yield plan, estimate_time(plan.study, plan.tasks, executor), executor.workers()

    def run(self) -> Iterator[Outcome]:
        with self._closing():
            self._verify()
            if work := [(plan.study, plan.tasks) for plan in self._plans if plan.tasks]:
                require_space(work, self.out, self._executor)
            for plan in self._plans:
                try:
                    outcome = self._run(plan)
                except OSError as error:
                    raise RunError(
                        f"{plan.folder}: cannot write the results: "
                        f"{error.strerror or error}. What is stored is whole; once that is "
                        "mended, the same command goes on from there."
                    ) from None
                yield outcome

    def _verify(self) -> None:
        if growing := [plan for plan in self._plans if plan.tasks or plan.revision.new_ids]:
            executor = self._executor
            _for_all(lambda plan: plan.verify(executor, self.observer), growing)

    @cached_property
    def _executor(self) -> Executor:
        """Made when first needed, so that a run with nothing to do starts no worker."""
        if self.scheduler is not None:
            return ClusterExecutor(self.scheduler, self.observer.notice)
        estimators = [each for study in self.studies for each in study.estimators.values()]
        for text in compiling_notices(main_kernels(estimators)):
            self.observer.notice(text)
        return LocalExecutor(int(self.jobs or usable_cores()))

    @contextmanager
    def _closing(self) -> Iterator[None]:
        try:
            yield
        finally:
            if executor := vars(self).pop("_executor", None):
                executor.close()

    def _run(self, plan: Plan) -> Outcome:
        started = time.perf_counter()
        study, folder, shard = plan.study, plan.folder, plan.request.shard
        with open_store(study, folder, plan.request) as store:
            lines, rows = store.revision.changes, store.revision.rows["discarded"]
            if lines or (rows and self.request.update):
                self.observer.notice(
                    "\n  ".join([f"{study.name}: discarded {rows:,} rows.", *lines])
                )
            # Asked again under the lock, since another run may have gone on meanwhile.
            schedule = Schedule(missing_work(study, store.revision, shard))
            if not schedule.left:
                return Outcome(study, folder, time.perf_counter() - started)
            self._warn_of_data(study)
            dispatcher = Dispatcher(study, schedule, store, self._executor, self.observer)
            total = len(range(shard.first, study.replicates, shard.step)) * len(study.conditions)
            self.observer.start(study.name, total - schedule.left, total)
            try:
                dispatcher.run(Payload.of(study, plan.references))
            finally:
                self.observer.stop()
        seconds = time.perf_counter() - started
        return Outcome(
            study,
            folder,
            seconds,
            dispatcher.computed,
            dispatcher.stopped_early,
            schedule.abandoned,
            dispatcher.warnings,
        )

    def _warn_of_data(self, study: Study) -> None:
        if study.data is not None:
            sample = Sample(study.data)
            said = (text for each in study.estimators.values() for text in each.diagnostics(sample))
            for text in dict.fromkeys(said):
                self.observer.warning(f"{study.name}: {text}")


def _for_all(action: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """One error tells of every study that is refused."""
    done, refusals = [], []
    for item in items:
        try:
            done.append(action(item))
        except InputError as error:
            refusals.append(str(error))
    if refusals:
        raise InputError("\n".join(dict.fromkeys(refusals)))
    return done


def _require_writable(folder: Path) -> None:
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError(f"{existing}: this is not a folder, so results cannot go there")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing}: no permission to write here; choose another {option('out')}")
