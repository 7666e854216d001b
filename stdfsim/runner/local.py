"""Worker processes on this machine. They start afresh on every system, as `spawn` does."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache
from multiprocessing import resource_tracker
from pathlib import Path

import loky
import psutil
from loky.backend import resource_tracker as loky_tracker

from stdfsim.runner.replicates import Result, Task, compute

_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")]
    + ["VECLIB_MAXIMUM_THREADS"],
    "1",
)


def usable_cores() -> int:
    """Within the affinity mask and the container's quota."""
    return loky.cpu_count()


class LocalExecutor:
    """One pool for each worker, since a death breaks a whole pool and hides whose task it was."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._idle: list[loky.ProcessPoolExecutor] = []
        self._busy: dict[Future, tuple[loky.ProcessPoolExecutor, Task, Path]] = {}
        self._submitted = 0

    def workers(self) -> int:
        return self._jobs

    def capacity(self) -> int:
        return self._jobs

    def submit(self, study: bytes, task: Task, scratch: Path) -> None:
        self._submitted += 1
        spool = scratch / f"result-{self._submitted}"
        while True:
            pool = self._idle.pop() if self._idle else _new_pool()
            try:
                with _interrupts_held():
                    self._busy[pool.submit(_compute_to, spool, study, task)] = pool, task, spool
                return
            except BrokenProcessPool:  # it died while idle
                pool.shutdown(kill_workers=True)

    def collect(self, timeout: float) -> list[tuple[Task, Result | None]]:
        ended: list[tuple[Task, Result | None]] = []
        for future in wait(self._busy, timeout, FIRST_COMPLETED).done:
            pool, task, spool = self._busy.pop(future)
            if isinstance(future.exception(), BrokenProcessPool):
                pool.shutdown(kill_workers=True)
                ended.append((task, None))
            else:
                self._idle.append(pool)
                future.result()
                ended.append((task, pickle.loads(spool.read_bytes())))
            spool.unlink(missing_ok=True)
        return ended

    def cancel(self) -> None:
        while self._busy:
            self._busy.popitem()[1][0].shutdown(kill_workers=True)

    def close(self) -> None:
        self.cancel()
        while self._idle:
            self._idle.pop().shutdown(kill_workers=True)


@cache
def _start_trackers() -> None:
    """Start the processes that free a pool's semaphores, and keep them from warning as they do."""
    given = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = "ignore"
    try:
        loky_tracker.ensure_running()
        if os.name == "posix":
            resource_tracker.ensure_running()
    finally:
        del os.environ["PYTHONWARNINGS"]
        os.environ.update({} if given is None else {"PYTHONWARNINGS": given})


def _new_pool() -> loky.ProcessPoolExecutor:
    _start_trackers()
    # PYTHONFAULTHANDLER keeps loky from printing a stack for a worker that crashes.
    env = _ONE_THREAD | {"PYTHONFAULTHANDLER": ""}
    return loky.ProcessPoolExecutor(1, initializer=_start_worker, initargs=(os.getpid(),), env=env)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits this mask, so Ctrl-C cannot break into its start-up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # which would lift the mask
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a user's function prints is no result
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.3)
    finally:
        os._exit(1)


def _compute_to(spool: Path, study: bytes, task: Task) -> None:
    """Through a file: a worker killed halfway through a long message would hang its pool."""
    spool.write_bytes(pickle.dumps(compute(study, task)))
