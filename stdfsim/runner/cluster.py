"""Workers of a Dask scheduler. Tasks carry all they need, and results come back as bytes."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, RunError, describe
from stdfsim.runner.replicates import Result, Task, compute

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 600  # for a cluster without workers


class ClusterExecutor:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs the extra stdfsim[cluster]: `pip install distributed` adds it"
            ) from None
        # What goes wrong is told once, in our words.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address}: {describe(error)}"
            ) from None
        self._address, self._notify = address, notify
        self._died = distributed.KilledWorker
        self._busy: dict[Any, Task] = {}
        self._threads, self._counted = 0, -float("inf")
        self._waiting_since: float | None = None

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

    def submit(self, study: bytes, task: Task, scratch: Path) -> None:
        try:
            self._busy[self._client.submit(compute, study, task, pure=False)] = task
        except Exception as error:
            raise self._lost(error) from None

    def collect(self, timeout: float) -> list[tuple[Task, Result | None]]:
        deadline = time.monotonic() + timeout
        while not any(future.done() for future in self._busy) and time.monotonic() < deadline:
            time.sleep(0.005)
        done = [future for future in self._busy if future.done()]
        return [(self._busy.pop(future), self._result(future)) for future in done]

    def _result(self, future: Any) -> Result | None:
        try:
            return future.result(timeout=30)
        except (self._died, TimeoutError):
            return None
        except (CancelledError, OSError) as error:
            raise self._lost(error) from None
        except Exception as error:
            raise RunError(
                f"a worker of {self._address} could not run the study: {describe(error)}. "
                "Every worker needs the same stdfsim, and the packages that the config uses."
            ) from None

    def _lost(self, error: BaseException) -> RunError:
        return RunError(f"lost the Dask scheduler at {self._address} ({describe(error)})")

    def cancel(self) -> None:
        self._busy.clear()  # Dask drops a task whose future is gone

    def close(self) -> None:
        self.cancel()
        self._client.close(timeout=_CONNECT_SECONDS)
