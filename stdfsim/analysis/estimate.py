"""A figure with its interval."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    value: float
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def of(cls, value: ArrayLike, ends: ArrayLike | None = None) -> "Estimate":
        """The interval is made to hold the value. Its ends may come in either order."""
        number = float(np.asarray(value).item())
        if ends is None:
            return cls(number)
        return cls(number, min(float(np.min(ends)), number), max(float(np.max(ends)), number))

    def mapped(self, function: Callable[[float], float]) -> "Estimate":
        """By a function that only rises or only falls."""
        if self.lower is None or self.upper is None:
            return Estimate(function(self.value))
        return Estimate.of(function(self.value), [function(self.lower), function(self.upper)])
