"""Runs on a real Dask scheduler and workers, which the tests start on the loopback address."""

import json
import socket

import pytest

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

pytestmark = pytest.mark.slow


def test_a_cluster_with_a_killed_worker(start, under_way, tmp_path, wait_for, study, assert_clean):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    card = elsewhere / "scheduler.json"
    options = {"cwd": elsewhere, "DASK_TEMPORARY_DIRECTORY": str(elsewhere), "PAUSE": "0.02"}
    module = "distributed.cli.dask_scheduler"
    start(*LOCAL, "--port", 0, "--scheduler-file", card, module=module, **options)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    module = "distributed.cli.dask_worker"
    workers = [
        start(address, *LOCAL, "--nthreads", 1, "--no-nanny", module=module, **options)
        for _ in range(2)
    ]

    run = under_way("--scheduler", address)
    workers[0].kill()
    _, said = run.communicate(timeout=120)
    assert run.returncode == 0, said
    assert "Traceback" not in said
    assert_clean()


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
