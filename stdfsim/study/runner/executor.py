"""What the runner asks of an engine that runs tasks."""

import tempfile
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from stdfsim.study.runner.heartbeat import POLL_SECONDS
from stdfsim.study.runner.tasks import Call, Payload, Result, Task, TaskFailure

Ended = list[tuple[Task, Result | TaskFailure]]


class Executor(Protocol):
    def workers(self) -> int:
        """How many tasks run at once."""

    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, payload: Payload, task: Task, scratch: Path) -> None:
        """Start a task. `scratch` is a folder on this machine."""

    def collect(self, timeout: float) -> Ended:
        """The tasks that have ended."""

    def calls(self) -> list[tuple[Task, Call, float]]:
        """The calls of users' code that are under way, with their seconds so far."""

    def cancel(self) -> None:
        """Drop the tasks that are under way."""

    def close(self) -> None: ...


def answers(executor: Executor, payload: Payload, tasks: Iterable[Task]) -> Ended:
    """Run tasks whose rows are not for the store. A call past the timeout fails, as in a run."""
    waiting, ended = deque((task, task) for task in tasks), []
    asked: dict[Task, Task] = {}  # for each attempt that is under way
    with tempfile.TemporaryDirectory(prefix="stdfsim-", ignore_cleanup_errors=True) as scratch:
        while waiting or asked:
            # `capacity` raises if the workers are gone for good.
            while len(asked) < executor.capacity() and waiting:
                attempt, task = waiting.popleft()
                asked[attempt] = task
                executor.submit(payload, attempt, Path(scratch))
            for attempt, answer in executor.collect(POLL_SECONDS):
                task = asked.pop(attempt)
                if isinstance(answer, TaskFailure) and answer.overdue:
                    overdue = attempt.overdue | {answer.overdue}
                    waiting.append((replace(task, overdue=overdue), task))
                else:
                    ended.append((task, answer))
    return ended
