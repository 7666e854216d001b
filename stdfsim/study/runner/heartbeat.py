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

_LAYOUT = struct.Struct("qqqq")
# A run looks at its workers this often. After a far longer gap it was probably suspended.
POLL_SECONDS, _SUSPENDED_SECONDS = 0.1, 0.5


class Beat(NamedTuple):
    pid: int = 0
    replicate: int = -1
    entry: int = -1  # of the call that is under way
    serial: int = 0  # tells that call from the entry's others


class Heartbeat:
    def __init__(self, path: Path | None = None) -> None:
        """Without a path, one that nobody sees."""
        self._pid = os.getpid()
        if path is None:
            self._memory = mmap.mmap(-1, _LAYOUT.size)
            return
        if not path.exists():
            path.write_bytes(_LAYOUT.pack(*Beat()))
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _LAYOUT.size)

    def show(self, replicate: int, entry: int = -1, serial: int = 0) -> None:
        # Not pack_into, which first clears the bytes.
        self._memory[:] = _LAYOUT.pack(self._pid, replicate, entry, serial)

    def clear(self) -> None:
        self._memory[:] = _LAYOUT.pack(*Beat())

    def read(self) -> Beat:
        while (content := self._memory[:]) != self._memory[:]:
            pass  # it was being written
        return Beat(*_LAYOUT.unpack(content))


class Stopwatch:
    """Times a worker's calls by watching them, so that time spent suspended does not count.

    Each entry has its own count, which so stands still for a metric while its estimator runs.
    """

    def __init__(self) -> None:
        self.beat, self.seconds = Beat(), 0.0  # at the last look
        self._looked = time.monotonic()
        self._calls: dict[int, tuple[Beat, float]] = {}

    def look(self, beat: Beat, stopped: bool) -> None:
        gap = (now := time.monotonic()) - self._looked
        step = 0.0 if stopped else gap if gap < _SUSPENDED_SECONDS else POLL_SECONDS
        seen, seconds = self._calls.get(beat.entry, (None, 0.0))
        self.seconds = seconds + step if beat == seen and beat.entry >= 0 else 0.0
        self.beat, self._looked, self._calls[beat.entry] = beat, now, (beat, self.seconds)
