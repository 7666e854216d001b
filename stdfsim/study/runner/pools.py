"""Pools of processes on this machine. They start afresh on every system, as `spawn` does."""

import os
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from multiprocessing import resource_tracker

import loky
import psutil
from loky.backend import resource_tracker as loky_tracker

from stdfsim.study.runner.process import forgive_lost_output, importing

_ONE_THREAD = dict.fromkeys(
    [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")]
    + ["VECLIB_MAXIMUM_THREADS"],
    "1",
)
# loky retires a worker that has grown, and then waits for it without limit: for ever, if users'
# code keeps a pool of its own there.
NEVER_RETIRE = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}


def new_pool(
    workers: int = 1, env: Mapping[str, str] | None = None, module: str = __name__
) -> loky.ProcessPoolExecutor:
    """Its workers import `module`, ignore Ctrl-C, and die with this process."""
    _start_trackers()
    # PYTHONFAULTHANDLER keeps loky from printing a stack for a worker that crashes.
    env = {**_ONE_THREAD, "PYTHONFAULTHANDLER": "", **(env or {})}
    return loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(), module), env=env
    )


def _start_worker(parent: int, module: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a user's function prints is no result
    forgive_lost_output()
    for name in NEVER_RETIRE:  # loky has read it, and it is not meant for users' own pools
        os.environ.pop(name, None)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    with importing():
        import_module(module)


def _die_with(parent: int) -> None:
    try:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.3)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    finally:
        os._exit(1)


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
