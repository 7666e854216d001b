"""Asymptotically independent distributions, with L = Σ x and standard exponential margins."""

from itertools import combinations
from typing import Annotated

import numpy as np
import scipy
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Dimension, Model
from stdfsim.models.extreme_value import ExtremeValue
from stdfsim.models.max_stable import gumbel, log_gamma
from stdfsim.settings import Number


class _IndependentTails(Model):
    def _stdf(self, x: Floats) -> Floats:
        return x.sum(axis=1)

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return np.exp(-np.maximum(data, 0))


def _closest_pair(model: Model) -> float:
    """The least L(1, 1) of any two columns."""
    axes = np.eye(model.dimension)
    return float(model.stdf([a + b for a, b in combinations(axes, 2)]).min())


@MODELS.register
class Inverted(_IndependentTails):
    """An inverted max-stable model: P(X > x) = exp(−ℓ(x)), ℓ being its L. ρ = 1 − ℓ(1, 1)."""

    name = "inverted"
    model: Annotated[Model, MODELS] = Field(description="a max-stable model, such as logistic")

    @field_validator("model")
    @classmethod
    def _is_invertible(cls, model: Model) -> Model:
        if not isinstance(model, ExtremeValue):
            names = ", ".join(family.name for family in MODELS if issubclass(family, ExtremeValue))
            raise ValueError(f"should be max-stable: one of {names}")
        if _closest_pair(model) < 1 + 1e-9:
            raise ValueError("two of its columns are equal, and would stay dependent")
        return model

    @property
    def dimension(self) -> int:
        return self.model.dimension

    @property
    def rho(self) -> float:
        return 1 - _closest_pair(self.model)

    @property
    def eta(self) -> float:
        return 1 / float(self.model.stdf(np.ones(self.dimension)))

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        return np.exp(-self.model.sample(n, rng))

    def _joint_survival(self, p: Floats) -> Floats:
        return np.exp(-self.model.stdf(-np.log(p)))


class _Archimedean(_IndependentTails):
    """With a density that is finite and positive in the top corner."""

    @property
    def rho(self) -> float:
        return -1.0

    @property
    def eta(self) -> float:
        return 1 / self.dimension

    def _second_order(self, x: Floats) -> Floats:
        return -(x[:, 1:] * x.cumsum(axis=1)[:, :-1]).sum(axis=1)


@MODELS.register
class Clayton(_Archimedean):
    """The Clayton copula, dependent in its lower tail alone: L = Σ x. ρ = −1."""

    name = "clayton"
    theta: Number = Field(ge=0.001, le=1000, description="θ; Kendall's τ is θ/(θ + 2)")
    d: Dimension = 2

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        frailty = log_gamma(1 / self.theta, n, rng)
        log_u = -scipy.special.softplus(-gumbel((self.d, n), rng) - frailty) / self.theta
        return -np.log(-np.expm1(log_u)).T

    def _joint_survival(self, p: Floats) -> Floats:
        # The copula is u·v·(1 − a·b)^(−1/θ), with a = 1 − u^θ and b = 1 − v^θ.
        logs = self.theta * np.log1p(-p).T
        a, b = -np.expm1(logs)
        log_rest = np.logaddexp(logs[0], logs[1] + np.log(a))
        np.log1p(-a * b, out=log_rest, where=a * b < 0.5)
        return p.prod(axis=1) + (1 - p).prod(axis=1) * np.expm1(-log_rest / self.theta)


@MODELS.register
class Frank(_Archimedean):
    """The bivariate Frank copula, dependent in neither tail: L = x + y. ρ = −1."""

    name = "frank"
    theta: Number = Field(ge=-300, le=300, description="θ, negative for negative dependence")

    @field_validator("theta")
    @classmethod
    def _not_zero(cls, theta: float) -> float:
        if abs(theta) < 0.001:
            raise ValueError("should be at least 0.001 away from 0, which is independence")
        return theta

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        # Both tails are alike, so the copula is also that of the exceedance probabilities u and v.
        first = rng.standard_exponential(n)
        tilt = rng.logistic(size=n) + self.theta * np.exp(-first)
        v = (scipy.special.softplus(tilt) - scipy.special.softplus(tilt - self.theta)) / self.theta
        return np.array([first, -np.log(v)]).T

    def _joint_survival(self, p: Floats) -> Floats:
        (u, v), whole = -self.theta * p.T, np.expm1(-self.theta)
        ratio = np.expm1(u) * np.expm1(v) / whole
        # log(1 + ratio), written out where the ratio is near −1.
        logs = np.log((np.exp(u) * np.expm1(v) + np.exp(v) * np.expm1(-self.theta - v)) / whole)
        np.log1p(ratio, out=logs, where=ratio > -0.5)
        return -logs / self.theta
