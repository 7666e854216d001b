"""Inside a worker process: how it is set up, and how it takes a task."""

import os
import pickle
import signal
import threading
import time
import warnings
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from stdfsim.errors import RunError, explain
from stdfsim.study.runner.heartbeat import Heartbeat
from stdfsim.study.runner.process import forgive_lost_output, importing

if TYPE_CHECKING:
    from stdfsim.study.runner.replicates import Computer
    from stdfsim.study.runner.tasks import Task


def start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a user's function prints is no result
    forgive_lost_output()
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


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


def compute_to(spool: Path, study: Path, heartbeat: Path, task: "Task") -> None:
    """Through a file: a worker killed halfway through a long message would hang its pool."""
    from stdfsim.study.runner.rows import MachineError
    from stdfsim.study.runner.tasks import TaskFailure

    answer: object
    try:
        answer = _computer(study, heartbeat).compute(task)
    except (MachineError, MemoryError) as error:
        replicate = _heartbeat(heartbeat).read().replicate
        cause = str(error) if isinstance(error, MachineError) else explain(error)
        answer = TaskFailure(replicate if replicate >= 0 else None, trouble=cause)
    spool.write_bytes(pickle.dumps(answer))


@cache
def _heartbeat(path: Path) -> Heartbeat:
    return Heartbeat(path)


@lru_cache(maxsize=1)
def _computer(study_file: Path, heartbeat: Path) -> "Computer":
    with importing():
        from stdfsim.counting.compiling import load_kernels
        from stdfsim.study.runner.replicates import Computer
        from stdfsim.study.runner.tasks import user_entries

        study = pickle.loads(study_file.read_bytes())
        load_kernels()  # now, so that no call is timed with that
    computer = Computer(study, _heartbeat(heartbeat))
    if entries := user_entries(study):
        _host_users_code([component for _, component in entries], computer)
    warnings.simplefilter("always", append=True)  # so that each is counted
    return computer


def _host_users_code(components: list[Any], computer: "Computer") -> None:
    from stdfsim.study.user_code.hosting import host

    host(computer.watch)
    warnings.showwarning = lambda *_, **__: None  # those of loading were told with the config
    for component in components:
        try:
            component.function.loaded  # noqa: B018
        except ValueError as error:
            if isinstance(error.__cause__, MemoryError):
                raise error.__cause__ from None
            raise RunError(f"a worker {error}") from None
