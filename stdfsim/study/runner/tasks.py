"""What passes between a run and its workers."""

import hashlib
import pickle
from dataclasses import dataclass, field
from typing import NamedTuple

from stdfsim.study.config.study import Study
from stdfsim.study.store.parts import Replicates

# A task hands back what it has by then, so that a kill loses little and memory stays flat.
TASK_SECONDS = 1.0


class Payload(NamedTuple):
    """A pickled study, which each worker gets and unpacks once."""

    key: str
    content: bytes
    timeout: float | None

    @classmethod
    def of(cls, study: Study) -> "Payload":
        content = pickle.dumps(study)
        return cls(hashlib.sha256(content).hexdigest()[:16], content, study.timeout)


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


@dataclass(frozen=True)
class TaskFailure:
    """A task gave no rows."""

    replicate: int | None = None  # the one that was under way
    trouble: str | None = None  # of the machine; None if the worker died
    overdue: Call | None = None
    final: bool = False  # the engine has itself tried the task again, in vain


def user_entries(study: Study) -> list[tuple[str, object]]:
    """The label and component of each entry that is users' code."""
    entries = (*study.models.items(), *study.estimators.items(), *study.metrics.items())
    return [(label, component) for label, component in entries if hasattr(component, "function")]
