"""On a Dask worker: each task runs in a child process, just as it does on the user's machine.

So a crash or a timeout costs that child and no Dask worker, and threads share no users' code.
"""

import hashlib
import multiprocessing
import pickle
import tempfile
import threading
import time
from functools import cache
from pathlib import Path

import stdfsim
from stdfsim.errors import RunError, describe
from stdfsim.study.runner.local import LocalExecutor
from stdfsim.study.runner.tasks import Payload, TaskFailure

_SLOW_SECONDS = 2.0
_LOCK = threading.Lock()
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


def serve(payload: Payload, pickled_task: bytes, topic: str) -> bytes:
    """A pickled Result or TaskFailure, or the text of an error that ends the run."""
    from distributed import get_worker

    task, worker = pickle.loads(pickled_task), get_worker()
    key, told = worker.get_current_task(), time.monotonic()
    with _LOCK:
        executor, folder = _IDLE.pop() if _IDLE else _new_executor()
    try:
        for stale in Path(folder.name).glob("study-*"):
            if not stale.name.endswith(payload.key):
                stale.unlink()
        with _LOCK:  # starting a process changes this one's environment for a moment
            executor.submit(payload, task, Path(folder.name))
        while not (ended := executor.collect(timeout=0.1)):
            if getattr(worker.state.tasks.get(key), "state", None) == "cancelled":
                return pickle.dumps(TaskFailure())
            for _, call, seconds in executor.calls():
                if min(seconds, time.monotonic() - told) > _SLOW_SECONDS:
                    told = time.monotonic()
                    worker.log_event(topic, [key, *call, seconds])
        return pickle.dumps(ended[0][1])
    except (OSError, RunError) as error:
        return pickle.dumps(str(error) if isinstance(error, RunError) else describe(error))
    finally:
        executor.cancel()
        _IDLE.append((executor, folder))


def _new_executor() -> tuple[LocalExecutor, "tempfile.TemporaryDirectory[str]"]:
    # A nanny starts its worker as a daemon, which may have no children. Ours end with it.
    multiprocessing.current_process().daemon = False
    return LocalExecutor(1, _environment()), tempfile.TemporaryDirectory(prefix="stdfsim-")


@cache
def _environment() -> dict[str, str]:
    import stdfsim.study.metrics  # noqa: F401 (which names every kernel)
    from stdfsim.counting.compiling import compile_kernels

    return compile_kernels(lambda _: None)
