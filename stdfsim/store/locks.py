"""Shards, and the locks that keep two runs off the same replicates."""

import math
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from stdfsim.errors import InputError


class Shard(NamedTuple):
    """The replicates whose index is `first` modulo `step`."""

    first: int = 0
    step: int = 1

    @classmethod
    def parse(cls, text: str | None) -> "Shard":
        if text is None:
            return cls()
        match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", str(text))
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(f"--shard: should be I/M with I from 0 to M − 1, not {text!r}")
        return cls(int(match[1]), int(match[2]))

    @property
    def name(self) -> str:
        return f"shard-{self.first}-of-{self.step}"

    def overlaps(self, other: "Shard") -> bool:
        return (self.first - other.first) % math.gcd(self.step, other.step) == 0


def gate(locks: Path) -> FileLock:
    """Held for the moment in which a run checks and changes what all shards share."""
    return FileLock(locks / "gate.lock")


@contextmanager
def claim(locks: Path, shard: Shard) -> Iterator[None]:
    """Hold the shard. The system frees the lock of a process that dies."""
    with ExitStack() as held:
        with gate(locks):
            try:
                for path in locks.glob("shard-*-of-*.lock"):
                    other = Shard(*map(int, re.findall(r"\d+", path.name)))
                    if other != shard and other.overlaps(shard):
                        with FileLock(path, timeout=0):
                            pass
                held.enter_context(FileLock(locks / f"{shard.name}.lock", timeout=0))
            except Timeout:
                raise InputError(
                    f"{locks.parent}: another run is already working on these replicates. "
                    "Wait for it, stop it, or use another --out."
                ) from None
        yield
