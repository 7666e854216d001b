"""The probability that all, or at least m, of the columns are in their top p."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.models import Model
from stdfsim.models.population import Population, joint_share
from stdfsim.settings import ANY_CASE, Number, Problem, Whole
from stdfsim.study.estimands import STDF, Estimand, FromStdf
from stdfsim.study.metrics.base import METRICS, Metric, Target

Point = Annotated[tuple[Annotated[Number, Field(gt=0, lt=1)], ...], Field(min_length=1)]
Count = Annotated[Whole, Field(ge=1)] | Annotated[Literal["half", "all"], ANY_CASE]

_MOST_POINTS = 100
# A simulated truth aims at this many rows past the rarest level, in batches of a million.
_WANTED_ROWS, _BATCH, _MOST_BATCHES = 20_000, 1_000_000, 10
_VALUES_AT_ONCE = 20_000_000
_RAREST_SIMULATED = 1e-4
_FEWEST_IN_TABLE = 5


class JointProbability(FromStdf):
    """P(at least m columns are in their top p), at the points p.

    L(p) gives it for m = 1, p₁ + p₂ − L(p) for both of two columns, and nothing for the rest.
    """

    name, sign, at_points = "joint_probability", "P", True
    counts: tuple[int, ...]  # m, for each point

    def truth(self, model: Model, x: Floats) -> Floats:
        return true_probability(model, x, np.array(self.counts))

    def points_for(self, estimator: Estimator, x: Floats, d: int) -> Floats:
        if isinstance(estimator, JointTailEstimator):
            return np.column_stack([x, self.counts])
        # L is homogeneous, but an estimator with a k is not: at p itself it would count no row.
        return on_simplex(x)[0]

    def _from_stdf(self, stdf: Floats, x: Floats) -> Floats:
        several = 1 - stdf if x.shape[1] == 2 else np.nan
        return on_simplex(x)[1] * np.where(np.equal(self.counts, 1), stdf, several)


class JointTailEstimator(Estimator):
    """`stdfsim.joint_probability`. Each point is p, followed by m."""

    name = quantity = JointProbability.name

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self.own_interval(sample, x, 0.95)[0]

    def own_interval(
        self, sample: Sample, x: Floats, confidence: float
    ) -> tuple[Floats, Floats, Floats]:
        p, counts = x[:, :-1], x[:, -1].astype(int)
        if sample.d == 2:
            both = np.array(joint_tail(sample).interval(p, confidence))
            found = np.where(counts == 1, p.sum(axis=1) - both[[0, 2, 1]], both)
        else:
            distinct, place = np.unique(p, axis=0, return_inverse=True)
            every = np.array([at_least(sample, point, confidence) for point in distinct])
            found = every[place, :, counts - 1].T
        return found[:1], found[1:2], found[2:]


@METRICS.register
class Joint(Metric):
    """P(at least m columns are in their top p), by joint_probability and by L, with intervals."""

    name = "joint"
    key = "x"
    per_point = 3
    p: tuple[Point, ...] = Field(
        ((0.002, 0.002),),
        min_length=1,
        max_length=_MOST_POINTS,
        description="the exceedance probabilities: one for all columns, one for each, "
        "or a list of such lists",
    )
    level: Number = Field(0.95, gt=0, lt=1, description="the confidence level")
    at_least: tuple[Count, ...] = Field(
        (),
        max_length=_MOST_POINTS,
        description="how many columns: a number, half (rounded up), all, or a list of these; "
        "by default both of two columns, and 1, half and all of more",
    )

    @field_validator("p", mode="before", json_schema_input_type=Number | Point | list[Point])
    @classmethod
    def _points(cls, p: Any) -> Any:
        if not isinstance(p, list | tuple):
            return [[p]]
        return [p] if p and not isinstance(p[0], list | tuple) else p

    @field_validator("at_least", mode="before", json_schema_input_type=Count | list[Count])
    @classmethod
    def _counts(cls, counts: Any) -> Any:
        counts = counts if isinstance(counts, list | tuple) else [counts]
        for count in counts:
            if not re.fullmatch(r"[1-9][0-9]*|half|all", str(count).casefold()):
                raise ValueError(f"should be a number of columns, half or all, not {count!r}")
        return counts

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        if n < MIN_ROWS:
            yield Problem((), f"a joint probability needs n ≥ {MIN_ROWS}, not n = {n}")
        for point in self._for(d):
            if len(point) not in (1, d):
                yield Problem(("p",), f"needs one probability, or d = {d}, not {len(point)}")
        for count in self.at_least:
            if isinstance(count, int) and count > d:
                yield Problem(("at_least",), f"{count} is more than the d = {d} columns")
        if len(set(keys := self._keys(d))) < len(keys):
            twice = len(set(self.at_least)) < len(self.at_least)
            yield Problem(("at_least" if twice else "p",), "an entry is listed twice")

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        label = JointTailEstimator.name
        while label in of_study:
            label += " (built in)"
        return {label: JointTailEstimator(), **of_study}

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        named: dict[int | str, int] = {"half": (d + 1) // 2, "all": d}
        counts = [named.get(count) or int(count) for count in self._events(d)]
        p = np.repeat([np.broadcast_to(point, d) for point in self._for(d)], len(counts), axis=0)
        probability = JointProbability(counts=tuple(counts * len(self.p)))
        return Target.of(probability, model, p, self._keys(d))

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

    def _for(self, d: int) -> tuple[tuple[float, ...], ...]:
        """The default p is written for two columns, and serves any d."""
        default = self.p == Joint.model_fields["p"].default
        return (self.p[0][:1],) if default and d > 2 else self.p

    def _events(self, d: int) -> tuple[int | str, ...]:
        return self.at_least or (("all",) if d == 2 else (1, "half", "all"))

    def _keys(self, d: int) -> list[str]:
        """Such as "0.002 0.02" for both of two columns, and else "0.002, at least half"."""
        points = [" ".join(f"{each:.12g}" for each in point) for point in self._for(d)]
        if d == 2 and not self.at_least:
            return points
        events = ["all" if count == "all" else f"at least {count}" for count in self._events(d)]
        return [f"{point}, {event}" for point in points for event in events]


def true_probability(model: Model, p: Floats, counts: Ints | None = None) -> Floats:
    """Exact where there is a formula or a table, and else from a seeded simulation.

    `counts` are the m of each point, by default all of the columns.
    """
    if isinstance(model, Population):
        if len(model.table) * p.min() < _FEWEST_IN_TABLE:
            raise InputError(
                f"fewer than {_FEWEST_IN_TABLE} of the table's {len(model.table):,} rows are in "
                f"the top {p.min():g}, so its count is no truth; give a larger p"
            )
        return joint_share(model.table, p, counts)
    if p.shape[1] == 2 and (both := model.joint_survival(p)) is not None:
        return both if counts is None else np.where(counts == 1, p.sum(axis=1) - both, both)
    if p.min() < _RAREST_SIMULATED:
        raise InputError(f"its truth is simulated, which needs p ≥ {_RAREST_SIMULATED:g}")
    rng, rows = np.random.default_rng(0), min(_BATCH, _VALUES_AT_ONCE // p.shape[1])
    batches = min(math.ceil(_WANTED_ROWS / p.min() / rows), _MOST_BATCHES)
    return np.mean([joint_share(model.sample(rows, rng), p, counts) for _ in range(batches)], 0)
