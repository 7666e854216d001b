"""What every metric offers."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.registry import Component, Registry
from stdfsim.settings import Problem
from stdfsim.study.estimands import STDF, Estimand


@dataclass(frozen=True)
class Target:
    """What a metric asks of every estimate under one model."""

    x: Floats
    truth: Floats  # NaN for real data
    # Where an estimate takes several rows: the values of the metric's `key` column.
    keys: list[str] | list[float] = field(default_factory=list)
    estimand: Estimand = STDF

    @classmethod
    def of(
        cls, estimand: Estimand, model: Model | None, x: Floats, keys: list[Any] | None = None
    ) -> "Target":
        truth = np.full(len(x), np.nan) if model is None else estimand.truth(model, x)
        return cls(x, truth, keys or [], estimand)

    @property
    def rows(self) -> int:
        return len(self.keys) or 1


class Metric(Component):
    key: ClassVar[str | None] = None
    needs_model: ClassVar[bool] = False
    bivariate: ClassVar[bool] = False
    # Whether it serves a study whose estimand is not L.
    any_estimand: ClassVar[bool] = False
    with_interval: ClassVar[bool] = False
    # The numbers that `measure` returns for each point.
    per_point: ClassVar[int] = 1

    @abstractmethod
    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        """Raises InputError if the model cannot give the truth. Real data has no model."""

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        """What one replicate contributes, with a row for each k."""
        return target.estimand.estimate(estimator, sample, target.x)

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        """The stored columns, from the rows of `measure` of many replicates at once."""
        error = measured - target.truth
        truth = np.broadcast_to(target.truth, measured.shape)
        return {"estimate": measured, "truth": truth, "abs_error": abs(error), "sq_error": error**2}

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        """The estimators that it records, by label."""
        return of_study

    def estimand_problems(self, estimand: Estimand) -> Iterator[Problem]:
        if not (self.any_estimand or estimand == STDF):
            cause = f"{self.name} is for the estimand stdf; point and coverage score any estimand"
            yield Problem((), cause)

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        if self.bivariate and d != 2:
            yield Problem((), f"{self.name} needs d = 2, not d = {d}")


METRICS: Registry[Metric] = Registry("metric")
