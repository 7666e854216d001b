"""On a Dask worker: each task runs in a child process, just as it does on the user's machine.

So a crash or a timeout costs that child and no Dask worker, and threads share no users' code.
"""

import hashlib
import multiprocessing
import pickle
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import stdfsim
import stdfsim.study.metrics  # it names every kernel
from stdfsim.errors import RunError, describe
from stdfsim.study.runner.heartbeat import POLL_SECONDS
from stdfsim.study.runner.local import LocalExecutor
from stdfsim.study.runner.tasks import Payload, Result, Task, TaskFailure, Verdict

_SLOW_SECONDS = 2.0
_LOCK, _CHECKING = threading.Lock(), threading.Lock()
# For each run and study, how this worker's rows differ from the study's, if they do.
_CHECKED: dict[tuple[str, str], str | None] = {}
_IDLE: list[tuple[LocalExecutor, "tempfile.TemporaryDirectory[str]"]] = []


def build() -> str:
    """The version, and a digest that tells apart two checkouts of one version."""
    return f"{stdfsim.__version__} (build {_sources()})"


@cache
def _sources() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(stdfsim.__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


class _CancelledError(Exception):
    pass


def serve(pickled_payload: bytes, pickled_task: bytes, topic: str) -> bytes | str:
    """A pickled Result, TaskFailure or text of an error; or as text, why this worker is unfit."""
    from distributed import get_worker

    payload, worker = pickle.loads(pickled_payload), get_worker()
    key = worker.get_current_task()
    with _LOCK:
        executor, folder = _IDLE.pop() if _IDLE else _new_executor()

    def run(task: Task) -> Result | TaskFailure:
        with _LOCK:  # starting a process changes this one's environment for a moment
            executor.submit(payload, task, Path(folder.name))
        told = time.monotonic()
        while not (ended := executor.collect(POLL_SECONDS)):
            if getattr(worker.state.tasks.get(key), "state", None) == "cancelled":
                raise _CancelledError
            for _, call, seconds in executor.calls():
                if min(seconds, time.monotonic() - told) > _SLOW_SECONDS:
                    told = time.monotonic()
                    worker.log_event(topic, [key, *call, seconds])
        return ended[0][1]

    try:
        for stale in Path(folder.name).glob("study-*"):
            if not stale.name.endswith(payload.key):
                stale.unlink()
        return _difference(payload, topic, run) or pickle.dumps(run(pickle.loads(pickled_task)))
    except _CancelledError:
        return pickle.dumps(TaskFailure())
    except (OSError, RunError) as error:
        return pickle.dumps(str(error) if isinstance(error, RunError) else describe(error))
    finally:
        executor.cancel()
        _IDLE.append((executor, folder))


def _difference(
    payload: Payload, topic: str, run: Callable[[Task], Result | TaskFailure]
) -> str | None:
    """Found by the first thread that meets the study, since a worker may join at any time."""
    if not payload.references:
        return None
    with _CHECKING:
        if (topic, payload.key) not in _CHECKED:
            differences = (
                f"has {finding.libraries}, and computes other rows than the study's: for "
                f"{estimator} in {metric}, replicate {task.replicates[0]} {finding.text}"
                for task in payload.references
                if isinstance(answer := run(task), Result)
                for (metric, estimator), finding in answer.findings.items()
                if finding.verdict is Verdict.DIFFERS
            )
            _CHECKED[topic, payload.key] = next(differences, None)
        return _CHECKED[topic, payload.key]


def _new_executor() -> tuple[LocalExecutor, "tempfile.TemporaryDirectory[str]"]:
    # A nanny starts its worker as a daemon, which may have no children. Ours end with it.
    multiprocessing.current_process().daemon = False
    return LocalExecutor(1), tempfile.TemporaryDirectory(prefix="stdfsim-")
