"""The multivariate Pareto distribution of type II."""

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Dimension, Model
from stdfsim.models.shares import galambos_shares, scale_mixture_m
from stdfsim.settings import Number


@MODELS.register
class ParetoII(Model):
    """Pareto of type II, with survival function (1 + Σ x)^−(β−2). ρ = −1/(β − 2)."""

    name = "bpii"
    # With a heavier tail, samples overflow.
    beta: Number = Field(ge=2.05, le=1e6, description="β")
    d: Dimension = 2

    @property
    def _index(self) -> float:
        return self.beta - 2

    @property
    def rho(self) -> float:
        return -1 / self._index

    @property
    def eta(self) -> float:
        return 1.0

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        return (rng.standard_exponential((self.d, n)) / rng.standard_gamma(self._index, n)).T

    def _stdf(self, x: Floats) -> Floats:
        return galambos_shares(x, self._index).sum(axis=1)

    def _second_order(self, x: Floats) -> Floats:
        return scale_mixture_m(galambos_shares, x, self._index, self.rho)

    def _joint_survival(self, p: Floats) -> Floats:
        # (Σ p^(−1/index) − 1)^(−index), over the smaller p so that no power overflows.
        rare, common = np.sort(p).T
        excess = (rare / common) ** (1 / self._index) * -np.expm1(np.log(common) / self._index)
        return rare * np.exp(-self._index * np.log1p(excess))

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return (1 + np.maximum(data, 0)) ** -self._index

    def failure_probability(self, levels: Floats) -> float:
        return float(self.margin_survival(levels).sum() - (1 + levels.sum()) ** -self._index)
