"""What the runner asks of an engine that runs tasks."""

from pathlib import Path
from typing import Protocol

from stdfsim.runner.replicates import Result, Task


class Executor(Protocol):
    def workers(self) -> int:
        """How many tasks run at once."""

    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, study: bytes, task: Task, scratch: Path) -> None:
        """Start a task of the pickled study. `scratch` is a folder on this machine."""

    def collect(self, timeout: float) -> list[tuple[Task, Result | None]]:
        """The tasks that have ended, with None for one whose worker died."""

    def cancel(self) -> None:
        """Drop the tasks that are under way."""

    def close(self) -> None: ...
