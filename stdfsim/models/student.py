"""Student's t distributions, with the Cauchy distribution among them."""

from typing import Annotated, Literal

import numpy as np
import scipy
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Dimension
from stdfsim.models.elliptical import Correlation, HeavyTailed
from stdfsim.models.matrices import CorrelationMatrix
from stdfsim.settings import ANY_CASE, Number


class _Student(HeavyTailed):
    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        z = self._correlate(rng.standard_normal((self.dimension, n)))
        scale = rng.standard_gamma(self._index / 2, n)
        scale *= 2 / self._index
        z /= np.sqrt(scale, out=scale)
        return z.T

    def _radius_survival(self, r: float) -> float:
        return float((1 + r * r / self._index) ** (-self._index / 2))

    def _level(self, p: float) -> float:
        level = float(-scipy.special.stdtrit(self._index, p))
        # SciPy gives up on a huge level without a word.
        return level if abs(scipy.special.stdtr(self._index, -level) / p - 1) < 1e-6 else np.inf

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return scipy.special.stdtr(self._index, -data)


@MODELS.register
class Student(_Student):
    """Student's t distribution. ρ = −2/ν."""

    name = "student"
    # With a heavier tail, samples overflow.
    nu: Number = Field(ge=0.1, le=1e6, description="degrees of freedom ν")
    theta: Correlation = 0.5
    d: Dimension = 2
    correlation: CorrelationMatrix = None

    @property
    def _index(self) -> float:
        return self.nu


@MODELS.register
class Cauchy(_Student):
    """The bivariate Cauchy distribution, on the plane or folded on a quadrant. ρ = −2."""

    name = "cauchy"
    support: Annotated[Literal["plane", "quadrant"], ANY_CASE] = Field(
        "plane", description="plane or quadrant"
    )

    @property
    def _index(self) -> float:
        return 1.0

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        data = super()._sample(n, rng)
        return data if self.support == "plane" else np.abs(data)

    def _shares(self, x: Floats, index: float) -> Floats:
        shares = super()._shares(x, index)
        # Folding makes each ∂L/∂x_j the probability that |T|, not T, is below its bound.
        return shares if self.support == "plane" else 2 * shares - x

    def _joint_survival(self, p: Floats) -> Floats:
        joint = super()._joint_survival
        return joint(p) if self.support == "plane" else 4 * joint(p / 2)

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return np.minimum(np.arctan2(1, data) / np.pi * (1 if self.support == "plane" else 2), 1)

    def margin_survival(self, levels: Floats) -> Floats:
        return np.arctan(1 / levels) / np.pi * (1 if self.support == "plane" else 2)

    def failure_probability(self, levels: Floats) -> float:
        if self.support == "plane":
            return super().failure_probability(levels)
        turn = np.arctan2(levels[1], levels[0])
        return 4 * (self._arc(levels[0], 0, turn) + self._arc(levels[1], 0, np.pi / 2 - turn))
