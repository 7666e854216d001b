"""Times and memory of the command line."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

CHECKOUT = Path(__file__).parents[1]
CONFIG = """\
model: {{name: student, nu: 2}}
n: {n}
estimators: [ring_agg]
metrics: [{{name: l1, T: 30}}]
"""


class Usage(NamedTuple):
    seconds: float
    core_seconds: float  # of all its processes
    megabytes: float  # the peak resident memory of its largest process
    printed: str
    parts: int = 0
    stored_bytes: int = 0


class Pace(NamedTuple):
    seconds_each: float
    busy_cores: float


def _core_seconds() -> float:
    return os.times().children_user + os.times().children_system


def program(*arguments: object, watch: bool = False, env: dict[str, str] | None = None) -> Usage:
    """`watch` samples its processes, which takes a little time from them."""
    command = list(map(str, arguments))
    # An installed package has its bytecode.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | (env or {})
    started, used, peak = time.perf_counter(), _core_seconds(), 0
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=env)
        process = psutil.Process(child.pid)
        while watch and child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children()]
                peak = max(peak, *(member.memory_info().rss for member in family))
            time.sleep(0.02)
        if child.wait():
            errors.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        seconds = time.perf_counter() - started
        output.seek(0)
        return Usage(seconds, _core_seconds() - used, peak / 1e6, output.read().decode())


python = partial(program, sys.executable)
stdfsim = partial(python, "-m", "stdfsim")


def python_with(source: Path, *arguments: object, watch: bool = False) -> Usage:
    """With the package that is in this folder."""
    return python("-P", *arguments, watch=watch, env={"PYTHONPATH": str(source)})


def export(revision: str, folder: Path) -> Path:
    """The files of a git revision."""
    program("git", "-C", CHECKOUT, "archive", "--output", folder / "source.zip", revision)
    shutil.unpack_archive(folder / "source.zip", folder / "source")
    return folder / "source"


def run(config: str | int, replicates: int, jobs: int, watch: bool = False) -> Usage:
    """A bundled study, or ring_agg's L¹ error at this n, into a new folder."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if isinstance(config, int):
            (folder / "bench.yaml").write_text(CONFIG.format(n=config))
            config = str(folder / "bench.yaml")
        options = "--out", folder, "--replicates", replicates, "--jobs", jobs
        usage = stdfsim("run", config, *options, watch=watch)
        sizes = [part.stat().st_size for part in folder.rglob("*.parquet")]
    return usage._replace(parts=len(sizes), stored_bytes=sum(sizes))


def pace(config: str | int, replicates: int, jobs: int = 1) -> Pace:
    """With the time of a run of one replicate for each worker taken off."""
    whole, start_up = run(config, replicates + jobs, jobs), run(config, jobs, jobs)
    seconds = whole.seconds - start_up.seconds
    return Pace(seconds / replicates, (whole.core_seconds - start_up.core_seconds) / seconds)
