"""Runs tasks in worker processes on this machine."""

import pickle
import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

import psutil

from stdfsim.study.runner.executor import Ended
from stdfsim.study.runner.heartbeat import Heartbeat, Stopwatch
from stdfsim.study.runner.pools import NEVER_RETIRE, interrupts_held, new_pool
from stdfsim.study.runner.tasks import Call, Payload, Result, Task, TaskFailure
from stdfsim.study.runner.worker import compute_to

# A worker that has grown by so many bytes since its first task is taken to leak, and is replaced.
_MOST_GROWTH = 300_000_000


class _Worker:
    """A pool of one, since a death breaks a whole pool and hides whose task it was."""

    def __init__(self, path: Path) -> None:
        self.pool = new_pool(1, NEVER_RETIRE, compute_to.__module__)
        self.path, self.heartbeat = path, Heartbeat(path)
        self._first_size: int | None = None

    def is_worn_out(self, pid: int) -> bool:
        try:
            size = int(psutil.Process(pid).memory_info().rss)
        except psutil.Error:
            return True
        self._first_size = self._first_size or size
        return size - self._first_size > _MOST_GROWTH

    def kill(self) -> None:
        self.pool.shutdown(kill_workers=True)


class _Job(NamedTuple):
    worker: _Worker
    task: Task
    spool: Path
    timeout: float | None
    stopwatch: Stopwatch


class LocalExecutor:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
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

    def submit(self, payload: Payload, task: Task, scratch: Path) -> None:
        scratch = scratch.absolute()  # users' code may change a worker's folder
        if not (study_file := scratch / f"study-{payload.key}").exists():
            study_file.write_bytes(payload.content)
        while True:
            self._submitted += 1
            spool = scratch / f"result-{self._submitted}"
            path = Path(self._heartbeats.name, str(self._submitted))
            worker = self._idle.pop() if self._idle else _Worker(path)
            worker.heartbeat.clear()
            try:
                with interrupts_held():
                    future = worker.pool.submit(compute_to, spool, study_file, worker.path, task)
                self._busy[future] = _Job(worker, task, spool, payload.timeout, Stopwatch())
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
        worker, done = job.worker, future.done()
        beat = worker.heartbeat.read()
        if done and not isinstance(future.exception(), BrokenProcessPool):
            if worker.is_worn_out(pid=future.result()):
                worker.kill()
            else:
                self._idle.append(worker)
            return pickle.loads(job.spool.read_bytes())
        # The pool misses a death while the children of users' code hold the worker's pipes.
        status = _status(beat.pid) if beat.entry >= 0 else None
        if done or status == psutil.STATUS_ZOMBIE:
            worker.kill()
            return TaskFailure(beat.replicate if beat.pid else None)
        job.stopwatch.look(beat, stopped=status == psutil.STATUS_STOPPED)
        if job.timeout and job.stopwatch.seconds > job.timeout:
            worker.kill()
            return TaskFailure(beat.replicate, overdue=Call(beat.replicate, beat.entry))
        return None

    def calls(self) -> list[tuple[Task, Call, float]]:
        watches = ((job.task, job.stopwatch) for job in self._busy.values())
        return [
            (task, Call(watch.beat.replicate, watch.beat.entry), watch.seconds)
            for task, watch in watches
            if watch.beat.entry >= 0
        ]

    def cancel(self) -> None:
        while self._busy:
            self._busy.popitem()[1].worker.kill()

    def close(self) -> None:
        self.cancel()
        while self._idle:
            self._idle.pop().kill()
        self._heartbeats.cleanup()


def _status(pid: int) -> str:
    try:
        return str(psutil.Process(pid).status())
    except psutil.NoSuchProcess:
        return str(psutil.STATUS_ZOMBIE)
