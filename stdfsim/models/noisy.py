"""A model under noise that fades into the tail."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.models.base import MODELS, Model
from stdfsim.settings import Number


@MODELS.register
class Noisy(Model):
    """A model on unit Pareto margins, plus independent noise with a lighter tail. L is the model's.

    On a model's own margins, such as Gumbel or normal ones, any noise might change L.
    """

    name = "noisy"
    model: Annotated[Model, MODELS] = Field(description="the model that holds the tail")
    alpha: Number = Field(
        2.0, le=1e6, description="the noise's tail index, above 1; near 1 it fades slowly"
    )
    scale: Number = Field(1.0, gt=0, le=1e6, description="P(noise > t) = (1 + t/scale)^−alpha")

    @field_validator("model")
    @classmethod
    def _has_margins(cls, model: Model) -> Model:
        try:
            model.exceedance_probabilities(np.ones(model.dimension))
        except InputError:
            raise ValueError("its margins have no formula that would make them Pareto") from None
        return model

    @field_validator("alpha")
    @classmethod
    def _fades(cls, alpha: float) -> float:
        if alpha <= 1:
            raise ValueError("should be greater than 1: heavier noise would change L")
        return alpha

    @property
    def dimension(self) -> int:
        return self.model.dimension

    @property
    def eta(self) -> float | None:
        """The noise in one column and the model in the others give an η of at most 1/(1 + α)."""
        eta, by_noise = self.model.eta, 1 / (1 + self.alpha)
        if eta is None or eta >= by_noise:
            return eta
        return by_noise if self.dimension == 2 else None

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        signal = 1 / self.model.exceedance_probabilities(self.model.sample(n, rng))
        return signal + self.scale * rng.pareto(self.alpha, signal.shape)

    def _stdf(self, x: Floats) -> Floats:
        return self.model.stdf(x)
