"""The locks that keep two runs off the same replicates.

The system frees the flock of a process that dies. Where there is no flock a lease stands in: a file
that its holder keeps touching. It is free at once if the holder died on this machine, and else once
it has lain untouched for _LEASE_SECONDS.
"""

import errno
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from stdfsim.study.store.shards import Shard

# 524 is ENOTSUPP, which Linux means to keep to itself but some network file systems give.
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524)
_LEASE_SECONDS, _TOUCH_SECONDS = 60, 1


class Locks:
    def __init__(self, work: Path) -> None:
        self._work, self._leases = work, False

    @contextmanager
    def gate(self) -> Iterator[None]:
        """Held while a run looks at or changes what all shards share."""
        try:
            lock = self._lock("gate")
            lock.acquire()
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            self._leases = True
            lock = self._lock("gate")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def at_work(self) -> list[Shard]:
        """The shards that other runs hold. Ask under the gate, and without a claim."""
        paths = [*self._work.glob("shard-*-of-*.lease")]
        paths += [] if self._leases else self._work.glob("shard-*-of-*.lock")
        return [Shard.named(path.stem) for path in paths if _is_held(path)]

    def claim(self, shard: Shard) -> BaseFileLock:
        """Under the gate, once `at_work` has shown it free."""
        lock = self._lock(shard.name)
        lock.acquire()
        return lock

    def _lock(self, name: str) -> BaseFileLock:
        return _lock_at(self._work / f"{name}.{'lease' if self._leases else 'lock'}")


def _lock_at(path: Path) -> BaseFileLock:
    if path.suffix == ".lock":
        return FileLock(path, fallback_to_soft=False, thread_local=False)
    return SoftFileLease(
        path, lease_duration=_LEASE_SECONDS, heartbeat_interval=_TOUCH_SECONDS, thread_local=False
    )


def _is_held(path: Path) -> bool:
    patience = 0.0
    with suppress(FileNotFoundError):
        if path.suffix == ".lease" and time.time() - path.stat().st_mtime > 10 * _TOUCH_SECONDS:
            patience = _LEASE_SECONDS + 5  # its holder seems dead, which only time can prove
    try:
        with _lock_at(path).acquire(timeout=patience):
            return False
    except Timeout:
        return True
