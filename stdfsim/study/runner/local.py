"""Runs tasks in worker processes on this machine."""

import pickle
import tempfile
from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from stdfsim.study.runner.executor import Ended
from stdfsim.study.runner.heartbeat import Heartbeat
from stdfsim.study.runner.pools import interrupts_held, new_pool
from stdfsim.study.runner.tasks import Call, Payload, Result, Task, TaskFailure
from stdfsim.study.runner.worker import compute_to


class _Worker:
    """A pool of one, since a death breaks a whole pool and hides whose task it was."""

    def __init__(self, path: Path, env: Mapping[str, str]) -> None:
        self.pool, self.path, self.heartbeat = new_pool(1, env), path, Heartbeat(path)

    def kill(self) -> None:
        self.pool.shutdown(kill_workers=True)


class _Job(NamedTuple):
    worker: _Worker
    task: Task
    spool: Path
    timeout: float | None


class LocalExecutor:
    def __init__(self, jobs: int, env: Mapping[str, str]) -> None:
        self._jobs, self._env = jobs, env
        self._idle: list[_Worker] = []
        self._busy: dict[Future, _Job] = {}
        self._submitted = 0
        # Not beside the results: a network file system may have no shared memory.
        self._heartbeats = tempfile.TemporaryDirectory(
            prefix="stdfsim-", ignore_cleanup_errors=True
        )

    def workers(self) -> int:
        return self._jobs

    def capacity(self) -> int:
        return self._jobs

    def submit(self, study: Payload, task: Task, scratch: Path) -> None:
        scratch = scratch.absolute()  # users' code may change a worker's folder
        if not (study_file := scratch / f"study-{study.key}").exists():
            study_file.write_bytes(study.content)
        while True:
            self._submitted += 1
            spool = scratch / f"result-{self._submitted}"
            path = Path(self._heartbeats.name, str(self._submitted))
            worker = self._idle.pop() if self._idle else _Worker(path, self._env)
            worker.heartbeat.clear()
            try:
                with interrupts_held():
                    future = worker.pool.submit(compute_to, spool, study_file, worker.path, task)
                self._busy[future] = _Job(worker, task, spool, study.timeout)
                return
            except BrokenProcessPool:  # it died while idle
                worker.kill()

    def collect(self, timeout: float) -> Ended:
        wait(self._busy, timeout, FIRST_COMPLETED)
        ended = []
        for future, job in list(self._busy.items()):
            if answer := self._answer(future, job):
                del self._busy[future]
                job.spool.unlink(missing_ok=True)
                ended.append((job.task, answer))
        return ended

    def _answer(self, future: Future, job: _Job) -> Result | TaskFailure | None:
        done, signal = future.done(), job.worker.heartbeat.read()
        if done and not isinstance(future.exception(), BrokenProcessPool):
            future.result()
            self._idle.append(job.worker)
            return pickle.loads(job.spool.read_bytes())
        # The pool misses a death while the children of users' code hold the worker's pipes.
        if done or (signal.entry >= 0 and _is_dead(signal.pid)):
            job.worker.kill()
            return TaskFailure(signal.replicate if signal.pid else None)
        if job.timeout and signal.seconds > job.timeout:
            job.worker.kill()
            return TaskFailure(signal.replicate, overdue=Call(signal.replicate, signal.entry))
        return None

    def calls(self) -> list[tuple[Task, Call, float]]:
        signals = ((job.task, job.worker.heartbeat.read()) for job in self._busy.values())
        return [
            (task, Call(s.replicate, s.entry), s.seconds) for task, s in signals if s.entry >= 0
        ]

    def cancel(self) -> None:
        while self._busy:
            self._busy.popitem()[1].worker.kill()

    def close(self) -> None:
        self.cancel()
        while self._idle:
            self._idle.pop().kill()
        self._heartbeats.cleanup()


def _is_dead(pid: int) -> bool:
    with suppress(psutil.NoSuchProcess):
        return bool(psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    return True
