"""What `stdfsim report` saves by drawing only what changed, and what a wide table costs."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks import commands
from benchmarks.measures import Effort, judge, show

_CONFIGS = commands.CHECKOUT / "configs"
_MANY_CELLS = """\
model: {{name: student, nu: {{sweep: {{from: 1, to: {models}}}}}}}
n: 60
replicates: 10
estimators: [{{name: empirical, k: {{sweep: [4, 6, 8, 10, 12]}}}}]
metrics: [point, {{name: l1, T: 4}}]
"""


def report(effort: Effort) -> None:
    """the paper's studies, at 20 replicates"""
    configs = _CONFIGS / "student2.yaml" if effort.tiny else _CONFIGS
    with tempfile.TemporaryDirectory() as name:
        results = Path(name, "results")
        commands.stdfsim("run", configs, "--out", results, "--replicates", 20)

        def seconds(out: int) -> float:
            return commands.stdfsim(
                "report", "--results", results, "--out", f"{name}/{out}"
            ).seconds

        full, unchanged = np.array([[seconds(out), seconds(out)] for out in effort.rounds(2)]).T
    show("a full report", full, "s")
    show("an unchanged one", unchanged, "s")
    judge("unchanged over full", unchanged / full, "×", "≤", 1 / 3)


def wide(effort: Effort) -> None:
    """the summary of 10,000 cells: 1,000 models, 5 estimators and 2 metrics"""
    with tempfile.TemporaryDirectory() as name:
        (config := Path(name, "many.yaml")).write_text(_MANY_CELLS.format(models=effort.size(1000)))
        commands.stdfsim("run", config, "--out", name)

        def seconds(*options: str) -> float:
            return commands.stdfsim("summary", Path(name, "many"), *options).core_seconds

        times = [[seconds("--format", "csv"), seconds("--wide")] for _ in effort.rounds(2)]
    long, wide = np.array(times).T
    show("as CSV, in CPU time", long, "s")
    show("as wide tables", wide, "s")
    judge("wide over CSV", wide / long, "×", "≤", 1.5)
