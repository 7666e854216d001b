"""What `stdfsim report` saves by drawing only what changed."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks import commands
from benchmarks.measures import Effort, judge, show

_CONFIGS = Path(__file__).parents[2] / "configs"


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
