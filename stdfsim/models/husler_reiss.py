"""The Hüsler–Reiss distribution."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Model
from stdfsim.models.extreme_value import ExtremeValue
from stdfsim.models.matrices import Variogram, centred_covariance, symmetric_root
from stdfsim.models.max_stable import extremal_function_gumbels, gumbel_vectors
from stdfsim.models.shares import husler_reiss_shares
from stdfsim.models.spectral import husler_reiss_stdf
from stdfsim.settings import Number, Problem, SettingsError


@MODELS.register
class HuslerReiss(ExtremeValue):
    """The Hüsler–Reiss distribution, whose pairs have L(1, 1) = 2·Φ(λ) = 2·Φ(√Γ/2). ρ = −1."""

    name = "husler_reiss"
    lam: Number | None = Field(
        None, gt=0, le=100, description="λ, from complete dependence near 0 to none as it grows"
    )
    variogram: Variogram = None

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if (self.lam is None) == (self.variogram is None):
            cause = "give either lam or variogram" if self.lam else "is required, or else variogram"
            raise SettingsError([Problem(("lam",), cause)])
        return self

    @property
    def dimension(self) -> int:
        return len(self.variogram) if self.variogram else 2

    @property
    def _lam(self) -> float:
        """Of the first two columns."""
        return self.variogram[0][1] ** 0.5 / 2 if self.variogram else self.lam or 0.0

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        def log_ratio(size: int) -> Floats:
            return rng.normal(-2 * self._lam**2, 2 * self._lam, size)

        if self.dimension == 2:
            return extremal_function_gumbels(log_ratio, n, rng).T
        variogram = np.array(self.variogram)
        root = symmetric_root(centred_covariance(variogram))

        def log_function(j: int, size: int) -> Floats:
            field = root @ rng.standard_normal((len(root), size))
            return field - field[j] - variogram[:, j, None] / 2

        return gumbel_vectors(log_function, len(root), n, rng).T

    def _shares(self, x: Floats) -> Floats:
        return husler_reiss_shares(x, self._lam)

    def _stdf(self, x: Floats) -> Floats:
        if self.variogram and self.dimension > 2:
            return husler_reiss_stdf(x, self.variogram)
        return super()._stdf(x)

    def _second_order(self, x: Floats) -> Floats:
        return super()._second_order(x) if self.dimension == 2 else Model._second_order(self, x)
