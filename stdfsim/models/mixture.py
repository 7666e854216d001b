"""A model hidden among uniform noise."""

from typing import Annotated

import numpy as np
import scipy
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.models.base import MODELS, Model
from stdfsim.settings import Number


@MODELS.register
class Mixture(Model):
    """A share p of rows from a model, the rest uniform on the unit square. L is the model's."""

    name = "mixture"
    p: Number = Field(gt=0, le=1, description="the model's share of the rows")
    model: Annotated[Model, MODELS] = Field(description="the model that holds the tail")

    @field_validator("model")
    @classmethod
    def _holds_the_tail(cls, model: Model) -> Model:
        if model.bounded:
            raise ValueError("its margins end at 1 like the uniform rows', which would change L")
        return model

    @property
    def dimension(self) -> int:
        return self.model.dimension

    @property
    def rho(self) -> float | None:
        return self.model.rho

    @property
    def eta(self) -> float | None:
        return self.model.eta

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        chosen = rng.random(n) < self.p
        data = rng.random((self.dimension, n)).T
        data[chosen] = self.model.sample(int(chosen.sum()), rng)
        return data

    def _stdf(self, x: Floats) -> Floats:
        return self.model.stdf(x)

    def _second_order(self, x: Floats) -> Floats:
        return self.model.second_order(x)

    def _joint_survival(self, p: Floats) -> Floats | None:
        try:
            uniform = np.reshape([self._uniform_share(share) for share in p.flat], p.shape)
        except InputError:  # the model's margins are not known
            return None
        both = self.model.joint_survival(np.clip((p - (1 - self.p) * uniform) / self.p, 0, 1))
        return None if both is None else self.p * both + (1 - self.p) * uniform.prod(axis=1)

    def _uniform_share(self, share: float) -> float:
        """The share of the uniform rows above the level that this share of all rows exceeds."""

        def excess(level: float) -> float:
            return self.margin_survival(np.full(2, level))[0] - share

        if excess(1) >= 0:
            return 0.0
        return (
            1.0 if excess(1e-15) <= 0 else 1 - scipy.optimize.brentq(excess, 1e-15, 1, xtol=1e-15)
        )

    def exceedance_probabilities(self, data: Floats) -> Floats:
        return self.p * self.model.exceedance_probabilities(data) + (1 - self.p) * (
            1 - np.clip(data, 0, 1)
        )

    def margin_survival(self, levels: Floats) -> Floats:
        uniform = 1 - np.minimum(levels, 1)
        return self.p * self.model.margin_survival(levels) + (1 - self.p) * uniform

    def failure_probability(self, levels: Floats) -> float:
        uniform = 1 - float(np.minimum(levels, 1).prod())
        return self.p * self.model.failure_probability(levels) + (1 - self.p) * uniform
