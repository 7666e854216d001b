"""How a run's own processes are set up: the command, and each worker."""

import gc
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Forgiving(io.FileIO):
    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError:  # a closed pipe, or a log on a full disk
            return len(content)


def forgive_lost_output() -> None:
    """The reader may go away, as `head` does, without ending a run."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is not None and stream is getattr(sys, f"__{name}__"):
            raw = io.BufferedWriter(_Forgiving(stream.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(raw, "utf-8", "replace", line_buffering=True))


@contextmanager
def importing() -> Iterator[None]:
    """Imports make no garbage, but set off many searches for it, then and at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
