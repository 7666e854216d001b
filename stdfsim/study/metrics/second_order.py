"""The paper's estimates of ρ and M (§6). These metrics bring their own estimators."""

from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import (
    NEGLIGIBLE,
    PAPER_A,
    default_k_rho,
    m_ratio,
    pooled_rho,
    rho_hat,
)
from stdfsim.counting.thresholds import Thresholds, past_n, threshold_problems
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.base import WithThresholds
from stdfsim.estimators.corrected import KRho, WithKRho
from stdfsim.models import Model
from stdfsim.settings import Number, Problem
from stdfsim.study.metrics.base import METRICS, Target
from stdfsim.study.metrics.curves import L1
from stdfsim.study.metrics.point import AtPoints


class _RawRho(WithKRho):
    a: float
    r: float

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return rho_hat(sample, x, self.k_rho or default_k_rho(sample.n), self.a, self.r)[None]


class _PooledRho(WithKRho):
    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return np.full((1, len(x)), pooled_rho(sample, self.k_rho))


@METRICS.register
class Rho(AtPoints):
    """The paper's ρ̂ at a point (rho_hat), and the pooled ρ̂ that ring uses (rho_pooled)."""

    name = "rho"
    k_rho: KRho = None
    a: Number = Field(PAPER_A, gt=0, lt=1, description="the a of Δ̂ in rho_hat")
    r: Number = Field(PAPER_A, gt=0, lt=1, description="the r of rho_hat")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from past_n(("k_rho",), self.k_rho, n)

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        return {
            "rho_hat": _RawRho(k_rho=self.k_rho, a=self.a, r=self.r),
            "rho_pooled": _PooledRho(k_rho=self.k_rho),
        }

    def _truth(self, model: Model | None, x: Floats) -> Floats:
        rho = np.nan if model is None else model.rho
        if rho is None:
            raise InputError("the model has no known second-order parameter ρ")
        return np.full(len(x), rho)


class _MRatio(WithThresholds):
    a: float

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return m_ratio(sample, x, self.thresholds(sample.n), self.a)


@METRICS.register
class ML1(L1):
    """The L¹ error of Δ̂(1 − t, t) / Δ̂(½, ½) as an estimate of M(1 − t, t) / M(½, ½)."""

    name = "m_l1"
    bivariate = True
    k: Thresholds
    a: Number = Field(PAPER_A, gt=0, lt=1, description="the a of Δ̂")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from threshold_problems(self.k, n)

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        return {"m_ratio": _MRatio.model_construct(k=self.k, a=self.a)}

    def target(self, model: Model | None, d: int) -> Target:
        assert model is not None
        x, centre = pickands_grid(self.T)[1:], model.second_order([0.5, 0.5])
        if not abs(centre) > NEGLIGIBLE:
            raise InputError("the model's M is 0 at (½, ½), so the ratio does not exist")
        return Target(x, model.second_order(x) / centre)
