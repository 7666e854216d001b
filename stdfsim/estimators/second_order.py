"""The paper's estimators of ρ and M (§6), which the metrics `rho` and `m_l1` bring."""

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import default_k_rho, m_ratio, pooled_rho, rho_hat
from stdfsim.estimators.base import WithThresholds
from stdfsim.estimators.corrected import WithKRho


class RhoHat(WithKRho):
    """ρ̂ at each point, from the ratio of Δ̂ at r·x and at x."""

    name, quantity = "rho_hat", "rho"
    a: float
    r: float

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return rho_hat(sample, x, self.k_rho or default_k_rho(sample.n), self.a, self.r)[None]


class PooledRho(WithKRho):
    """The one ρ̂ for all points that ring uses."""

    name, quantity = "rho_pooled", "rho"

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return np.full((1, len(x)), pooled_rho(sample, self.k_rho))


class MRatio(WithThresholds):
    """Δ̂(x) / Δ̂(½, ½)."""

    name, quantity = "m_ratio", "second_order_ratio"
    a: float

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return m_ratio(sample, x, self.thresholds(sample.n), self.a)
