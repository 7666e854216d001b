"""Keeps the workers busy and the store up to date, until a study is done or has to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from stdfsim.spelling import option
from stdfsim.study.config.study import Study
from stdfsim.study.runner.executor import Executor
from stdfsim.study.runner.heartbeat import POLL_SECONDS
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.schedule import Schedule
from stdfsim.study.runner.tasks import Payload, Result, Task, TaskFailure, user_entries
from stdfsim.study.store.writer import Store

# A study stops early after this many replicates, and one of each condition, if nothing worked.
_HOPELESS_REPLICATES = 20
_HOPELESS_FAILURES = 12  # in a row, or three for each worker if that is more
# A call is slow after so many seconds, and so many times the length of a whole replicate.
_SLOW_SECONDS, _SLOW_FACTOR = 3.0, 10


@dataclass
class Dispatcher:
    study: Study
    schedule: Schedule
    store: Store
    executor: Executor
    observer: Observer
    computed: int = 0
    stopped_early: str | None = None
    warnings: dict[str, tuple[int, str]] = field(default_factory=dict)
    _under_way: int = 0
    _failures_in_a_row: int = 0
    _worked: bool = False
    _warned: bool = False
    _conditions_seen: set[int] = field(default_factory=set)

    def run(self, payload: Payload) -> None:
        """What has been computed is stored, however this ends."""
        with _deferred_interrupts() as interrupted:
            try:
                self._submit(payload)
                while self._under_way and not self.stopped_early and not interrupted.is_set():
                    self._step(payload, interrupted)
            finally:
                self.executor.cancel()
                self.store.publish_all()

    def _step(self, payload: Payload, interrupted: threading.Event) -> None:
        ended = self.executor.collect(POLL_SECONDS)
        self._under_way -= len(ended)
        for task, answer in ended:
            if isinstance(answer, Result):
                self._finished(task, answer)
            elif not interrupted.is_set():
                self._lost(task, answer)
        try:
            if not interrupted.is_set() and not self.stopped_early:
                self._submit(payload)  # before the disk, so that no worker waits for it
        finally:
            for task, answer in ended:
                if isinstance(answer, Result):
                    self.store.add(task.condition, answer.parts)
        self.store.save_if_due()
        self.observer.slow_call(self._slowest_call())

    def _submit(self, payload: Payload) -> None:
        capacity = self.executor.capacity()
        while self._under_way < capacity and (task := self.schedule.take(capacity)):
            self.executor.submit(payload, task, self.store.scratch)
            self._under_way += 1

    def _finished(self, task: Task, result: Result) -> None:
        self.schedule.finished(task, result)
        self.computed += result.done
        self.observer.advance(result.done)
        self._failures_in_a_row = 0
        self._worked |= result.recorded_any
        self._conditions_seen.add(task.condition)
        for kind, (count, text) in result.warnings.items():
            seen, first = self.warnings.get(kind, (0, text))
            self.warnings[kind] = seen + count, first
        if result.first_error and not self._warned:
            self._warned = True
            self.observer.notice(f"A replicate failed, and the run goes on: {result.first_error}")
        tried_all = self._conditions_seen == self.schedule.conditions
        hopeless = tried_all and self.computed >= _HOPELESS_REPLICATES and not self._worked
        # Beside stored rows that worked it goes on, as one clean run of the whole study would.
        if hopeless and self.schedule.left and not self.store.revision.holds_estimates:
            self.stopped_early = f"everything failed in the first {self.computed} replicates"

    def _lost(self, task: Task, failure: TaskFailure) -> None:
        self.schedule.lost(task, failure)
        if failure.overdue:
            return
        self._failures_in_a_row += 1
        if self._failures_in_a_row == 1:
            event = (
                f"ran short of memory or disk ({failure.trouble})" if failure.trouble else "died"
            )
            self.observer.notice(f"A worker {event}. Its replicates will be run again.")
        if (count := self._failures_in_a_row) >= max(
            _HOPELESS_FAILURES, 3 * self.executor.capacity()
        ):
            event = f"tasks in a row met {failure.trouble}" if failure.trouble else ""
            self.stopped_early = (
                f"{count} {event or 'workers died in a row'}; the rest is undone, not failed. "
                f"If memory is short, try a lower {option('jobs')}"
            )

    def _slowest_call(self) -> str | None:
        each = self.schedule.seconds_each
        for task, call, seconds in sorted(self.executor.calls(), key=lambda found: -found[2]):
            usual = each.get(task.condition) or max(each.values(), default=_SLOW_SECONDS / 3)
            if seconds > max(_SLOW_SECONDS, _SLOW_FACTOR * usual):
                label = user_entries(self.study)[call.entry][0]
                where = self.study.conditions[task.condition].name_of(call.replicate)
                return f"{label} has been at {where} for {seconds:.0f} s"
        return None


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
