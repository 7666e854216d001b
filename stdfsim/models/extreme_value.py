"""Extreme value distributions, F = exp(−L(e^−x)): Gumbel margins and ρ = −1."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_DIMENSION
from stdfsim.models.base import MODELS, Dimension, Model
from stdfsim.models.max_stable import gumbel, logistic_gumbels
from stdfsim.models.shares import asymmetric_logistic_shares, logistic_shares
from stdfsim.settings import Number

Dependence = Annotated[
    Number, Field(gt=0, le=1, description="from complete dependence near 0 to none at 1")
]


class ExtremeValue(Model):
    @abstractmethod
    def _shares(self, x: Floats) -> Floats:
        """x_j·∂L/∂x_j."""

    @property
    def rho(self) -> float | None:
        return -1.0

    @property
    def eta(self) -> float | None:
        return 1.0

    def _stdf(self, x: Floats) -> Floats:
        return self._shares(x).sum(axis=1)

    def _second_order(self, x: Floats) -> Floats:
        shares = self._shares(x)
        return ((x * shares).sum(axis=1) - shares.sum(axis=1) ** 2) / 2

    def _joint_survival(self, p: Floats) -> Floats:
        x = -np.log1p(-p)
        deficit = np.maximum(x.sum(axis=1) - self._stdf(x), 0)
        return p.prod(axis=1) + (1 - p).prod(axis=1) * np.expm1(deficit)

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return -np.expm1(-np.exp(-data))

    def failure_probability(self, levels: Floats) -> float:
        return float(-np.expm1(-self.stdf(np.exp(-levels))))


@MODELS.register
class Logistic(ExtremeValue):
    """The symmetric logistic distribution: L = (Σ x^(1/s))^s. ρ = −1."""

    name = "logistic"
    s: Dependence
    d: Dimension = 2

    @property
    def eta(self) -> float:
        return 1.0 if self.s < 1 else 1 / self.d

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        return logistic_gumbels(self.s, self.d, n, rng).T

    def _shares(self, x: Floats) -> Floats:
        return logistic_shares(x, self.s)


@MODELS.register
class AsymmetricLogistic(ExtremeValue):
    """The asymmetric logistic distribution: L = Σ (1 − ψ)·x + (Σ (ψ·x)^(1/s))^s. ρ = −1."""

    name = "asymmetric_logistic"
    s: Dependence
    psi: tuple[Annotated[Number, Field(ge=0, le=1)], ...] = Field(
        min_length=2, max_length=MAX_DIMENSION, description="each column's weight ψ, in [0, 1]"
    )

    @property
    def dimension(self) -> int:
        return len(self.psi)

    @property
    def eta(self) -> float:
        """The columns with a weight are extreme together, and each of the others by itself."""
        groups = self.psi.count(0) + any(self.psi) if self.s < 1 else len(self.psi)
        return 1 / groups

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        psi = np.array(self.psi)[:, None]
        with np.errstate(divide="ignore"):
            joint = np.log(psi) + logistic_gumbels(self.s, len(psi), n, rng)
            alone = np.log1p(-psi) + gumbel((len(psi), n), rng)
        return np.maximum(joint, alone).T

    def _shares(self, x: Floats) -> Floats:
        return asymmetric_logistic_shares(x, self.s, np.array(self.psi))


@MODELS.register
class MaxLinear(ExtremeValue):
    """Maxima of weighted independent factors: L = Σ_m max_j w_jm·x_j. ρ = −1."""

    name = "max_linear"
    weights: tuple[tuple[Annotated[Number, Field(ge=0, le=1e100)], ...], ...] = Field(
        min_length=2,
        max_length=MAX_DIMENSION,
        description="for each column, a list of its weight on each factor, scaled to sum to 1",
    )

    @field_validator("weights")
    @classmethod
    def _rectangular(cls, rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if len({len(row) for row in rows}) > 1:
            raise ValueError("each list should have one weight for every factor")
        if not all(map(any, rows)):
            raise ValueError("each list needs a weight above 0")
        return rows

    @property
    def dimension(self) -> int:
        return len(self.weights)

    @property
    def _loadings(self) -> Floats:
        weights = np.array(self.weights)
        return weights / weights.sum(axis=1, keepdims=True)

    @property
    def rho(self) -> float | None:
        # With equal rows the columns are equal, and the copula is L itself.
        return None if np.allclose(self._loadings, self._loadings[0], atol=1e-14) else -1.0

    @property
    def eta(self) -> float | None:
        """1 over the fewest factors that reach every column, if one or two do."""
        missed = (self._loadings == 0).astype(float)
        by_both = missed.T @ missed  # the columns that each pair of factors misses
        return 1.0 if not by_both.diagonal().all() else None if by_both.all() else 0.5

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        data = np.full((self.dimension, n), -np.inf)
        with np.errstate(divide="ignore"):
            for logs in np.log(self._loadings).T:
                np.maximum(data, logs[:, None] + gumbel(n, rng), out=data)
        return data.T

    def _shares(self, x: Floats) -> Floats:
        shares, rows = np.zeros_like(x), np.arange(len(x))
        for loading in self._loadings.T:
            terms = x * loading
            # At a kink, M needs the slope in the direction x², where the largest x_j leads.
            leader = np.where(terms == terms.max(axis=1, keepdims=True), x, -1).argmax(axis=1)
            shares[rows, leader] += terms[rows, leader]
        return shares
