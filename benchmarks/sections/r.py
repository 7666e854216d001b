"""What an estimator in R costs beyond its own work."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import commands
from benchmarks.measures import Effort, show

_CONFIG = """\
model: {name: student, nu: 2}
n: 1000
estimators: [{function: "est.R:sums"}]
"""


def r(effort: Effort) -> None:
    """a replicate whose estimator in R does next to nothing, beside starting Rscript"""
    if not shutil.which("Rscript"):
        print("  Skipped: Rscript is not on the PATH.")
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "est.R").write_text("sums <- function(data, x) rowSums(x)\n")
        (config := Path(folder, "r.yaml")).write_text(_CONFIG)
        replicate = commands.pace(str(config), effort.size(3000)).seconds_each
    starts = np.array([commands.program("Rscript", "-e", "0").seconds for _ in effort.rounds(5)])
    show("a replicate of 1,000 rows", 1e3 * replicate, "ms")
    show("starting Rscript", 1e3 * starts, "ms")
    show("that over a replicate", starts / replicate, "×")
