"""How long an estimator takes."""

import time
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.study.estimands import NO_POINT, STDF, Estimand
from stdfsim.study.metrics.base import METRICS, Metric, Target


@runtime_checkable
class SelfTimed(Protocol):
    """An estimator that is not to be run a second time on a sample just to be timed."""

    def seconds(self, sample: Sample, x: Floats) -> float: ...


@dataclass(frozen=True)
class _Timed(Target):
    # The estimators, each with its n, that have loaded what they need in this process.
    warm: set[tuple[int, int]] = field(default_factory=set)


@METRICS.register
class Time(Metric):
    """The seconds from the raw sample to the estimates at l1's points, or the centre if d > 2."""

    name = "time"
    any_estimand = True

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = pickands_grid(30)[1:] if d == 2 else np.full((1, d), 1 / d)
        x = x if estimand.at_points else NO_POINT
        return _Timed(x, np.full(len(x), np.nan), estimand=estimand)

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        assert isinstance(target, _Timed)
        x = target.estimand.points_for(estimator, target.x, sample.d)
        if isinstance(estimator, SelfTimed):
            seconds = estimator.seconds(sample, x)
        else:
            if (id(estimator), sample.n) not in target.warm:
                estimator.evaluate(sample, x)
                target.warm.add((id(estimator), sample.n))
            started = time.perf_counter()
            # Ranked afresh, so that it gains nothing from the estimators before it.
            estimator.evaluate(Sample(sample.data), x)
            seconds = time.perf_counter() - started
        return np.full((1, len(target.x)), seconds)

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        return {"seconds": measured[:, 0]}
