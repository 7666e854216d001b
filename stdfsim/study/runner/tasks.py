"""What passes between a run and its workers."""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from stdfsim.study.config.study import Study
from stdfsim.study.store.parts import Replicates

# A task hands back what it has by then, so that a kill loses little and memory stays flat.
TASK_SECONDS = 1.0


class Payload(NamedTuple):
    """A pickled study, which each worker gets and unpacks once."""

    key: str
    content: bytes
    timeout: float | None
    references: "Sequence[Task]"  # that a worker of a cluster must first reproduce

    @classmethod
    def of(cls, study: Study, references: "Sequence[Task]" = ()) -> "Payload":
        content = pickle.dumps(study)
        return cls(hashlib.sha256(content).hexdigest()[:16], content, study.timeout, references)


class Call(NamedTuple):
    """Of users' code. `entry` is a position in `user_entries`."""

    replicate: int
    entry: int


@dataclass(frozen=True, eq=False)
class Task:
    condition: int
    replicates: Replicates
    cells: dict[str, tuple[str, ...]]  # the estimators of each metric
    # Calls that ran past the timeout in an earlier attempt, and now fail at once.
    overdue: frozenset[Call] = frozenset()
    # For each metric a part. A task that has these is to compare its rows with theirs.
    stored: dict[str, bytes] = field(default_factory=dict)


class Verdict(Enum):
    """On a cell's stored replicate that was computed again."""

    SAME = auto()
    DIFFERS = auto()  # and repeats itself
    VARIES = auto()
    FAILS = auto()
    UNKNOWN = auto()  # after a timeout or a crash
    UNSEEDED = auto()  # it differs since an earlier release left the global generators unseeded


class Finding(NamedTuple):
    verdict: Verdict
    text: str = ""
    in_truth: bool = False  # the true value differs, which no estimator can cause
    global_draws: frozenset[str] = frozenset()  # the functions that used a global generator
    libraries: str = ""


@dataclass
class Result:
    """The first replicates of a task, or all of them."""

    done: int = 0
    seconds: float = 0.0
    parts: dict[str, bytes] = field(default_factory=dict)  # for each metric, a Parquet file
    first_error: str | None = None
    recorded_any: bool = False
    # By category and place: how many, and the text of the first.
    warnings: dict[str, tuple[int, str]] = field(default_factory=dict)
    # In place of all the above for a task with stored rows: by metric and estimator.
    findings: dict[tuple[str, str], Finding] = field(default_factory=dict)


@dataclass(frozen=True)
class TaskFailure:
    """A task gave no rows."""

    replicate: int | None = None  # the one that was under way
    trouble: str | None = None  # of the machine; None if the worker died
    overdue: Call | None = None
    final: bool = False  # the engine has itself tried the task again, in vain


def cells_by_metric(cells: Iterable[tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """A task's cells, from pairs of a metric and an estimator."""
    estimators = defaultdict(list)
    for metric, estimator in cells:
        estimators[metric].append(estimator)
    return {metric: tuple(labels) for metric, labels in estimators.items()}


def user_entries(study: Study) -> list[tuple[str, Any]]:
    """The label and component of each entry that is users' code."""
    entries = (*study.models.items(), *study.estimators.items(), *study.metrics.items())
    return [(label, component) for label, component in entries if hasattr(component, "function")]
