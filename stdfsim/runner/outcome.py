"""How a study's run ended."""

import shlex
from dataclasses import dataclass

from stdfsim.config.study import Study
from stdfsim.runner.schedule import ATTEMPTS
from stdfsim.store.reader import StoredStudy


@dataclass(frozen=True)
class Outcome:
    study: Study
    stored: StoredStudy
    computed: int
    seconds: float
    stopped_early: str | None
    abandoned: list[tuple[int, int]]

    def troubles(self) -> list[str]:
        """What went wrong, in this run or in the stored results of an earlier one."""
        lines = []
        if self.stopped_early:
            lines.append(f"stopped early: {self.stopped_early}.")
        if self.abandoned:
            cell, replicate = min(self.abandoned)
            lines.append(
                f"{_count(len(self.abandoned))} killed a worker {ATTEMPTS} times and stayed "
                "undone; the same command tries again. "
                f"The first is {self._where(cell, replicate)}.\n"
                f"  Its sample: {self._sample_command(cell, replicate)}"
            )
        count, first = self.stored.failures()
        if first:
            lines.append(
                f"{_count(count)} failed; the column `error` holds each cause. The first is "
                f"{self._where(first.cell, first.replicate)}, estimator {first.estimator}:\n"
                f"  {first.error}\n"
                f"  Its sample: {self._sample_command(first.cell, first.replicate)}"
            )
        return [f"{self.study.name}: {line}" for line in lines]

    def _where(self, cell: int, replicate: int) -> str:
        model, n, _ = self.study.cells[cell]
        return f"replicate {replicate} of {model} at n = {n}"

    def _sample_command(self, cell: int, replicate: int) -> str:
        study = self.study
        words = ["stdfsim", "sample", study.origin, "--replicate", str(replicate)]
        if len(study.models) > 1:
            words += ["--model", study.cells[cell].model]
        if len(study.config.get("n", ())) > 1:
            words += ["--n", str(study.cells[cell].n)]
        return shlex.join([*words, "--seed", str(study.seed)])


def _count(replicates: int) -> str:
    return f"{replicates:,} replicate{'s' * (replicates != 1)}"
