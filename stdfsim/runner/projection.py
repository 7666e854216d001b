"""The time and disk space that a study will take, from a short trial that stores nothing."""

import pickle
import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from stdfsim.config.study import Study
from stdfsim.errors import InputError, RunError
from stdfsim.runner.executor import Executor
from stdfsim.runner.replicates import Result, Task
from stdfsim.runner.rows import Recorder

_TRIED_CELLS = 60
_TRIAL_SECONDS = 1.0
# No row without an error takes more, so a study that fits at this size needs no trial.
_MOST_BYTES_PER_ROW = 80


@dataclass(frozen=True)
class Projection:
    replicates: int
    rows: int
    seconds: float  # on one worker
    disk: float


def count_rows(study: Study, tasks: list[Task]) -> int:
    pairs = {(task.cell, metric) for task in tasks for metric in task.metrics}
    each = {(c, metric): Recorder(study, study.cells[c], metric).rows for c, metric in pairs}
    return sum(len(t.replicates) * each[t.cell, metric] for t in tasks for metric in t.metrics)


def project(study: Study, tasks: list[Task], executor: Executor) -> Projection:
    replicates = sum(len(task.replicates) for task in tasks)
    if not tasks:
        return Projection(0, 0, 0.0, 0.0)
    by_size = sorted(tasks, key=lambda task: study.cells[task.cell].n)
    tried = by_size[:: -(-len(tasks) // _TRIED_CELLS)]
    seconds = disk = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        for task in tried:
            result = _trial(study, task, _TRIAL_SECONDS / len(tried), executor, Path(scratch))
            factor = len(task.replicates) / len(result.replicates)
            seconds += factor * result.seconds
            disk += factor * sum(_data_bytes(content) for content, _ in result.parts.values())
    rows = count_rows(study, tasks)
    seconds *= replicates / sum(len(task.replicates) for task in tried)
    return Projection(replicates, rows, seconds, disk * rows / count_rows(study, tried))


def require_space(work: list[tuple[Study, list[Task]]], out: Path, executor: Executor) -> None:
    """Refuse studies that cannot fit on the disk together."""
    if sum(count_rows(*item) for item in work) * _MOST_BYTES_PER_ROW > free_space(out):
        require_fit(sum(project(*item, executor).disk for item in work), out)


def require_fit(needed: float, out: Path) -> None:
    if needed > (free := free_space(out)):
        raise InputError(
            f"{out}: the results need about {in_bytes(needed)}, but the disk has "
            f"{in_bytes(free)} free. Use fewer replicates or values of k, or another --out."
        )


def free_space(out: Path) -> int:
    existing = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    return shutil.disk_usage(existing).free


def in_bytes(size: float) -> str:
    power = min(max((len(str(int(size))) - 1) // 3, 1), 5)
    return f"{size / 1000**power:.1f} {' kMGTP'[power]}B"


def _trial(study: Study, task: Task, seconds: float, executor: Executor, scratch: Path) -> Result:
    """Longer and longer tasks, since the first ones also pay for loading the kernels."""
    size = 1
    for _ in range(3):
        executor.submit(
            pickle.dumps(study), replace(task, replicates=task.replicates[:size]), scratch
        )
        while not (ended := executor.collect(timeout=0.1)):
            executor.capacity()  # raises if the workers are gone for good
        if (answer := ended[0][1]) is None:
            raise RunError(f"{study.name}: a worker died in a trial replicate")
        result = answer
        if result.seconds > 5:
            break
        size = max(2, int(seconds * len(result.replicates) / result.seconds))
    return result


def _data_bytes(part: bytes) -> int:
    """Without the footer, which would weigh too much in a small part."""
    return len(part) - pq.read_metadata(pa.BufferReader(part)).serialized_size
