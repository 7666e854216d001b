"""Users' code in real workers: hangs, shortages, warnings, pools, scripts and notebooks."""

import io
import os
import signal
import subprocess
import sys
import time
import warnings

import pandas as pd
import pytest

import stdfsim
from stdfsim.cores import usable_cores
from stdfsim.study.config.loading import load_study
from stdfsim.study.runner.process import forgive_lost_output
from stdfsim.study.runner.replay import sample_of

CODE = """
import errno, multiprocessing, os, re, time, warnings
from concurrent.futures import ProcessPoolExecutor

def odd(data):
    return repr(float(data[0, 0])) == os.environ["ODD"]

def hangs(data, x):
    if odd(data):
        re.match("(a+)+$", "a" * 99 + "b")  # in compiled code, which holds the interpreter
    return x[:, 0]

def dawdles(data, x):
    time.sleep(6 * odd(data))
    return x[:, 0]

def short(data, x, of):
    if odd(data):
        raise MemoryError if of == "memory" else OSError(errno.ENOSPC, "No space left")
    return x[:, 0]

def inner():
    raise FileNotFoundError("weights.bin")

def grumbles(data, x):
    warnings.warn(f"no convergence at {data[0, 0]}")
    return inner() if odd(data) else x[:, 0]

def wanders(data, x):
    os.chdir(os.path.dirname(os.__file__))
    return x[:, 0]

def square(value):
    return value * value

def pooled(data, x):
    with multiprocessing.Pool(1) as pool:
        (first,) = pool.map(square, [2])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return [first + pool.submit(square, 3).result()]

KEPT = []

def hoards(data, x):
    if not KEPT:
        KEPT.append(ProcessPoolExecutor(1, multiprocessing.get_context("spawn")))
    KEPT[0].submit(abs, 1).result()
    if odd(data):
        KEPT.append(b"x" * 400_000_000)
    time.sleep(1.1)  # a task for each replicate, and time for the pool to look at the memory
    return [os.getpid()]

def waits(data, x):
    open("started", "w").close()
    while not os.path.exists("resumed"):
        time.sleep(0.01)
    time.sleep(0.3)
    return x[:, 0]

def hangs_later(data, x):
    time.sleep(99 * (odd(data) and os.path.exists(__file__ + ".later")))
    return x[:, 0]
"""


@pytest.fixture
def config(tmp_path, monkeypatch):
    """A study whose replicate 2 is the odd one."""

    def write(entry, replicates=6, more=""):
        (tmp_path / "mine.py").write_text(CODE)
        path = tmp_path / "s.yaml"
        path.write_text(
            f"model: cauchy\nn: 30\nN: {replicates}\nmetrics: point\n{more}\n"
            f"estimators: [ring_agg, {{function: mine.py:{entry}}}]"
        )
        monkeypatch.setenv("ODD", repr(float(sample_of(load_study(path), None, None, 2)[0, 0])))
        return path

    return write


@pytest.mark.slow
def test_a_timeout_is_a_named_failure(config, tmp_path):
    with pytest.raises(stdfsim.RunError, match=r"mine.py:hangs ran past the timeout of 1 s"):
        stdfsim.run(config("hangs", more="timeout: 1"), tmp_path, jobs=1)
    rows = pd.read_parquet(tmp_path / "s/point")
    assert rows[rows.error.notna()][["replicate", "estimator"]].values.tolist() == [[2, "hangs"]]
    assert rows.estimate.count() == 11


@pytest.mark.slow
def test_time_spent_suspended_is_no_timeout(config, start, wait_for, tmp_path):
    run = start("run", config("waits", replicates=1, more="timeout: 2"), "--jobs", 1)
    wait_for((tmp_path / "started").exists)
    os.killpg(run.pid, signal.SIGSTOP)
    time.sleep(2.5)
    (tmp_path / "resumed").touch()
    os.killpg(run.pid, signal.SIGCONT)
    _, said = run.communicate(timeout=60)
    assert run.returncode == 0, said


@pytest.mark.slow
def test_a_worker_that_grows_is_replaced_though_it_keeps_a_pool(config, start, tmp_path):
    run = start("run", config("hoards", replicates=4), "--jobs", 1)
    assert run.wait(timeout=120) == 0
    rows = pd.read_parquet(tmp_path / "results/s/point").sort_values("replicate")
    first, second, third, fourth = rows.estimate[rows.estimator == "hoards"]
    assert first == second == third != fourth


@pytest.mark.slow
def test_a_stored_replicate_is_computed_again_under_the_timeout(config, tmp_path):
    path = config("hangs_later", replicates=3, more="timeout: 1")
    stdfsim.run(path, tmp_path, jobs=1)
    (tmp_path / "mine.py.later").touch()
    with pytest.warns(stdfsim.DataWarning, match="could not be computed again .*the timeout"):
        (folder,) = stdfsim.run(path, tmp_path, jobs=1, replicates=4, update=True)
    assert pd.read_parquet(folder / "point").estimate.count() == 8


@pytest.mark.slow
def test_a_slow_call_is_named(config, cli):
    said = cli("run", config("dawdles"), "--jobs", 1).stderr
    assert "; dawdles has been at replicate 2 of cauchy at n = 30" in said


@pytest.mark.parametrize("of", ["memory", "disk"])
def test_a_shortage_leaves_a_replicate_undone(of, config, tmp_path):
    with pytest.raises(stdfsim.RunError, match=r"1 replicate met (Memory|OS)Error.* stayed undone"):
        stdfsim.run(config(f"short, of: {of}"), tmp_path, jobs=1)
    rows = pd.read_parquet(tmp_path / "s/point")
    assert set(rows.replicate) == {0, 1, 3, 4, 5}
    assert rows.error.isna().all()


