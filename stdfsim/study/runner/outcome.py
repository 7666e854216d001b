"""How a study's run ended."""

import shlex
from dataclasses import dataclass, field
from pathlib import Path

from stdfsim.spelling import option
from stdfsim.study.config.study import Condition, Study
from stdfsim.study.runner.schedule import ATTEMPTS
from stdfsim.study.runner.tasks import TaskFailure
from stdfsim.study.store.reader import StoredStudy, rereading


@dataclass(frozen=True)
class Outcome:
    study: Study
    folder: Path
    seconds: float
    computed: int = 0
    stopped_early: str | None = None
    abandoned: dict[tuple[int, int], TaskFailure] = field(default_factory=dict)
    warnings: dict[str, tuple[int, str]] = field(default_factory=dict)

    def state(self) -> str:
        """Of the stored study, which may want more replicates than this run did."""

        def read() -> tuple[int, int, int]:
            stored = StoredStudy.open(self.folder)
            return *stored.progress(), stored.failures()[0]

        held, wanted, failed = rereading(read)
        if held == wanted and not failed:
            return f"it is already complete in {self.folder}"
        of_them = f", and {failed:,} failed" * bool(failed)
        return f"{self.folder} holds {held:,} of {wanted:,} replicates{of_them}"

    def warning_lines(self) -> list[str]:
        by_count = sorted(self.warnings.items(), key=lambda item: -item[1][0])
        return [
            f"{self.study.name}: {kind}, {count:,} time{'s' * (count != 1)}: {text}"
            for kind, (count, text) in by_count
        ]

    def troubles(self) -> list[str]:
        """What went wrong, in this run or in the stored results of an earlier one."""
        lines = []
        if self.stopped_early:
            lines.append(f"stopped early: {self.stopped_early}.")
        if self.abandoned:
            position, replicate = min(self.abandoned)
            condition = self.study.conditions[position]
            trouble = self.abandoned[position, replicate].trouble
            event = f"met {trouble}" if trouble else "killed a worker"
            lines.append(
                f"{_count(len(self.abandoned))} {event} {ATTEMPTS} times and stayed undone; "
                f"the same command tries again. The first is {condition.name_of(replicate)}."
                + self._commands(condition, replicate)
            )
        count, first = rereading(lambda: StoredStudy.open(self.folder).failures())
        if first:
            lines.append(
                f"{_count(count)} failed; the column `error` holds each cause, and "
                f"{option('retry', True)} tries them again. The first is "
                f"{first.condition.name_of(first.replicate)}, estimator {first.estimator}:\n"
                f"  {first.error}"
                + self._commands(first.condition, first.replicate, "--estimator", first.estimator)
            )
        return [f"{self.study.name}: {line}" for line in lines]

    def _commands(self, condition: Condition, replicate: int, *estimator: str) -> str:
        study = self.study
        if study.origin is None:
            return ""
        words = [study.origin, "--replicate", str(replicate)]
        if len(study.models) > 1:
            words += ["--model", condition.model]
        if len(study.config.get("n", ())) > 1:
            words += ["--n", str(condition.n)]
        words += ["--seed", str(study.seed)]
        return (
            f"\n  Its sample: stdfsim sample {shlex.join(words)}"
            f"\n  Its traceback: stdfsim replay {shlex.join([*words, *estimator])}"
        )


def _count(replicates: int) -> str:
    return f"{replicates:,} replicate{'s' * (replicates != 1)}"
