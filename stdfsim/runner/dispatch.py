"""Keeps the workers busy and the store up to date, until a study is done or has to stop."""

import pickle
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from stdfsim.config.study import Study
from stdfsim.runner.executor import Executor
from stdfsim.runner.observer import Observer
from stdfsim.runner.replicates import Result, Task
from stdfsim.runner.schedule import Schedule
from stdfsim.store.writer import Store

# A study stops early after this many replicates, and one of each cell, in which nothing worked.
_HOPELESS_REPLICATES = 20
_HOPELESS_DEATHS = 12  # in a row, or three for each worker if that is more


@dataclass
class Runner:
    study: Study
    schedule: Schedule
    store: Store
    executor: Executor
    observer: Observer
    computed: int = 0
    stopped_early: str | None = None
    _under_way: int = 0
    _deaths_in_a_row: int = 0
    _worked: bool = False
    _warned: bool = False
    _cells_seen: set[int] = field(default_factory=set)

    def run(self) -> None:
        """What has been computed is stored, however this ends."""
        pickled = pickle.dumps(self.study)
        with _deferred_interrupts() as interrupted:
            try:
                self._submit(pickled)
                while self._under_way and not self.stopped_early and not interrupted.is_set():
                    ended = self.executor.collect(timeout=0.1)
                    self._under_way -= len(ended)
                    for task, result in ended:
                        if result:
                            self._finished(task, result)
                        elif not interrupted.is_set():
                            self._lost(task)
                    try:
                        if not interrupted.is_set():
                            self._submit(pickled)  # before the disk, so that no worker waits for it
                    finally:
                        for _, result in ended:
                            if result:
                                self.store.add(result.cell, result.replicates[0], result.parts)
                    self.store.flush_if_due()
            finally:
                self.executor.cancel()
                self.store.flush()

    def _submit(self, pickled: bytes) -> None:
        capacity = self.executor.capacity()
        while self._under_way < capacity and (task := self.schedule.take(capacity)):
            self.executor.submit(pickled, task, self.store.scratch)
            self._under_way += 1

    def _finished(self, task: Task, result: Result) -> None:
        self.schedule.finished(task, result)
        self.computed += len(result.replicates)
        self.observer.advance(len(result.replicates))
        self._deaths_in_a_row = 0
        self._worked |= result.recorded_any
        self._cells_seen.add(task.cell)
        if result.first_error and not self._warned:
            self._warned = True
            self.observer.notice(f"A replicate failed, and the run goes on: {result.first_error}")
        hopeless = self.computed >= _HOPELESS_REPLICATES and self._cells_seen == self.schedule.cells
        if hopeless and not self._worked and self.schedule.left:
            self.stopped_early = f"everything failed in the first {self.computed} replicates"

    def _lost(self, task: Task) -> None:
        self.schedule.lost(task)
        self._deaths_in_a_row += 1
        if self._deaths_in_a_row == 1:
            self.observer.notice("A worker died. Its replicates will be run again.")
        if self._deaths_in_a_row >= max(_HOPELESS_DEATHS, 3 * self.executor.capacity()):
            self.stopped_early = (
                f"{self._deaths_in_a_row} workers died in a row; "
                "if memory is short, try fewer --jobs"
            )


@contextmanager
def _deferred_interrupts() -> Iterator[threading.Event]:
    """Note Ctrl-C and SIGTERM, and raise KeyboardInterrupt once the block has tidied up."""
    interrupted, previous = threading.Event(), {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            previous[number] = signal.signal(number, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if interrupted.is_set():
        raise KeyboardInterrupt
