"""A checked study: what to simulate, estimate and record."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from stdfsim.arrays import Floats
from stdfsim.estimators import Estimator
from stdfsim.metrics import Metric
from stdfsim.metrics.base import Target
from stdfsim.models import Model

# These may change without making it another study.
FREE_KEYS = ("name", "description", "replicates")


class Cell(NamedTuple):
    """One model, or the real data, at one sample size."""

    model: str
    n: int
    d: int


@dataclass(frozen=True)
class Study:
    name: str
    origin: str  # the config, as a command would name it
    config: dict[str, Any]  # with every default filled in
    sources: dict[str, str]  # digests of the users' code and data that it depends on
    cells: tuple[Cell, ...]
    models: dict[str, Model]
    data: Floats | None  # in place of models
    estimators: dict[str, Estimator]
    metrics: dict[str, Metric]
    _targets: dict[tuple[str, str], Target] = field(default_factory=dict, init=False)

    def target(self, metric: str, cell: Cell) -> Target:
        """Kept, since the truth may take a numerical integral at each point."""
        if (metric, cell.model) not in self._targets:
            model = self.models.get(cell.model)
            self._targets[metric, cell.model] = self.metrics[metric].target(model, cell.d)
        return self._targets[metric, cell.model]

    @property
    def replicates(self) -> int:
        return self.config["replicates"]

    @property
    def seed(self) -> int:
        return self.config["seed"]

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two studies whose rows may stand in one table."""
        return digest([{k: v for k, v in self.config.items() if k not in FREE_KEYS}, self.sources])


def canonical(value: Any) -> Any:
    """JSON values with 4.0 written as 4."""
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole else value


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(value), sort_keys=True).encode()).hexdigest()


def folder_name(label: str) -> str:
    """The folder of a metric's table. Readers skip names that start with `_` or a dot."""
    return re.sub(r"[^\w-]+", "_", label)[:60].strip("_-") or "metric"
