"""L̃, the correction that needs no ρ̂ (§3.3 of the paper), and its aggregate."""

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import NEGLIGIBLE, PAPER_A, default_k_rho, delta
from stdfsim.estimators.base import ESTIMATORS
from stdfsim.estimators.corrected import WithKRho
from stdfsim.estimators.linear import Aggregated, AtEachK, Linear
from stdfsim.settings import Number


class _Tilde(Linear, WithKRho):
    a: Number = Field(PAPER_A, ge=1e-6, lt=1, description="the second threshold, as a share of k")

    def _terms(self, sample: Sample, x: Floats) -> tuple[Floats, Floats]:
        # L̂_k(ax) = a·L̂_ak(x), so L̃_k = w·L̂_k + (1 − w)·L̂_ak with one w for all k.
        a, k = self.a, self.k_rho or default_k_rho(sample.n)
        at_k, at_ak = delta(sample, x, np.array([k, a * k]), a)
        denominator = a * (at_ak - at_k)
        weight = np.full(len(x), a / (a - 1))  # its limit for ρ = −1
        np.divide(a * at_ak, denominator, out=weight, where=abs(denominator) >= NEGLIGIBLE)
        return np.array([[1.0, a]]), np.column_stack([weight, 1 - weight])


@ESTIMATORS.register
class Tilde(_Tilde, AtEachK):
    """L̃_k: L̂_k and L̂_ak, weighted by a ratio of Δ̂ so that the biases cancel."""

    name = "tilde"


@ESTIMATORS.register
class TildeAggregate(_Tilde, Aggregated):
    """L̃_agg: the median of tilde over k."""

    name = "tilde_agg"
