"""The probability that both columns are in their top p₁ and p₂."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.models import Model
from stdfsim.models.population import Population, joint_share
from stdfsim.settings import Number, Problem
from stdfsim.study.estimands import STDF, Estimand, FromStdf
from stdfsim.study.metrics.base import METRICS, Metric, Target

Pair = Annotated[
    tuple[Annotated[Number, Field(gt=0, lt=1)], ...], Field(min_length=2, max_length=2)
]

_MOST_POINTS = 100
# A simulated truth aims at this many rows past the rarer level, in batches of a million.
_WANTED_ROWS, _BATCH, _MOST_BATCHES = 20_000, 1_000_000, 10
_RAREST_SIMULATED = 1e-4
_FEWEST_IN_TABLE = 5


class JointProbability(FromStdf):
    """P(both columns are in their top p), at the points p. L gives it as p₁ + p₂ − L(p)."""

    name, sign, at_points = "joint_probability", "P", True

    def truth(self, model: Model, x: Floats) -> Floats:
        return true_probability(model, x)

    def _stdf_points(self, x: Floats, d: int) -> Floats:
        # L is homogeneous, but an estimator with a k is not: at p itself it would count no row.
        return on_simplex(x)[0]

    def _from_stdf(self, stdf: Floats, x: Floats) -> Floats:
        return on_simplex(x)[1] * (1 - stdf)


class JointTailEstimator(Estimator):
    """`stdfsim.joint_probability`."""

    name = quantity = JointProbability.name

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return joint_tail(sample).probability(x)[None]

    def own_interval(
        self, sample: Sample, x: Floats, level: float
    ) -> tuple[Floats, Floats, Floats]:
        estimate, lower, upper = joint_tail(sample).interval(x, level)
        return estimate[None], lower[None], upper[None]


@METRICS.register
class Joint(Metric):
    """P(both are in their top p), by joint_probability and as p₁ + p₂ − L(p), with intervals."""

    name = "joint"
    key = "x"
    bivariate = True
    per_point = 3
    p: tuple[Pair, ...] = Field(
        ((0.002, 0.002),),
        min_length=1,
        max_length=_MOST_POINTS,
        description="the two rarities, or a list of such pairs",
    )
    level: Number = Field(0.95, gt=0, lt=1, description="the confidence level")

    @field_validator("p", mode="before", json_schema_input_type=Pair | list[Pair])
    @classmethod
    def _listed(cls, p: Any) -> Any:
        if not isinstance(p, list | tuple):
            raise ValueError("should be two rarities, such as [0.002, 0.002]")
        return [p] if p and not isinstance(p[0], list | tuple) else p

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if n < MIN_ROWS:
            yield Problem((), f"a joint probability needs n ≥ {MIN_ROWS}, not n = {n}")
        if len(set(self._keys())) < len(self.p):
            yield Problem(("p",), "a pair is listed twice")

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        label = JointTailEstimator.name
        while label in of_study:
            label += " (built in)"
        return {label: JointTailEstimator(), **of_study}

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        return Target.of(JointProbability(), model, np.array(self.p), self._keys())

    def measure(self, sample: Sample, estimator: Estimator, target: Target) -> Floats:
        return np.hstack(target.estimand.interval(estimator, sample, target.x, self.level))

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        estimate, lower, upper = np.hsplit(measured, 3)
        # The truth may be 0 or min(p), where the interval ends too, up to rounding.
        inside = np.minimum(target.truth - lower, upper - target.truth) + 1e-12 * target.x.min(1)
        return super().columns(estimate, target) | {
            "lower": lower,
            "upper": upper,
            "covered": np.heaviside(inside, 1.0),
            "width": upper - lower,
        }

    def _keys(self) -> list[str]:
        return [f"{first:.12g} {second:.12g}" for first, second in self.p]


def true_probability(model: Model, p: Floats) -> Floats:
    """Exact where there is a formula or a table, and else from a seeded simulation."""
    if isinstance(model, Population) and len(model.table) * p.min() < _FEWEST_IN_TABLE:
        raise InputError(
            f"fewer than {_FEWEST_IN_TABLE} of the table's {len(model.table):,} rows are in the "
            f"top {p.min():g}, so its count is no truth; give a larger p"
        )
    if (exact := model.joint_survival(p)) is not None:
        return exact
    if p.min() < _RAREST_SIMULATED:
        raise InputError(f"its truth is simulated, which needs p ≥ {_RAREST_SIMULATED:g}")
    rng = np.random.default_rng(0)
    batches = min(math.ceil(_WANTED_ROWS / p.min() / _BATCH), _MOST_BATCHES)
    return np.mean([joint_share(model.sample(_BATCH, rng), p) for _ in range(batches)], axis=0)
