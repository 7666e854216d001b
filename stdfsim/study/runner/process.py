"""How a run's own processes are set up: the command, and each worker."""

import gc
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Forgiving(io.RawIOBase):
    """Writes through Python's own stream, which alone can put UTF-8 on a Windows console."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw

    def write(self, content: Any) -> Any:
        try:
            return self._raw.write(content)
        except OSError:  # a closed pipe, or a log on a full disk
            return len(content)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno())

    def isatty(self) -> bool:
        return bool(self._raw.isatty())


def forgive_lost_output() -> None:
    """The reader may go away, as `head` does, without ending a run."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is not None and stream is getattr(sys, f"__{name}__"):
            buffer = io.BufferedWriter(_Forgiving(getattr(stream.buffer, "raw", stream.buffer)))
            setattr(sys, name, io.TextIOWrapper(buffer, "utf-8", "replace", line_buffering=True))


@contextmanager
def importing() -> Iterator[None]:
    """Imports make no garbage, but set off many searches for it, then and at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
