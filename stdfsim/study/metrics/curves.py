"""The Pickands function and the Q-curve, and their L¹ errors as the paper sums them."""

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats, pickands_grid, quarter_circle, simplex_points
from stdfsim.limits import MAX_GRID
from stdfsim.models import Model
from stdfsim.settings import Whole
from stdfsim.study.estimands import STDF, Estimand
from stdfsim.study.metrics.base import METRICS, Metric, Target


class OnGrid(Metric):
    bivariate = True
    T: Whole = Field(30, ge=2, le=MAX_GRID, description="steps of the grid")


@METRICS.register
class L1(OnGrid):
    """The L¹ error of t ↦ L(1 − t, t): Σ_{t=1…T} |error| / (T + 1); for d > 2, a mean."""

    name = "l1"
    bivariate = False
    needs_model = True

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = pickands_grid(self.T)[1:] if d == 2 else simplex_points(d, self.T)
        return Target.of(STDF, model, x)

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        divisor = self.T + 1 if target.x.shape[1] == 2 else self.T
        return {"l1_error": abs(measured - target.truth).sum(axis=1) / divisor}


@METRICS.register
class Pickands(OnGrid):
    """The estimated Pickands function A(t) = L(1 − t, t)."""

    name = "pickands"
    key = "t"

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = pickands_grid(self.T)
        return Target.of(STDF, model, x, x[:, 1].tolist())


@METRICS.register
class QCurve(OnGrid):
    """The estimated Q-curve, as its radius b = 1 / L(cos θ, sin θ) at each angle θ."""

    name = "q_curve"
    key = "angle"

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = quarter_circle(self.T)
        return Target(
            x, 1 / Target.of(STDF, model, x).truth, np.linspace(0, np.pi / 2, len(x)).tolist()
        )

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        return super().columns(1 / measured, target)


@METRICS.register
class QL1(OnGrid):
    """The L¹ error of the Q-curve: π / 2(T + 1) · Σ_{t=0…T} |error of b|·(cos θ + sin θ)."""

    name = "q_l1"
    needs_model = True

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        x = quarter_circle(self.T)
        return Target(x, 1 / Target.of(STDF, model, x).truth)

    def columns(self, measured: Floats, target: Target) -> dict[str, Floats]:
        errors = abs(1 / measured - target.truth) * target.x.sum(axis=1)
        return {"l1_error": errors.sum(axis=1) * (np.pi / 2 / (self.T + 1))}
