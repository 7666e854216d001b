"""Confidence intervals."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.settings import Number, Problem
from stdfsim.study.metrics.base import METRICS, Target
from stdfsim.study.metrics.point import AtPoints


@METRICS.register
class Coverage(AtPoints):
    """The confidence interval, its width, and whether it covers the truth."""

    name = "coverage"
    per_point = 3
    with_interval = True
    level: Number = Field(0.95, gt=0, lt=1, description="the confidence level")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if n < MIN_ROWS:
            yield Problem((), f"an interval needs n ≥ {MIN_ROWS}, not n = {n}")

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        return np.hstack(target.estimand.interval(estimator, sample, target.x, self.level))

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        estimate, lower, upper = np.hsplit(measured, 3)
        # The truth may sit on a bound of L, where the interval ends too, up to rounding.
        inside = np.minimum(target.truth - lower, upper - target.truth) + 1e-12 * abs(target.truth)
        return {
            "estimate": estimate,
            "truth": np.broadcast_to(target.truth, estimate.shape),
            "lower": lower,
            "upper": upper,
            "covered": np.heaviside(inside, 1.0),
            "width": upper - lower,
        }
