"""The small commands, and what all commands share."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest

import stdfsim
from stdfsim.cli import app

HEAVY = {"numba", "numpy", "scipy", "pandas", "pyarrow", "matplotlib"}


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_no_numerical_library(flag, cli):
    done = cli(flag, env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & HEAVY
    assert ("Example: stdfsim run" if flag == "--help" else stdfsim.__version__) in done.stdout


@pytest.mark.parametrize("command", [command.name for command in app.registered_commands])
def test_every_help_has_an_example(command, cli):
    assert f"stdfsim {command}" in cli(command, "--help").stdout.partition("Example")[2]


def test_list(cli):
    listed = cli("list").stdout
    for entry in ("husler_reiss:", "ring_aggc:", "failure_gpd:", "student2:", "theta = 0.5"):
        assert entry in listed


@pytest.mark.slow
def test_init_writes_a_config_that_runs_and_keeps_an_existing_one(cli, tmp_path):
    cli("init", "floods")
    assert "exists already" in cli("init", "floods", status=2).stderr
    done = cli("run", "floods.yaml", "--replicates", 4, "--jobs", 1)
    assert "ring_agg" in done.stdout
    assert "0/8 replicates" in done.stderr
    table = pd.read_parquet(tmp_path / "results/floods/point")
    assert list(table.columns) == [
        *("model", "n", "replicate", "estimator", "k", "x"),
        *("estimate", "truth", "abs_error", "sq_error", "error"),
    ]
    assert table[table.estimator == "ring_agg"].k.isna().all()
    manifest = json.loads((tmp_path / "results/floods/manifest.json").read_text())
    assert manifest["config"]["estimators"][1]["a"] == 0.4
    assert manifest["versions"]["stdfsim"] == stdfsim.__version__


@pytest.mark.slow
def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "stdfsim", "run", "student2", "--replicates", "9", "-j", "1"]
    env = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    shown = b""
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs) as run:
        os.close(theirs)
        with suppress(OSError):  # how a terminal tells that its writers are gone
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    assert run.returncode == 0
    assert "━" in shown.decode()
    assert "/s," in shown.decode()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "studnet2"], "did you mean 'student2'?"),
        (["run", "student2", "--jobs", "0"], "--jobs should be from 1"),
        (["run", "student2", "--shard", "4/4"], "--shard should be I/M"),
        (["run", "student2", "--replicates", "many"], "--replicates should be a number"),
        (["sample", "student2", "--model", "cauchy"], "has no model 'cauchy'"),
    ],
)
def test_a_wrong_argument_writes_nothing(arguments, said, cli, tmp_path):
    assert said in cli(*arguments, status=2).stderr
    assert not any(tmp_path.iterdir())
