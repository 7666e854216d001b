"""Distributions with an exact sampler and a known L, η, ρ and M."""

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
    """Build a model by its name, as a config does.

    Parameters
    ----------
    name : str
        One of the models that `stdfsim list` shows, such as "logistic" or "student".
    **parameters
        Its settings, which `stdfsim list` describes.

    Returns
    -------
    Model
        It has the methods `sample`, `stdf`, `second_order`, `joint_survival` and `parameters`,
        and the attributes `dimension`, `eta` and `rho`.

    Raises
    ------
    InputError
        If the name is unknown, or a setting is missing, unknown or out of range.

    Examples
    --------
    >>> import stdfsim
    >>> model = stdfsim.make_model("gaussian", theta=0.5)
    >>> model.dimension, model.eta
    (2, 0.75)
    """
    return MODELS.build({**parameters, "name": name})
