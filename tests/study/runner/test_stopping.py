"""However a run is stopped, going on gives the rows of one clean run."""

import os
import resource
import shutil
import signal
from contextlib import suppress

import pandas as pd
import psutil
import pytest

pytestmark = pytest.mark.slow


def gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return not any(map(alive, processes))


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.killpg, signal.SIGTERM, 130),
        (os.kill, signal.SIGKILL, -9),
    ],
    ids=["ctrl-c", "sigterm", "kill-9"],
)
def test_a_stopped_run_goes_on(
    send, number, status, under_way, cli, study, tmp_path, wait_for, assert_clean
):
    process = under_way("--jobs", 2)
    workers = psutil.Process(process.pid).children(recursive=True)
    assert len(workers) >= 2
    send(process.pid, number)
    _, said = process.communicate(timeout=60)
    assert process.returncode == status
    assert "Traceback" not in said
    wait_for(lambda: gone(workers))
    tables = (tmp_path / "results/study").glob("[lp]*")
    assert 0 < sum(len(pd.read_parquet(table)) for table in tables) < 2400

    cli("run", study, "--jobs", 1)
    assert_clean()


def test_a_full_disk_loses_nothing(cli, study, assert_clean, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    cli("run", study, "--jobs", 1, "--replicates", 10)
    said = cli("run", study, "--jobs", 1, status=1, preexec_fn=small_files).stderr
    assert "cannot write the results: File too large" in said
    assert pd.read_parquet(tmp_path / "results/study/point").replicate.nunique() >= 10
    cli("run", study, "--jobs", 1)
    assert_clean()


def test_a_kill_between_two_metrics_is_mended(cli, study, clean, tmp_path, assert_clean):
    shutil.copytree(clean, tmp_path / "results/study")
    min((tmp_path / "results/study/l1").iterdir()).unlink()
    cli("run", study, "--jobs", 1)
    assert_clean()


def test_a_second_run_is_told_and_a_dead_worker_replaced(
    under_way, cli, study, assert_clean, tmp_path
):
    process = under_way("--jobs", 2)
    process.send_signal(signal.SIGSTOP)
    for arguments in ([], ["--shard", "1/3"], ["--overwrite"]):
        assert "another run is already working" in cli("run", study, *arguments, status=2).stderr
    children = psutil.Process(process.pid).children()
    next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
    process.send_signal(signal.SIGCONT)
    _, said = process.communicate(timeout=120)
    assert process.returncode == 0, said
    assert "Traceback" not in said
    assert_clean()


def test_a_replicate_that_kills_its_worker_is_given_up(cli, study, assert_clean, tmp_path, rows):
    sample = cli("sample", study, "--model", "logistic", "--replicate", 1).stdout
    fatal = {"FATAL": sample.splitlines()[1].split(",")[0]}
    said = cli("run", study, "--replicates", 2, "--jobs", 1, env=fatal, status=1).stderr
    assert "1 replicate killed a worker 3 times" in said
    assert "--replicate 1 --model logistic" in said
    stored = rows(tmp_path / "results/study")["l1"]
    assert set(zip(stored.model, stored.replicate, strict=True)) == {
        ("student", 0),
        ("student", 1),
        ("logistic", 0),
    }
    cli("run", study, "--jobs", 1)
    assert_clean()
