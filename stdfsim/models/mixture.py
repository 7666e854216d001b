"""A model hidden among uniform noise."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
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
            raise ValueError("its margins end at 1 like the uniform law's, which would change L")
        return model

    @property
    def dimension(self) -> int:
        return self.model.dimension

    @property
    def rho(self) -> float | None:
        return self.model.rho

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        chosen = rng.random(n) < self.p
        data = rng.random((self.dimension, n)).T
        data[chosen] = self.model.sample(int(chosen.sum()), rng)
        return data

    def _stdf(self, x: Floats) -> Floats:
        return self.model.stdf(x)

    def _second_order(self, x: Floats) -> Floats:
        return self.model.second_order(x)

    def margin_survival(self, levels: Floats) -> Floats:
        uniform = 1 - np.minimum(levels, 1)
        return self.p * self.model.margin_survival(levels) + (1 - self.p) * uniform

    def failure_probability(self, levels: Floats) -> float:
        uniform = 1 - float(np.minimum(levels, 1).prod())
        return self.p * self.model.failure_probability(levels) + (1 - self.p) * uniform
