"""A few bytes of shared memory in which a worker shows what it is doing.

So the run knows which replicate killed a worker, and which call of users' code hangs, even one
that is deep in compiled code and could not answer.
"""

import mmap
import os
import struct
import time
from pathlib import Path
from typing import NamedTuple

_LAYOUT = struct.Struct("qqqd")


class Signal(NamedTuple):
    pid: int = 0
    replicate: int = -1
    entry: int = -1  # of the call that is under way
    since: float = 0.0  # by the monotonic clock, which the processes of a machine share

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since if self.entry >= 0 else 0.0


class Heartbeat:
    def __init__(self, path: Path | None = None) -> None:
        """Without a path, one that nobody sees."""
        self._pid = os.getpid()
        if path is None:
            self._memory = mmap.mmap(-1, _LAYOUT.size)
            return
        if not path.exists():
            path.write_bytes(_LAYOUT.pack(*Signal()))
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _LAYOUT.size)

    def show(self, replicate: int, entry: int = -1, since: float = 0.0) -> None:
        # Not pack_into, which first clears the bytes.
        self._memory[:] = _LAYOUT.pack(self._pid, replicate, entry, since)

    def clear(self) -> None:
        self._memory[:] = _LAYOUT.pack(*Signal())

    def read(self) -> Signal:
        while (content := self._memory[:]) != self._memory[:]:
            pass  # it was being written
        return Signal(*_LAYOUT.unpack(content))
