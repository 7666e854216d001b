"""A checked study: what to simulate, estimate and record.

A *condition* is one model at one n. A *cell* is one condition, estimator and metric.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from stdfsim.arrays import Floats
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.study.estimands import Estimand
from stdfsim.study.identity import digest
from stdfsim.study.metrics.base import Metric, Target

# No row depends on these.
FREE_KEYS = ("name", "description", "replicates")
KINDS = ("models", "estimators", "metrics")


class Condition(NamedTuple):
    """One model, or the real data, at one sample size."""

    model: str
    n: int
    d: int

    def name_of(self, replicate: int) -> str:
        return f"replicate {replicate} of {self.model} at n = {self.n}"


@dataclass(frozen=True)
class Study:
    name: str
    origin: str | None  # the config, as a command would name it; None for a dict
    config: dict[str, Any]  # with sweeps written out, and every default filled in
    conditions: tuple[Condition, ...]
    models: dict[str, Model]
    data: Floats | None  # in place of models
    estimand: Estimand
    estimators: dict[str, Estimator]
    metrics: dict[str, Metric]
    # For each of KINDS and each label, all that the entry's rows depend on.
    definitions: dict[str, dict[str, dict[str, Any]]]
    # By metric and model. Kept, since the truth may take a numerical integral at each point.
    targets: dict[tuple[str, str], Target]
    timeout: float | None

    @property
    def replicates(self) -> int:
        return self.config["replicates"]

    @property
    def seed(self) -> int:
        return self.config["seed"]

    def recorded(self, metric: str) -> Mapping[str, Estimator]:
        """The estimators that the metric records, by label."""
        return self.metrics[metric].estimators(self.estimators)


def identities(definitions: Mapping[str, Any]) -> dict[str, str]:
    """For each label, a name that depends on the definition alone. Twins are numbered."""
    seen: Counter[str] = Counter()
    names = {}
    for label, definition in definitions.items():
        name = digest(definition)[:20]
        seen[name] += 1
        names[label] = name if seen[name] == 1 else f"{name}-{seen[name]}"
    return names


def folder_name(label: str) -> str:
    """The folder of a metric's table. Readers skip names that start with `_` or a dot."""
    return re.sub(r"[^\w-]+", "_", label)[:60].strip("_-") or "metric"
