"""File systems without flock."""

import errno
import fcntl
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import stdfsim
from stdfsim.study.runner.observer import Observer
from stdfsim.study.store import writer
from stdfsim.study.store.locks import Locks
from stdfsim.study.store.shards import Shard
from tests.studies import killed_at, snapshot

CONFIG = {"model": "cauchy", "n": 30, "replicates": 4}


@pytest.fixture(params=[errno.ENOLCK, 524, errno.ENOSYS, 45])
def no_flock(request, monkeypatch, inline):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(errno, "ENOTSUP", 45)  # as on macOS, where it is not EOPNOTSUPP
    monkeypatch.setattr(fcntl, "flock", refuse)


def test_a_killed_run_does_not_block(no_flock, tmp_path):
    assert killed_at(10, lambda: stdfsim.run(CONFIG, tmp_path))
    assert list(tmp_path.glob("study/.work/shard-*.lease"))
    assert set(stdfsim.summary(*stdfsim.run(CONFIG, tmp_path)).replicates) == {4}


def test_a_live_run_does(no_flock, tmp_path):
    (tmp_path / "study/.work").mkdir(parents=True)
    locks = Locks(tmp_path / "study/.work")
    with locks.gate():
        other = locks.claim(Shard(1, 2))
    with pytest.raises(stdfsim.InputError, match="another run is already working"):
        stdfsim.run(CONFIG, tmp_path)
    stdfsim.run(CONFIG, tmp_path, shard="0/2")
    other.release()


@pytest.mark.parametrize("save_seconds", [0, 1e9])
def test_a_run_that_has_lost_its_lease_writes_no_more(
    no_flock, save_seconds, tmp_path, monkeypatch
):
    work, taken = tmp_path / "study/.work", []

    def take_over(*_):
        """As another run does when this one has been suspended for a minute."""
        if not taken:
            (work / "shard-0-of-1.lease").unlink()
            with (locks := Locks(work)).gate(), ThreadPoolExecutor() as other:
                taken.extend([other.submit(locks.claim, Shard()).result(), snapshot(work.parent)])
            (work / "shard-0-of-1.pending").write_text("the other run's")

    monkeypatch.setattr(writer, "SAVE_SECONDS", save_seconds)
    monkeypatch.setattr(Observer, "advance", take_over)
    with pytest.raises(stdfsim.RunError, match="has lost its lock"):
        stdfsim.run(CONFIG, tmp_path)
    assert snapshot(work.parent) == taken[1]
    assert (work / "shard-0-of-1.pending").read_text() == "the other run's"
    assert (work / "shard-0-of-1.lease").exists()
    taken[0].release()
