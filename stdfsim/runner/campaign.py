"""One `stdfsim run`: check every study, then run them in turn on one set of workers."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from stdfsim.config.loading import load_study
from stdfsim.config.locate import find_configs
from stdfsim.config.study import Study
from stdfsim.counting.compiling import compile_kernels
from stdfsim.errors import InputError, MissingExtraError, RunError
from stdfsim.runner.cluster import ClusterExecutor
from stdfsim.runner.dispatch import Runner
from stdfsim.runner.executor import Executor
from stdfsim.runner.local import LocalExecutor, usable_cores
from stdfsim.runner.observer import Observer
from stdfsim.runner.outcome import Outcome
from stdfsim.runner.projection import Projection, project, require_space
from stdfsim.runner.replicates import Task
from stdfsim.runner.schedule import Schedule, missing_work
from stdfsim.store.locks import Shard
from stdfsim.store.writer import existing_results, open_store

_MOST_JOBS = 1024


def load_studies(
    references: Sequence[str], replicates: object, seed: object, notify: Callable[[str], None]
) -> list[Study]:
    """All the studies, or one error for all of their configs."""
    configs = {
        path.resolve(): (path, origin) for r in references for path, origin in find_configs(r)
    }
    studies: dict[str, Study] = {}
    errors, skipped = [], []
    for path, origin in configs.values():
        try:
            study = load_study(path, origin, replicates, seed, notify)
        except MissingExtraError as error:
            skipped.append(f"{origin}: {error}")
        except InputError as error:
            errors.append(str(error))
        else:
            if (first := studies.setdefault(study.name.casefold(), study)) is not study:
                errors.append(f"{origin}: name: {first.origin} is also named {study.name!r}")
    if errors or not studies:
        raise InputError("\n".join(dict.fromkeys(errors or skipped or ["no config was given"])))
    for line in skipped:
        notify(f"Skipped {line}")
    return list(studies.values())


@dataclass
class Campaign:
    studies: list[Study]
    out: Path
    jobs: int | None
    overwrite: bool
    scheduler: str | None
    shard: Shard
    observer: Observer

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs not in range(1, _MOST_JOBS + 1):
            raise InputError(f"--jobs: should be from 1 to {_MOST_JOBS}, not {self.jobs}")
        if self.overwrite and self.shard != Shard():
            raise InputError(
                "--overwrite with --shard would let each shard discard the others' results; "
                "delete the study's folder before the shards start"
            )
        for study in self.studies:
            _require_writable(self.out / study.name)
        self._work = [(study, self._missing(study)) for study in self.studies]

    def project(self) -> Iterator[tuple[Study, Projection, int]]:
        """Each study's projection, and the workers that would share it."""
        with closing(self._executor()) as executor:
            for study, tasks in self._work:
                yield study, project(study, tasks, executor), executor.workers()

    def run(self) -> Iterator[Outcome]:
        with closing(self._executor()) as executor:
            require_space(self._work, self.out, executor)
            for study in self.studies:
                try:
                    outcome = self._run(study, executor)
                except OSError as error:
                    raise RunError(
                        f"{self.out / study.name}: cannot write the results: "
                        f"{error.strerror or error}. What is stored is whole; once that is "
                        "mended, the same command goes on from there."
                    ) from None
                yield outcome

    def _missing(self, study: Study) -> list[Task]:
        stored = existing_results(study, self.out / study.name, self.overwrite)
        return missing_work(study, None if self.overwrite else stored, self.shard)

    def _executor(self) -> Executor:
        if self.scheduler is not None:
            return ClusterExecutor(self.scheduler, self.observer.notice)
        if any(tasks for _, tasks in self._work):
            compile_kernels(self.observer.notice)
        return LocalExecutor(self.jobs or usable_cores())

    def _run(self, study: Study, executor: Executor) -> Outcome:
        started = time.perf_counter()
        with open_store(study, self.out / study.name, self.shard, self.overwrite) as store:
            # Asked again under the lock, since another run may have gone on meanwhile.
            schedule = Schedule(missing_work(study, store.stored, self.shard))
            runner = Runner(study, schedule, store, executor, self.observer)
            if schedule.left:
                own = range(self.shard.first, study.replicates, self.shard.step)
                total = len(own) * len(study.cells)
                self.observer.start(study.name, total - schedule.left, total)
                try:
                    runner.run()
                finally:
                    self.observer.stop()
        seconds = time.perf_counter() - started
        return Outcome(
            study, store.stored, runner.computed, seconds, runner.stopped_early, schedule.abandoned
        )


def _require_writable(folder: Path) -> None:
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError(f"{existing}: this is not a folder, so results cannot go there")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing}: no permission to write here; choose another --out")
