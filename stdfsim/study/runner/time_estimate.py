"""The time and disk space that a study will take, from a short trial that stores nothing."""

import shutil
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from stdfsim.errors import InputError, RunError, listed
from stdfsim.spelling import option
from stdfsim.study.config.study import Study
from stdfsim.study.runner.executor import Executor, answers
from stdfsim.study.runner.rows import Recorder
from stdfsim.study.runner.tasks import Payload, Result, Task

_TRIED_TASKS = 60
_TRIAL_SECONDS = 1.0
_MOST_LINES = 20
# No row without an error takes more, so a study that fits at this size needs no trial.
_MOST_BYTES_PER_ROW = 80


@dataclass(frozen=True)
class TimeEstimate:
    replicates: int
    rows: int
    seconds: float  # on one worker
    disk: float
    cells: tuple[str, ...] = ()  # in words, what is to be computed


def count_rows(study: Study, tasks: list[Task]) -> int:
    return sum(
        len(task.replicates) * Recorder(study, study.conditions[task.condition], *cells).rows
        for task in tasks
        for cells in task.cells.items()
    )


def estimate_time(study: Study, tasks: list[Task], executor: Executor) -> TimeEstimate:
    replicates = sum(len(task.replicates) for task in tasks)
    if not tasks:
        return TimeEstimate(0, 0, 0.0, 0.0)
    by_size = sorted(tasks, key=lambda task: study.conditions[task.condition].n)
    tried = by_size[:: -(-len(tasks) // _TRIED_TASKS)]
    payload, seconds, disk = Payload.of(study), 0.0, 0.0
    for task in tried:
        result = _trial(payload, task, _TRIAL_SECONDS / len(tried), executor)
        factor = len(task.replicates) / result.done
        seconds += factor * result.seconds
        disk += factor * sum(map(_data_bytes, result.parts.values()))
    rows = count_rows(study, tasks)
    seconds *= replicates / sum(len(task.replicates) for task in tried)
    disk *= rows / count_rows(study, tried)
    return TimeEstimate(replicates, rows, seconds, disk, _in_words(study, tasks))


def _in_words(study: Study, tasks: list[Task]) -> tuple[str, ...]:
    """A line for the conditions that lack the same cells in as many replicates."""
    groups = defaultdict(list)
    for task in tasks:
        estimators = _some(label for labels in task.cells.values() for label in labels)
        cells = f"{estimators} by {_some(task.cells)}"
        groups[len(task.replicates), cells].append(study.conditions[task.condition])
    return tuple(
        f"{count:,} of {cells}, for " + _some(f"{model} at n = {n}" for model, n, _ in conditions)
        for (count, cells), conditions in list(groups.items())[:_MOST_LINES]
    )


def _some(names: Iterable[str]) -> str:
    return listed(list(dict.fromkeys(names)), 6)


def require_space(work: list[tuple[Study, list[Task]]], out: Path, executor: Executor) -> None:
    """Refuse studies that cannot fit on the disk together."""
    if sum(count_rows(*item) for item in work) * _MOST_BYTES_PER_ROW > free_space(out):
        require_fit(sum(estimate_time(*item, executor).disk for item in work), out)


def require_fit(needed: float, out: Path) -> None:
    if needed > (free := free_space(out)):
        raise InputError(
            f"{out}: the results need about {in_bytes(needed)}, but the disk has "
            f"{in_bytes(free)} free. Use fewer replicates or values of k, "
            f"or another {option('out')}."
        )


def free_space(out: Path) -> int:
    existing = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    return shutil.disk_usage(existing).free


def in_bytes(size: float) -> str:
    power = min(max((len(str(int(size))) - 1) // 3, 1), 5)
    return f"{size / 1000**power:.1f} {' kMGTP'[power]}B"


def _trial(payload: Payload, task: Task, seconds: float, executor: Executor) -> Result:
    """Longer and longer tasks, since the first ones also pay for what is loaded on first use."""
    size = 1
    for _ in range(3):
        shortened = replace(task, replicates=task.replicates[:size])
        if not isinstance(answer := answers(executor, payload, [shortened])[0][1], Result):
            raise RunError(f"a trial replicate stopped: {answer.trouble or 'its worker died'}")
        if (result := answer).seconds > 5:
            break
        size = max(2, int(seconds * result.done / result.seconds))
    return result


def _data_bytes(part: bytes) -> int:
    """Without the footer, which would weigh too much in a small part."""
    return len(part) - pq.read_metadata(pa.BufferReader(part)).serialized_size
