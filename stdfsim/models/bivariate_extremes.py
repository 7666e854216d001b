"""Bivariate extreme value distributions, with the parameters that they have in R's evd."""

from abc import abstractmethod
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS
from stdfsim.models.extreme_value import ExtremeValue
from stdfsim.models.max_stable import extremal_function_gumbels, log_gamma
from stdfsim.models.shares import bilogistic_shares, dirichlet_shares, negative_logistic_shares
from stdfsim.settings import Number

Exponent = Annotated[Number, Field(ge=0.001, lt=1)]
Shape = Annotated[Number, Field(ge=0.001, le=1e6)]


@MODELS.register
class NegativeLogistic(ExtremeValue):
    """The negative logistic model: L = x + y − (x^−dep + y^−dep)^(−1/dep). ρ = −1."""

    name = "negative_logistic"
    dep: Shape = Field(description="from independence near 0 to complete dependence as it grows")

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        def log_ratio(size: int) -> Floats:
            return np.log(np.expm1(rng.standard_exponential(size) / (1 + 1 / self.dep))) / self.dep

        return extremal_function_gumbels(log_ratio, n, rng).T

    def _shares(self, x: Floats) -> Floats:
        return negative_logistic_shares(x, self.dep)


class _Asymmetric(ExtremeValue):
    """Swapping α and β swaps the columns."""

    alpha: float
    beta: float

    @staticmethod
    @abstractmethod
    def _log_ratio(own: float, other: float, rng: np.random.Generator, size: int) -> Floats:
        """Draws of the other column in the extremal function of one, as logarithms."""

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        first = partial(self._log_ratio, self.alpha, self.beta, rng)
        second = partial(self._log_ratio, self.beta, self.alpha, rng)
        return extremal_function_gumbels(first, n, rng, second).T


@MODELS.register
class Bilogistic(_Asymmetric):
    """The bilogistic distribution, which is the logistic where α = β. ρ = −1."""

    name = "bilogistic"
    alpha: Exponent = Field(description="α of the first column; dependence fades towards 1")
    beta: Exponent = Field(description="β of the second column")

    @staticmethod
    def _log_ratio(own: float, other: float, rng: np.random.Generator, size: int) -> Floats:
        # L = ∫ max((1 − α)·x·s^−α, (1 − β)·y·(1 − s)^−β) ds, and each term is a density of s.
        log_s = -rng.standard_exponential(size) / (1 - own)
        return np.log((1 - other) / (1 - own)) + own * log_s - other * np.log(-np.expm1(log_s))

    def _shares(self, x: Floats) -> Floats:
        return bilogistic_shares(x, self.alpha, self.beta)


@MODELS.register
class Dirichlet(_Asymmetric):
    """The Dirichlet distribution of Coles and Tawn, which is symmetric where α = β. ρ = −1."""

    name = "dirichlet"
    alpha: Shape = Field(description="α of the first column; dependence fades towards 0")
    beta: Shape = Field(description="β of the second column")

    @staticmethod
    def _log_ratio(own: float, other: float, rng: np.random.Generator, size: int) -> Floats:
        # L = E max(x·G/α, y·H/β) for Gamma variables of shapes α and β.
        return np.log(own / other) + log_gamma(other, size, rng) - log_gamma(own + 1, size, rng)

    def _shares(self, x: Floats) -> Floats:
        return dirichlet_shares(x, self.alpha, self.beta)
