"""File systems without flock."""

import errno
import fcntl
import os

import pytest

import stdfsim
from stdfsim.study.store.locks import Locks
from stdfsim.study.store.shards import Shard
from tests.studies import killed_at

CONFIG = {"model": "cauchy", "n": 30, "replicates": 4}


@pytest.fixture(params=[errno.ENOLCK, 524, errno.ENOSYS])
def no_flock(request, monkeypatch, inline):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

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
