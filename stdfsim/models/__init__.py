"""Laws with an exact sampler and a known L, ρ and M."""

from typing import Any

# Importing a family registers its models.
from stdfsim.models import (  # noqa: F401
    archimax,
    bivariate_extremes,
    bpii,
    elliptical,
    extreme_value,
    gaussian,
    huser_wadsworth,
    husler_reiss,
    independent_tails,
    mixture,
    noisy,
    population,
    student,
)
from stdfsim.models.base import MODELS, Model

__all__ = ["MODELS", "Model", "make_model"]


def make_model(name: str, /, **parameters: Any) -> Model:
    """The model of that name, such as `make_model("student", nu=2, theta=0.5)`.

    It has `sample(n, rng)`, `stdf(x)`, `second_order(x)`, `joint_survival(p)`, `rho` and
    `dimension`.
    """
    return MODELS.build({**parameters, "name": name})
