"""How long a short run takes."""

import tempfile
from functools import partial

import numpy as np

from benchmarks import commands
from benchmarks.measures import Effort, judge, show

_IMPORTS = "import numba, numpy, pyarrow.parquet"


def start(effort: Effort) -> None:
    """short commands, beside Python's import of numba, NumPy and Arrow"""
    for flag in ("--help", "--version"):
        show(f"stdfsim {flag}", [commands.stdfsim(flag).seconds for _ in effort.rounds(3)], "s")
    imports, fresh, idle = np.array([_round() for _ in effort.rounds(5)]).T
    show(_IMPORTS, imports, "s")
    judge("stdfsim run student2", fresh, "s", "≤", 10)
    judge("that over the import", fresh / imports, "×", "≤", 4.5)
    show("the same again, with nothing to do", idle, "s")
    judge("that over the import", idle / imports, "×", "≤", 2)
    with tempfile.TemporaryDirectory() as folder:
        empty = {} if effort.tiny else {"NUMBA_CACHE_DIR": f"{folder}/.cache"}
        first = commands.stdfsim("run", "student2", "--out", folder, env=empty).seconds
    judge("compiling, on the first run", first - np.median(fresh), "s", "≤", 20)


def _round() -> tuple[float, float, float]:
    imports = partial(commands.python, "-c", _IMPORTS)
    with tempfile.TemporaryDirectory() as folder:
        run = partial(commands.stdfsim, "run", "student2", "--out", folder)
        before, fresh, idle, after = (work().seconds for work in (imports, run, run, imports))
    return (before + after) / 2, fresh, idle
