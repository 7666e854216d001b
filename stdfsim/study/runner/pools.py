"""Pools of processes on this machine. They start afresh on every system, as `spawn` does."""

import os
import signal
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from multiprocessing import resource_tracker

import loky
from loky.backend import resource_tracker as loky_tracker

from stdfsim.study.runner.worker import start_worker

_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")]
    + ["VECLIB_MAXIMUM_THREADS"],
    "1",
)


def new_pool(workers: int = 1, env: Mapping[str, str] | None = None) -> loky.ProcessPoolExecutor:
    """Its workers ignore Ctrl-C, and die with this process."""
    _start_trackers()
    # PYTHONFAULTHANDLER keeps loky from printing a stack for a worker that crashes.
    env = {**_ONE_THREAD, "PYTHONFAULTHANDLER": "", **(env or {})}
    return loky.ProcessPoolExecutor(
        workers, initializer=start_worker, initargs=(os.getpid(),), env=env
    )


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


@contextmanager
def interrupts_held() -> Iterator[None]:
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
