"""What the runner asks of an engine that runs tasks."""

from pathlib import Path
from typing import Protocol

from stdfsim.study.runner.tasks import Call, Payload, Result, Task, TaskFailure

Ended = list[tuple[Task, Result | TaskFailure]]


class Executor(Protocol):
    def workers(self) -> int:
        """How many tasks run at once."""

    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, study: Payload, task: Task, scratch: Path) -> None:
        """Start a task. `scratch` is a folder on this machine."""

    def collect(self, timeout: float) -> Ended:
        """The tasks that have ended."""

    def calls(self) -> list[tuple[Task, Call, float]]:
        """The calls of users' code that are under way, with their seconds so far."""

    def cancel(self) -> None:
        """Drop the tasks that are under way."""

    def close(self) -> None: ...
