"""Runs tasks on the workers of a Dask scheduler. They need no shared file system."""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, RunError, describe
from stdfsim.spelling import option
from stdfsim.study.runner.executor import Ended
from stdfsim.study.runner.remote import build
from stdfsim.study.runner.tasks import Call, Payload, Result, Task, TaskFailure

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 600  # for a cluster without workers
_ADVICE = "Every worker needs the same stdfsim and libraries, and all that the config's code uses."


def _envoy(ours: str) -> Callable[..., str | bytes | None]:
    """What workers run. It is sent by value, so the scheduler needs no stdfsim to pass it on."""

    def envoy(*job: Any) -> str | bytes | None:
        """Why this worker cannot serve, or else the answer to the job, if there is one."""
        try:
            import stdfsim
        except ImportError:
            return "has no stdfsim"
        try:
            from stdfsim.study.runner import remote

            theirs = remote.build()
        except ImportError:
            theirs = getattr(stdfsim, "__version__", "of no version")
        if theirs != ours:
            return f"has stdfsim {theirs}, but this is {ours}"
        return remote.serve(*job) if job else None

    def with_name(*job: Any, dask_worker: Any = None) -> str | bytes | None:
        import distributed

        if not isinstance(answer := envoy(*job), str):
            return answer
        worker = dask_worker or distributed.get_worker()
        name = f"{worker.name} at " * (worker.name != worker.address)
        return f"the Dask worker {name}{worker.address} {answer}"

    return with_name


class ClusterExecutor:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                f"{option('scheduler')} needs the extra stdfsim[cluster]: "
                "`pip install distributed` adds it"
            ) from None
        _silence_dask()
        self._address, self._notify, self._envoy = address, notify, _envoy(build())
        self._topic = f"stdfsim-{uuid.uuid4().hex}"
        self._calls: dict[str, tuple[Call, float, float]] = {}
        try:
            with warnings.catch_warnings(action="ignore"):  # of versions that play no part
                self._client = distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            self._client.subscribe_topic(self._topic, self._hear)
            answers = self._client.run(self._envoy, on_error="ignore", callback_timeout=120)
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {describe(error)}"
            ) from None
        self._died = distributed.KilledWorker
        self._busy: dict[Any, Task] = {}
        self._sent: tuple[Payload | None, Any] = None, None
        self._threads, self._counted = 0, -float("inf")
        self._waiting_since: float | None = None
        if refusals := sorted(filter(None, answers.values())):
            self.close()
            raise InputError("\n".join([*refusals[:10], _ADVICE]))

    def workers(self) -> int:
        if time.monotonic() - self._counted > 1:
            self._count_threads()
        return max(self._threads, 1)

    def capacity(self) -> int:
        return 2 * self.workers()  # the second task hides the trip over the network

    def _count_threads(self) -> None:
        now = self._counted = time.monotonic()
        try:
            self._threads = sum(self._client.nthreads(callback_timeout=60).values())
        except Exception as error:
            raise self._lost(error) from None
        if self._threads:
            self._waiting_since = None
        elif self._waiting_since is None:
            self._waiting_since = now
            self._notify(f"Waiting for a worker to join {self._address}.")
        elif now - self._waiting_since > _PATIENCE_SECONDS:
            raise RunError(f"{self._address} has had no worker for {_PATIENCE_SECONDS} seconds")

    def submit(self, payload: Payload, task: Task, scratch: Path) -> None:
        try:
            if self._sent[0] != payload:  # a task of its own, so that it travels once
                with warnings.catch_warnings(action="ignore"):  # of its size
                    sent = self._client.submit(bytes, pickle.dumps(payload), pure=False)
                self._sent = payload, sent
            job = self._sent[1], pickle.dumps(task), self._topic
            self._busy[self._client.submit(self._envoy, *job, pure=False)] = task
        except Exception as error:
            raise self._lost(error) from None

    def collect(self, timeout: float) -> Ended:
        deadline = time.monotonic() + timeout
        while not any(future.done() for future in self._busy) and time.monotonic() < deadline:
            time.sleep(0.005)
        done = [future for future in self._busy if future.done()]
        return [(self._busy.pop(future), self._answer(future)) for future in done]

    def _answer(self, future: Any) -> Result | TaskFailure:
        self._calls.pop(future.key, None)
        try:
            answer = future.result(timeout=30)
        except self._died:
            return TaskFailure(final=True)
        except TimeoutError:
            return TaskFailure()
        except (CancelledError, OSError) as error:
            raise self._lost(error) from None
        except Exception as error:
            answer = pickle.dumps(describe(error))
        if isinstance(answer, str):
            raise RunError(f"{answer}. {_ADVICE}")
        if isinstance(answer := pickle.loads(answer), str):
            raise RunError(f"a worker of {self._address} could not go on: {answer}. {_ADVICE}")
        return answer

    def _hear(self, event: tuple[float, list[Any]]) -> None:
        key, replicate, entry, seconds = event[1]
        self._calls[key] = Call(replicate, entry), seconds, time.monotonic()

    def calls(self) -> list[tuple[Task, Call, float]]:
        """The slow ones, of which workers send word every few seconds."""
        heard = ((task, self._calls.get(future.key)) for future, task in self._busy.items())
        return [
            (task, *word[:2]) for task, word in heard if word and time.monotonic() < word[2] + 5
        ]

    def _lost(self, error: BaseException) -> RunError:
        return RunError(f"lost the Dask scheduler at {self._address} ({describe(error)})")

    def cancel(self) -> None:
        self._busy.clear()  # Dask drops a task whose future is gone

    def close(self) -> None:
        self.cancel()
        self._client.close(timeout=_CONNECT_SECONDS)


def _silence_dask() -> None:
    """What goes wrong is told once, in our words. Dask gives several loggers their own level."""
    known = [name for name in logging.root.manager.loggerDict if name.startswith("distributed")]
    for name in ("distributed", "tornado", "tornado.application", "asyncio", *known):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
