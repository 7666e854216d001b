import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import stdfsim
from tests.studies import assert_same_rows, read_rows

# An estimator whose behaviour a test steers from outside, so that the study itself stays the same.
STEERED = """
import os, signal, time

def steered(data, x):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    value = float(data[0, 0])
    if repr(value) == os.environ.get("FATAL") or os.environ.get("FATAL") == "all":
        os.kill(os.getpid(), signal.SIGKILL)
    return x.sum(axis=1) * value
"""
CONFIG = """
models: [{name: student, nu: 2}, {name: logistic, s: 0.5}]
n: 60
replicates: 150
estimators: [{name: empirical, k: [5, 20]}, ring_agg, {function: "steer.py:steered"}]
"""


def write_study(folder):
    (folder / "steer.py").write_text(STEERED)
    (folder / "study.yaml").write_text(CONFIG)
    return folder / "study.yaml"


@pytest.fixture
def rows():
    return read_rows


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path)


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The folder of one undisturbed run on one worker."""
    folder = tmp_path_factory.mktemp("clean")
    return stdfsim.run(write_study(folder), folder, jobs=1)[0]


@pytest.fixture
def assert_clean(clean, tmp_path):
    def check(out="results"):
        assert {name: len(t) for name, t in read_rows(clean).items()} == {"l1": 1200, "point": 1200}
        assert_same_rows(tmp_path / out / "study", clean)

    return check


@pytest.fixture
def wait_for():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.03)
        return found

    return wait


@pytest.fixture
def start(tmp_path):
    """Start a Python module in a process group of its own, which ends with the test."""
    started = []

    def launch(*arguments, module="stdfsim", cwd=tmp_path, **env):
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE if module == "stdfsim" else subprocess.DEVNULL,
            encoding="utf-8",
            start_new_session=True,
        )
        started.append(process)
        return process

    yield launch
    for process in started:
        if process.poll() is None:
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.communicate()


@pytest.fixture
def under_way(start, study, tmp_path, wait_for):
    """Start a slowed run of the study, and return once it has stored some rows."""

    def launch(*arguments):
        process = start("run", study, *arguments, PAUSE="0.03")
        wait_for(lambda: any(tmp_path.glob("results/study/*/*.parquet")) or process.poll())
        assert process.poll() is None, process.communicate()
        return process

    return launch
