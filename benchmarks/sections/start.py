"""How long it takes to a first result."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import commands
from benchmarks.measures import Effort, judge, show

_IMPORTS = "import numba, numpy, pyarrow.parquet"


def start(effort: Effort) -> None:
    """short commands, beside Python's import of numba, NumPy and Arrow"""
    show("stdfsim --help", [commands.stdfsim("--help").seconds for _ in effort.rounds(3)], "s")
    imports, later, idle = np.array([_round() for _ in effort.rounds(5)]).T
    show(_IMPORTS, imports, "s")
    show("stdfsim run student2", later, "s")
    judge("that over the import", later / imports, "×", "≤", 6)
    show("the same again, with nothing to do", idle, "s")
    judge("that over the import", idle / imports, "×", "≤", 3)
    with tempfile.TemporaryDirectory() as folder:
        empty = {} if effort.tiny else {"NUMBA_CACHE_DIR": f"{folder}/.cache"}
        first = commands.stdfsim("run", "student2", "--out", folder, env=empty).seconds
    show("the first run, which compiles", first, "s")
    judge("that over a later run", first / np.median(later), "×", "≤", 5)


def _round() -> tuple[float, float, float]:
    imports = partial(commands.python, "-c", _IMPORTS)
    with tempfile.TemporaryDirectory() as folder:
        run = partial(commands.stdfsim, "run", "student2", "--out", folder)
        before, later, idle, after = (work().seconds for work in (imports, run, run, imports))
    return (before + after) / 2, later, idle


def install(effort: Effort) -> None:
    """a fresh clone of the last commit, with no download or kernel cached"""
    if effort.tiny:
        return
    uncached = {"PIP_NO_CACHE_DIR": "1", "UV_NO_CACHE": "1", "NUMBA_CACHE_DIR": "", "MAKEFLAGS": ""}
    seconds = partial(commands.program, env=uncached)
    with tempfile.TemporaryDirectory() as folder:
        clone, venv = Path(folder, "clone"), Path(folder, "venv")
        commands.program("git", "clone", commands.CHECKOUT, clone)
        commands.python("-m", "venv", venv)
        pip = seconds(venv / ("Scripts" if os.name == "nt" else "bin") / "pip", "install", clone)
        make = seconds("make", "-C", clone, "run", f"PYTHON={sys.executable}")
    show("pip install .", pip.seconds, "s")
    show("make run: install, compile and run", make.seconds, "s")
    judge("that over pip install", make.seconds / pip.seconds, "×", "≤", 1)
