"""What a worker does: draw and rank each replicate once, and let every metric record it."""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.config.study import Study
from stdfsim.counting.sample import Sample
from stdfsim.runner.rows import Recorder, message
from stdfsim.runner.seeding import sampler
from stdfsim.store.parts import encode

# A task hands back what it has by then, so that a kill loses little and memory stays flat.
TASK_SECONDS = 1.0
TASK_ROWS = 500_000
# Estimates held before they become rows.
_BATCH_VALUES = 500_000


@dataclass(frozen=True)
class Task:
    cell: int
    replicates: range
    metrics: tuple[str, ...]


@dataclass
class Result:
    """The first replicates of a task, or all of them."""

    cell: int
    replicates: range
    seconds: float = 0.0
    # For each metric, its rows as a Parquet file, and their number.
    parts: dict[str, tuple[bytes, int]] = field(default_factory=dict)
    first_error: str | None = None
    recorded_any: bool = False


def compute(pickled_study: bytes, task: Task) -> Result:
    """The study comes pickled, so that a worker unpacks it once and not for each task."""
    study = _unpickled(pickled_study)
    cell = study.cells[task.cell]
    recorders = {label: Recorder(study, cell, label) for label in task.metrics}
    draw = sampler(study, cell)
    replicates = task.replicates[: max(1, TASK_ROWS // sum(r.rows for r in recorders.values()))]
    batch = max(1, _BATCH_VALUES // sum(r.values for r in recorders.values()))

    result, started = Result(task.cell, replicates), time.perf_counter()
    tables: dict[str, list[pa.Table]] = {label: [] for label in recorders}
    done, deadline = 0, started + TASK_SECONDS
    with np.errstate(all="ignore"):  # an undefined estimate is stored as null
        while done < len(replicates) and (not done or time.perf_counter() < deadline):
            recorded = _record(replicates[done : done + batch], draw, recorders, deadline)
            done += len(recorded)
            for label, recorder in recorders.items():
                tables[label].append(recorder.finish(np.array(recorded)))
                result.recorded_any |= recorder.recorded_any(len(recorded))
                result.first_error = result.first_error or next(
                    iter(recorder.errors.values()), None
                )
    for label, pieces in tables.items():
        table = pa.concat_tables(pieces)
        result.parts[label] = encode(table, study.fingerprint), len(table)
    result.replicates, result.seconds = replicates[:done], time.perf_counter() - started
    return result


def _record(
    replicates: range,
    draw: Callable[[int], Floats],
    recorders: dict[str, Recorder],
    deadline: float,
) -> range:
    """Record replicates until the deadline, and return those that were."""
    for recorder in recorders.values():
        recorder.begin(len(replicates))
    for position, replicate in enumerate(replicates):
        try:
            sample = Sample(draw(replicate))
        except (Exception, SystemExit) as error:
            for recorder in recorders.values():
                recorder.record_failure(position, f"sampling: {message(error)}")
        else:
            for recorder in recorders.values():
                recorder.record(position, sample)
        if time.perf_counter() > deadline:
            return replicates[: position + 1]
    return replicates


@lru_cache(maxsize=2)
def _unpickled(pickled_study: bytes) -> Study:
    return pickle.loads(pickled_study)
