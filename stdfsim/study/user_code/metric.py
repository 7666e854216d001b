"""A user's function as a metric: f(estimate, model) gives a number for one estimator at one k."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, as_points
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.study.estimands import STDF, Estimand
from stdfsim.study.metrics.base import Metric, Target
from stdfsim.study.random_streams import own_rng
from stdfsim.study.user_code.components import UserComponent, check_call
from stdfsim.study.user_code.function import UserFunction


@dataclass(frozen=True)
class _OfModel(Target):
    model: Model | None = None


class UserMetric(UserComponent, Metric):
    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any]) -> Self:
        offered = check_call(function, ["estimate", "model"], list(settings), "rng")
        return cls(function=function, settings=settings, offered=offered)

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        return _OfModel(np.full((1, d), np.nan), np.array([np.nan]), [], estimand, model)

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        assert isinstance(target, _OfModel)
        known: dict[bytes, Floats] = {}  # an estimator gives every k at once

        def estimate(row: int, x: ArrayLike) -> Floats:
            points = as_points(x, sample.d)
            if (key := points.tobytes()) not in known:
                known[key] = estimator.evaluate(sample, points)
            values = known[key][row].copy()
            return values[0] if np.ndim(x) == 1 else values

        k = estimator.thresholds(sample.n)
        values = np.empty((1 if k is None else len(k), 1))
        for row in range(len(values)):
            keywords = {name: own_rng(sample) for name in self.offered}
            value = self._call(partial(estimate, row), target.model, **keywords)
            value = float(value) if isinstance(value, bool | np.bool_) else value
            values[row] = self._array(value, (1,), "of one number")
        return values

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        return {"value": measured}
