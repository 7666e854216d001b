"""A run's progress: a bar on a terminal, and plain lines elsewhere."""

import sys
import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from stdfsim.cli.terminal import duration
from stdfsim.output.notices import notice
from stdfsim.study.runner.observer import Observer

# Plain lines start this far apart, and thin out to keep a night's log short.
_LINE_SECONDS = 5.0


class TerminalProgress(Observer):
    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._slow: str | None = None

    def notice(self, text: str) -> None:
        notice(text)

    def warning(self, text: str) -> None:
        notice(f"Warning: {text}")

    def start(self, study: str, done: int, total: int) -> None:
        self._study, self._done, self._total = study, done, total
        self._started = self._printed = time.monotonic()
        # The rate is taken from the first result on, so that it leaves the workers' start out.
        self._first: tuple[float, int] | None = None
        if done:
            notice(f"{study}: {done:,} of {total:,} replicates are stored; going on from there.")
        if sys.stderr.isatty():
            name, state = (
                TextColumn(f"{{task.{f}}}", markup=False) for f in ("description", "fields[state]")
            )
            self._bar = Progress(
                name, BarColumn(), state, console=Console(stderr=True), transient=True
            )
            self._task = self._bar.add_task(study, total=total, completed=done, state=self._state())
            self._bar.start()
        else:
            notice(f"{study}: {self._state()}")

    def advance(self, replicates: int) -> None:
        now = time.monotonic()
        self._done += replicates
        self._first = self._first or (now, self._done)
        self._show()

    def slow_call(self, text: str | None) -> None:
        before, self._slow = self._slow, text
        if text or before:
            self._show(at_once=not before)

    def _show(self, at_once: bool = False) -> None:
        now = time.monotonic()
        if self._bar:
            self._bar.update(self._task, completed=self._done, state=self._state())
        elif at_once or now - self._printed >= max(_LINE_SECONDS, (now - self._started) / 20):
            self._printed = now
            notice(f"{self._study}: {self._state()}")

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _state(self) -> str:
        state = f"{self._done:,}/{self._total:,} replicates"
        if self._first and self._done > self._first[1]:
            rate = (self._done - self._first[1]) / max(time.monotonic() - self._first[0], 1e-3)
            left = duration((self._total - self._done) / rate)
            state += f", {rate:,.{0 if rate >= 10 else 2}f}/s, {left} left"
        return f"{state}; {self._slow}" if self._slow else state
