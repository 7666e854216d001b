"""What every kind of interval needs: its level, and the interval of a count."""

from statistics import NormalDist

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError


def check_level(confidence: object) -> None:
    if not (isinstance(confidence, float | np.floating) and 0 < confidence < 1):
        raise InputError(f"level must be between 0 and 1, not {confidence!r}")


def normal_quantile(confidence: float) -> float:
    """The standard errors that an interval at this confidence reaches on each side."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def wilson(share: Floats | float, trials: Floats | float, z: float) -> Floats:
    """The lower and upper ends of Wilson's interval for a binomial share."""
    successes = share * trials
    outer = successes + z**2 / 2 + z * np.sqrt(successes * (1 - share) + z**2 / 4)
    return np.array([share * successes / outer, np.minimum(outer / (trials + z**2), 1)])
