"""The normal distribution."""

import numpy as np
import scipy
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Dimension
from stdfsim.models.elliptical import Correlation, EllipticalLaw
from stdfsim.models.matrices import CorrelationMatrix


@MODELS.register
class Gaussian(EllipticalLaw):
    """The normal distribution, asymptotically independent: L = Σ x. ρ = 1 − 2/(1 + θ)."""

    name = "gaussian"
    theta: Correlation | None = Field(None, description="correlation θ of each pair")
    d: Dimension = 2
    correlation: CorrelationMatrix = None

    @property
    def rho(self) -> float:
        """That of the most correlated pair."""
        pairs = np.tril_indices(self.dimension, -1)
        theta = np.array(self._unequal)[pairs].max() if self._unequal else self._theta
        return float(1 - 2 / (1 + theta))

    @property
    def eta(self) -> float:
        """1 / min z′Σ⁻¹z over z ≥ 1. Its dual is a least squares problem with weights ≥ 0."""
        if not self._unequal:
            return (1 + (self.dimension - 1) * self._theta) / self.dimension
        root = np.linalg.cholesky(np.array(self._unequal))
        return float(
            1 / scipy.optimize.nnls(root.T, np.linalg.solve(root, np.ones(len(root))))[0].sum()
        )

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        return self._correlate(rng.standard_normal((self.dimension, n))).T

    def _stdf(self, x: Floats) -> Floats:
        return x.sum(axis=1)

    def _second_order(self, x: Floats) -> Floats:
        if self._unequal:
            return super()._second_order(x)
        powers = x ** (1 / (1 + self._theta))
        return -(powers[:, 1:] * powers.cumsum(axis=1)[:, :-1]).sum(axis=1)

    def _radius_survival(self, r: float) -> float:
        return float(np.exp(-r * r / 2))

    def _level(self, p: float) -> float:
        return float(-scipy.special.ndtri(p))

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return scipy.special.ndtr(-data)
