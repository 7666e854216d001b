"""Runs on a real Dask scheduler and workers, which the tests start on the loopback address."""

import json
import re
import socket

import pandas as pd
import pytest

import stdfsim

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(start, tmp_path, wait_for):
    """A scheduler that cannot import stdfsim, and a way to add workers, all in another folder."""
    elsewhere = tmp_path / "elsewhere"
    (elsewhere / "bare").mkdir(parents=True)
    (elsewhere / "bare/stdfsim.py").write_text("raise ImportError")
    card, scratch = elsewhere / "scheduler.json", {"DASK_TEMPORARY_DIRECTORY": str(elsewhere)}
    arguments = *LOCAL, "--port", 0, "--scheduler-file", card
    start(*arguments, module="distributed.cli.dask_scheduler", cwd=elsewhere / "bare", **scratch)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]

    def worker(*arguments, **env):
        module = "distributed.cli.dask_worker"
        return start(address, *LOCAL, *arguments, module=module, cwd=elsewhere, **scratch, **env)

    return address, worker


def test_a_grown_study_on_a_cluster_with_a_killed_worker(
    cluster, start, study, tmp_path, wait_for, assert_clean
):
    address, worker = cluster
    workers = [worker("--nthreads", 1, "--no-nanny", PAUSE="0.02") for _ in range(2)]
    (tmp_path / "first.yaml").write_text("name: study\nmodel: {name: student, nu: 2}\nn: 60\nN: 70")
    (folder,) = stdfsim.run(tmp_path / "first.yaml", tmp_path / "results", jobs=1)

    run = start("run", study, "--scheduler", address)
    wait_for(lambda: len(list(folder.glob("l1/*.parquet"))) > 1 or run.poll())
    workers[0].kill()
    _, said = run.communicate(timeout=120)
    assert run.returncode == 0, said
    assert "Traceback" not in said
    assert "distributed" not in said
    assert_clean()


CRASHING = """
import os, helpers

def f(data, x):
    if repr(float(data[0, 0])) == helpers.FATAL:
        with open(helpers.LOG, "a") as log:
            log.write(".")
        os._exit(1)
    return x[:, 0]
"""


def test_a_crash_costs_three_processes_and_helpers_travel(cluster, cli, tmp_path):
    address, worker = cluster
    worker("--nthreads", 2)
    (tmp_path / "s.yaml").write_text("model: cauchy\nn: 30\nN: 40\n")
    fatal = cli("sample", "s.yaml", "--replicate", 25).stdout.splitlines()[1].split(",")[0]
    (tmp_path / "helpers.py").write_text(f"FATAL, LOG = {fatal!r}, {str(tmp_path / 'log')!r}")
    (tmp_path / "mine.py").write_text(CRASHING)
    with (tmp_path / "s.yaml").open("a") as config:
        config.write("estimators: {function: mine.py:f}")
    said = cli("run", "s.yaml", "--scheduler", address, status=1).stderr
    assert "1 replicate killed a worker 3 times" in said
    assert (tmp_path / "log").read_text() == "..."
    assert set(range(40)) - set(pd.read_parquet(tmp_path / "results/s/l1").replicate) == {25}


def test_a_worker_of_another_version_is_refused_by_name(cluster, cli, study, tmp_path):
    address, worker = cluster
    (tmp_path / "old.py").write_text("import stdfsim\nstdfsim.__version__ = '0.0.7'")
    worker("--nthreads", 1, "--no-nanny", "--name", "node17", "--preload", tmp_path / "old.py")
    # The first run waits for it to join, and the second finds it there.
    for status in (None, 2):
        said = cli("run", study, "--scheduler", address, status=status).stderr
        assert re.search("Dask worker node17 at .* has stdfsim 0.0.7", said)
    assert not list(tmp_path.glob("results/*/*/*.parquet"))


OTHER_NUMBERS = """
import numpy as np

class Skipping(np.random.Generator):
    def __init__(self, bits):
        super().__init__(bits.advance(1))

np.random.Generator = Skipping
"""


def test_a_worker_with_other_random_numbers_adds_no_rows(cluster, cli, start, tmp_path, wait_for):
    address, worker = cluster
    (tmp_path / "patch").mkdir()
    (tmp_path / "patch/sitecustomize.py").write_text(OTHER_NUMBERS)
    odd = worker("--nthreads", 1, "--no-nanny", PYTHONPATH=str(tmp_path / "patch"))
    (tmp_path / "s.yaml").write_text("model: cauchy\nn: 200\nN: 5\nmetrics: l1\n")
    (folder,) = stdfsim.run(tmp_path / "s.yaml", tmp_path / "results", jobs=1)
    arguments = "run", "s.yaml", "--scheduler", address, "--replicates", 10**6, "--update"
    assert "computed again on a Dask worker" in cli(*arguments, status=2).stderr
    assert len(pd.read_parquet(folder / "l1")) == 5

    # One that joins later is checked too, also in a study that had no rows.
    odd.kill()
    worker("--nthreads", 1, "--no-nanny")
    run = start(*arguments, "--out", "new")
    wait_for(lambda: any(tmp_path.glob("new/s/l1/*.parquet")) or run.poll())
    worker("--nthreads", 1, "--no-nanny", "--name", "odd", PYTHONPATH=str(tmp_path / "patch"))
    _, said = run.communicate(timeout=120)
    assert run.returncode == 1
    assert re.search("Dask worker odd at .* computes other rows", said)


def test_an_unreachable_scheduler(cli, study, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        said = cli("run", study, "--scheduler", address, status=2).stderr
    assert f"cannot reach a Dask scheduler at {address}" in said
    assert not (tmp_path / "results").exists()


def test_a_missing_extra(cli, study, tmp_path):
    (tmp_path / "distributed.py").write_text("raise ImportError")
    said = cli("run", study, "--scheduler", "tcp://127.0.0.1:1", status=2).stderr
    assert "stdfsim[cluster]" in said
