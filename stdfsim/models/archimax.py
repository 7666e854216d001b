"""Archimax copulas with the Clayton generator of index 1."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Dimension, Model
from stdfsim.models.extreme_value import Dependence
from stdfsim.models.max_stable import extremal_function_gumbels, logistic_gumbels
from stdfsim.models.shares import galambos_shares, logistic_shares
from stdfsim.settings import ANY_CASE, Problem, SettingsError


@MODELS.register
class Archimax(Model):
    """The copula 1 / (1 + L(1/u − 1)), for a logistic or the mixed L. ρ = −1."""

    name = "archimax"
    generator: Annotated[Literal["logistic", "mixed"], ANY_CASE] = Field(
        "logistic", description="logistic, or mixed: L = (x² + y² + xy)/(x + y)"
    )
    s: Dependence = 0.5
    d: Dimension = 2

    @model_validator(mode="after")
    def _mixed_has_no_parameter(self) -> Self:
        given = [key for key in ("s", "d") if key in self.spec(defaults=False)]
        if self.generator == "mixed" and given:
            raise SettingsError(Problem((key,), "is for the logistic generator") for key in given)
        return self

    @property
    def rho(self) -> float:
        return -1.0

    @property
    def bounded(self) -> bool:
        return True

    @property
    def eta(self) -> float:
        return 1.0 if self.s < 1 else 1 / self.d

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        def mixed_log_ratio(size: int) -> Floats:
            return np.log(np.expm1(rng.standard_exponential(size) / 2))

        if self.generator == "logistic":
            gumbels = logistic_gumbels(self.s, self.d, n, rng)
        else:
            gumbels = extremal_function_gumbels(mixed_log_ratio, n, rng)
        frailty = rng.standard_exponential(n)
        return (frailty / (frailty + np.exp(-gumbels))).T

    def _shares(self, x: Floats) -> Floats:
        return logistic_shares(x, self.s) if self.generator == "logistic" else galambos_shares(x, 1)

    def _stdf(self, x: Floats) -> Floats:
        return self._shares(x).sum(axis=1)

    def _second_order(self, x: Floats) -> Floats:
        shares = self._shares(x)
        return (x * shares).sum(axis=1) - shares.sum(axis=1) ** 2

    def _joint_survival(self, p: Floats) -> Floats:
        odds = self._stdf(p / (1 - p))
        return p.sum(axis=1) - odds / (1 + odds)

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return 1 - np.clip(data, 0, 1)

    def failure_probability(self, levels: Floats) -> float:
        odds = float(self.stdf(1 / np.minimum(levels, 1) - 1))
        return odds / (1 + odds)