@pytest.mark.slow
def test_warnings_are_told_once_and_a_failure_is_replayed(config, cli, tmp_path):
    said = cli("run", config("grumbles"), "--jobs", 1, status=1).stderr
    assert said.count("no convergence") == 1
    assert "UserWarning at mine.py, line 26, 6 times" in said
    assert "FileNotFoundError: weights.bin (mine.py, line 23)" in said

    words = said.split("Its traceback: stdfsim ")[1].split()
    command = [sys.executable, "-m", "stdfsim", *words]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 1
    assert 'mine.py", line 27, in grumbles' in done.stderr
    assert done.stderr.endswith("FileNotFoundError: weights.bin\n")
    assert done.stderr.count("Traceback") == 1

    stored = pd.read_parquet(tmp_path / "results/s/point").set_index(["replicate", "estimator"])
    shown = cli("replay", "s.yaml", "--replicate", 2, "--estimator", "ring_agg").stdout
    assert f"{stored.estimate[2, 'ring_agg']:.10g}" in shown


def test_a_function_may_start_a_pool(config, tmp_path):
    (folder,) = stdfsim.run(config("pooled", replicates=1), tmp_path, jobs=1)
    assert pd.read_parquet(folder / "point").estimate.tolist()[1] == 13


def test_a_function_may_change_the_working_folder(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder,) = stdfsim.run(config("wanders"), jobs=1)
    assert pd.read_parquet(folder / "point").estimate.count() == 12


def test_a_closed_pipe_drops_no_study(tmp_path):
    (tmp_path / "mine.py").write_text("def f(data, x):\n    print(data)\n    return x[:, 0]")
    for name in "ab":
        text = "model: cauchy\nn: 30\nN: 2\nestimators: {function: mine.py:f}"
        (tmp_path / f"{name}.yaml").write_text(text)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "stdfsim", "run", ".", "--jobs", "1"]
    assert subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer).returncode == 0
    os.close(writer)
    assert pd.read_parquet(tmp_path / "results/b/l1").l1_error.count() == 2


def test_output_goes_through_the_stream_that_python_chose(monkeypatch):
    """On a Windows console, bytes that go straight to the descriptor are garbled."""
    console = io.BytesIO()
    for name in ("stdout", "__stdout__"):
        monkeypatch.setattr(sys, name, sys.stdout if "_" in name else io.TextIOWrapper(console))
    monkeypatch.setattr(sys, "stderr", None)
    forgive_lost_output()
    print("±")
    assert console.getvalue().decode() == "±\n"


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"])
def test_slurm_limits_the_cores(variable, monkeypatch):
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)
    cores = usable_cores()
    for granted, expected in [("1", 1), ("9999", cores), ("0", cores), ("many", cores)]:
        monkeypatch.setenv(variable, granted)
        assert usable_cores() == expected


SCRIPT = """
import functools, multiprocessing, os
import helpers, stdfsim

def square(value):
    return value * value

@functools.cache
def factor():
    with multiprocessing.Pool(1) as pool:
        return pool.apply(square, [2])

def make(weight):
    def shrunk(data, x):
        with open("calls", "a") as log:
            log.write(".")
        return weight * factor() * helpers.total(x)
    return shrunk

def plain(data, x):
    return x[:, 0]

def study(weight):
    estimators = [{"function": make(weight)}, {"function": "__main__:plain"}]
    return {"model": "cauchy", "n": 30, "N": 4, "estimators": estimators, "metrics": "point"}

(folder,) = stdfsim.run(study(0.5))
assert stdfsim.summary(folder)["mean"].tolist() == [2, 0.5]
try:
    stdfsim.run(study(0.25))
except stdfsim.InputError as error:
    print(error)
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "helpers.py").write_text("def total(x):\n    return x.sum(axis=1)")
    (tmp_path / "script.py").write_text(SCRIPT)


@pytest.mark.slow
def test_a_script_without_a_guard_runs_and_resumes(script, tmp_path):
    for _ in range(2):
        done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
        assert b"estimators[shrunk]: the code of shrunk has changed" in done.stdout, done.stderr
    assert (tmp_path / "calls").read_text() == "...."


@pytest.mark.slow
def test_a_notebook_runs_and_resumes(script, tmp_path):
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(cwd=str(tmp_path), stderr=subprocess.DEVNULL)
    try:
        for cell in (SCRIPT, "# the same cell, run again\n" + SCRIPT):
            reply = client.execute_interactive(cell, timeout=200, output_hook=lambda _: None)
            assert reply["content"]["status"] == "ok", reply["content"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert (tmp_path / "calls").read_text() == "...."


@pytest.mark.slow
def test_advice_on_data_is_no_warning_of_a_simulation(tmp_path):
    def wrapped(data, x):
        return stdfsim.estimate(data, x)

    def counts_advice(data, x):
        with warnings.catch_warnings(record=True, action="always") as said:
            stdfsim.estimate(data, x)
        return x[:, 0] * 0 + len(said)

    config = {"model": "cauchy", "n": 50, "replicates": 2, "metrics": "point"}
    with warnings.catch_warnings(action="error", category=stdfsim.DataWarning):
        done = stdfsim.run(config | {"estimators": [wrapped, counts_advice]}, tmp_path, jobs=1)
    assert stdfsim.summary(done)["mean"].iloc[1] >= 1  # that 50 rows are few
