"""A user's function as a metric: f(estimate, model) gives a number for one estimator at one k."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, as_points
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.study.estimands import NO_POINT, STDF, Estimand
from stdfsim.study.metrics.base import Metric, Target
from stdfsim.study.random_streams import own_rng, seed_of
from stdfsim.study.user_code.components import UserComponent, check_call, second_parameter
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.model import as_users_see

_OFFERS = ("rng", "data")


@dataclass(frozen=True)
class _OfModel(Target):
    model: Model | None = None


class UserMetric(UserComponent, Metric):
    any_estimand = True

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any], _: Estimand) -> Self:
        offered = check_call(function, ["estimate", "model"], list(settings), *_OFFERS)
        return cls(function=function, settings=settings, offered=offered)

    def entry_doubts(self) -> Iterator[str]:
        if (second := second_parameter(self.function)) in _OFFERS:
            name = self.function.name
            yield (
                f"{name} is called as {name}(estimate, model), so its `{second}` gets the model. "
                f"Write {name}(estimate, model, {second})."
            )

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = np.full((1, d), np.nan) if estimand.at_points else NO_POINT
        return _OfModel(x, np.array([np.nan]), [], estimand, model)

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        assert isinstance(target, _OfModel)
        known: dict[bytes, Floats] = {}  # an estimator gives every k at once

        def estimate(row: int, x: ArrayLike) -> Floats:
            points = as_points(x, sample.d)
            if (key := points.tobytes()) not in known:
                known[key] = estimator.evaluate(sample, points)
            values = known[key][row].copy()
            return values[0] if np.ndim(x) == 1 else values

        estimates: list[Any]
        if target.estimand.at_points:
            k = estimator.thresholds(sample.n)
            estimates = [partial(estimate, row) for row in range(1 if k is None else len(k))]
        else:
            estimates = list(target.estimand.estimate(estimator, sample, NO_POINT)[:, 0])
        seed, model = seed_of(sample, "metric"), as_users_see(target.model)
        values = np.empty((len(estimates), 1))
        for row, each in enumerate(estimates):
            keywords = {
                name: own_rng(sample) if name == "rng" else sample.data.copy()
                for name in self.offered
            }
            values[row] = self._number_from(self._call(seed, each, model, **keywords))
        return values

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        return {"value": measured}
