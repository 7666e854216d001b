"""Inside a worker process: how it loads a study, and takes a task."""

import os
import pickle
import warnings
from functools import cache
from pathlib import Path

from stdfsim.counting.compiling import load_kernels
from stdfsim.errors import DataWarning, RunError, explain
from stdfsim.estimators.linear import main_kernels
from stdfsim.study.metrics.timing import Time
from stdfsim.study.runner.heartbeat import Heartbeat
from stdfsim.study.runner.process import importing
from stdfsim.study.runner.replicates import Computer
from stdfsim.study.runner.rows import MachineError
from stdfsim.study.runner.tasks import Task, TaskFailure, user_entries
from stdfsim.study.user_code.hosting import host

# The latest study, by its file's name, which holds its hash. The folder may differ between tasks.
_LOADED: dict[str, Computer] = {}


def compute_to(spool: Path, study: Path, heartbeat: Path, task: Task) -> int:
    """Returns the process id. The answer goes through a file: a worker that is killed halfway
    through a long message would hang its pool.
    """
    answer: object
    try:
        if study.name not in _LOADED:
            _LOADED.clear()
            _LOADED[study.name] = _load(study, _heartbeat(heartbeat))
        answer = _LOADED[study.name].compute(task)
    except (MachineError, MemoryError) as error:
        replicate = _heartbeat(heartbeat).read().replicate
        cause = str(error) if isinstance(error, MachineError) else explain(error)
        answer = TaskFailure(replicate if replicate >= 0 else None, trouble=cause)
    spool.write_bytes(pickle.dumps(answer))
    return os.getpid()


@cache
def _heartbeat(path: Path) -> Heartbeat:
    return Heartbeat(path)


def _load(study_file: Path, heartbeat: Heartbeat) -> Computer:
    with importing():
        study = pickle.loads(study_file.read_bytes())
        for kernel in main_kernels(study.estimators.values()):
            kernel.prepare()  # On a first run, each worker takes one that no other has.
    if study.timeout or any(isinstance(metric, Time) for metric in study.metrics.values()):
        load_kernels()  # now, so that no call is timed with that
    computer = Computer(study, heartbeat)
    if entries := user_entries(study):
        host(computer.watch)
        warnings.showwarning = lambda *_, **__: None  # those of loading were told with the config
    for _, component in entries:
        try:
            component.function.loaded  # noqa: B018
        except ValueError as error:
            if isinstance(error.__cause__, MemoryError):
                raise error.__cause__ from None
            raise RunError(f"a worker {error}") from None
    # Users' code may call stdfsim.estimate, whose advice on data is of no use in a simulation.
    warnings.simplefilter("ignore", DataWarning)
    warnings.simplefilter("always", append=True)  # so that each is counted
    return computer
