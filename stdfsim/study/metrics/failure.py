"""The failure probability P(X > a or Y > b) ≈ (p₁ + p₂)·L(p / (p₁ + p₂)), §5.4 of the paper."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.inference.margins.maximum_likelihood import fit_tail
from stdfsim.models import Model
from stdfsim.settings import Number, Problem, Whole
from stdfsim.study.estimands import STDF, Estimand
from stdfsim.study.metrics.base import METRICS, Metric, Target


class _Failure(Metric):
    """Its target's x holds the true marginal probabilities."""

    bivariate = True
    levels: tuple[Annotated[Number, Field(gt=0)], ...] = Field(
        (1e4, 2e4), min_length=2, max_length=2, description="the two levels a and b"
    )

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        if model is None:
            return Target(np.full((1, 2), np.nan), np.array([np.nan]))
        levels = np.array(self.levels)
        truth = model.failure_probability(levels)
        if not truth > 0:
            raise InputError("the model never exceeds these levels; give lower `levels`")
        return Target(model.margin_survival(levels)[None], np.array([truth]))


def _union(sample: Sample, estimator: Estimator, margins: Floats) -> Floats:
    direction, total = on_simplex(margins)
    return total * estimator.evaluate(sample, direction)


@METRICS.register
class FailureKnown(_Failure):
    """P(X > a or Y > b), with the margins known."""

    name = "failure_known"
    needs_model = True

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        return _union(sample, estimator, target.x)


@METRICS.register
class FailureGPD(_Failure):
    """P(X > a or Y > b), with a generalised Pareto tail fitted to each margin."""

    name = "failure_gpd"
    top: Whole = Field(200, ge=10, description="the largest values that each fit uses")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if self.top >= n:
            yield Problem(("top",), f"{self.top} should be less than n = {n}")

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        return _union(sample, estimator, sample.shared(self, lambda: self._margins(sample)))

    def _margins(self, sample: Sample) -> Floats:
        margins = []
        for column, level in zip(sample.data.T, self.levels, strict=True):
            tail = fit_tail(column, self.top)
            margins.append(
                tail.survival(level) if level >= tail.threshold else (column > level).mean()
            )
        return np.array([margins])
