"""The locks that keep two runs off the same replicates.

The system frees the flock of a process that dies. Where there is no flock a lease stands in: a file
that its holder keeps touching. It is free at once if the holder died on this machine, and else once
it has lain untouched for _LEASE_SECONDS. So a run that was suspended may have lost it.
"""

import errno
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from stdfsim.errors import RunError
from stdfsim.study.store.shards import Shard

_LEASE_SECONDS, _TOUCH_SECONDS = 60, 1


class Locks:
    def __init__(self, work: Path) -> None:
        self._work, self._leases = work, False
        self._taken: list[BaseFileLock] = []

    @contextmanager
    def gate(self) -> Iterator[None]:
        """Held while a run looks at or changes what all shards share."""
        try:
            lock = self._lock("gate")
            lock.acquire()
        except OSError as error:
            # ENOTSUP is macOS's. 524 is ENOTSUPP, which some network file systems give on Linux.
            if error.errno not in (
                errno.ENOSYS,
                errno.ENOLCK,
                errno.EOPNOTSUPP,
                errno.ENOTSUP,
                524,
            ):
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

    def are_held(self) -> bool:
        """Asks the files, since after a suspension the thread that would notice may be late."""
        leases = (lock for lock in self._taken if isinstance(lock, SoftFileLease) and lock.token)
        return all((owner := lease.owner) and owner.token == lease.token for lease in leases)

    def confirm(self) -> None:
        """Before each write."""
        if not self.are_held():
            raise RunError(
                f"{self._work.parent}: this run has lost its lock, as when it is suspended and "
                "another run takes over, so it stops. What is stored is whole, and the same "
                "command goes on from there."
            )

    def _lock(self, name: str) -> BaseFileLock:
        self._taken.append(_lock_at(self._work / f"{name}.{'lease' if self._leases else 'lock'}"))
        return self._taken[-1]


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
