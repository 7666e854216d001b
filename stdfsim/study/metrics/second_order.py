"""The errors of ρ̂ and M̂ (§6). These metrics bring their own estimand and estimators."""

from collections.abc import Iterator, Mapping

from pydantic import Field

from stdfsim.arrays import pickands_grid
from stdfsim.counting.second_order import PAPER_A
from stdfsim.counting.thresholds import Thresholds, past_n, threshold_problems
from stdfsim.estimators import Estimator
from stdfsim.estimators.corrected import KRho
from stdfsim.estimators.second_order import MRatio, PooledRho, RhoHat
from stdfsim.models import Model
from stdfsim.settings import Number, Problem
from stdfsim.study.estimands import STDF, Estimand, Rho, SecondOrderRatio
from stdfsim.study.metrics.base import METRICS, Target
from stdfsim.study.metrics.curves import L1
from stdfsim.study.metrics.point import AtPoints


@METRICS.register
class RhoAtPoints(AtPoints):
    """The paper's ρ̂ at a point (rho_hat), and the pooled ρ̂ that ring uses (rho_pooled)."""

    name = "rho"
    k_rho: KRho = None
    a: Number = Field(PAPER_A, gt=0, lt=1, description="the a of Δ̂ in rho_hat")
    r: Number = Field(PAPER_A, gt=0, lt=1, description="the r of rho_hat")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from past_n(("k_rho",), self.k_rho, n)

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        own = RhoHat(k_rho=self.k_rho, a=self.a, r=self.r), PooledRho(k_rho=self.k_rho)
        return {estimator.name: estimator for estimator in own}

    def estimand_problems(self, estimand: Estimand) -> Iterator[Problem]:
        return super().estimand_problems(Rho())

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        return super().target(model, d, Rho())


@METRICS.register
class ML1(L1):
    """The L¹ error of Δ̂(1 − t, t) / Δ̂(½, ½) as an estimate of M(1 − t, t) / M(½, ½)."""

    name = "m_l1"
    bivariate = any_estimand = True
    k: Thresholds
    a: Number = Field(PAPER_A, gt=0, lt=1, description="the a of Δ̂")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from threshold_problems(self.k, n)

    def estimators(self, of_study: Mapping[str, Estimator]) -> Mapping[str, Estimator]:
        return {MRatio.name: MRatio.model_construct(k=self.k, a=self.a)}

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        return Target.of(SecondOrderRatio(), model, pickands_grid(self.T)[1:])
