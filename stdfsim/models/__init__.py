"""Laws with an exact sampler and a known L, ρ and M."""

from typing import Any

# Importing a family registers its models.
from stdfsim.models import archimax, bpii, elliptical, extreme_value, mixture  # noqa: F401
from stdfsim.models.base import MODELS, Model

__all__ = ["MODELS", "Model", "make_model"]


def make_model(name: str, /, **parameters: Any) -> Model:
    """The model of that name, such as `make_model("student", nu=2, theta=0.5)`.

    It has `sample(n, rng)`, `stdf(x)`, `second_order(x)`, `rho` and `dimension`.
    """
    return MODELS.build({**parameters, "name": name})
