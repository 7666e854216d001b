"""Array types, and the points at which L is evaluated."""

from contextlib import suppress
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stdfsim.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Mask = NDArray[np.bool_]


def as_points(x: ArrayLike, d: int, name: str = "x") -> Floats:
    """One point (d,) or several (points, d), checked, as a new (points, d) array."""
    try:
        points = np.array(x, dtype=np.float64, ndmin=2, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    if points.ndim != 2 or points.shape[1] != d:
        raise InputError(f"{name} must have shape ({d},) or (points, {d}), not {np.shape(x)}")
    if not (np.isfinite(points) & (points >= 0)).all():
        raise InputError(f"{name} must be finite and not negative")
    return points


def as_generator(rng: Any) -> np.random.Generator:
    if hasattr(rng, "standard_exponential"):  # a RandomState too, whose samples must not change
        return rng
    with suppress(TypeError, ValueError):
        if not isinstance(rng, bool):
            return np.random.default_rng(rng)
    raise InputError(f"rng must be a numpy Generator or a seed such as 1, not {rng!r:.60}")


def pickands_grid(T: int) -> Floats:
    """The T + 1 points (1 − t/T, t/T), t = 0…T."""
    steps = np.arange(T + 1)
    return np.column_stack([(T - steps) / T, steps / T])


def simplex_points(d: int, T: int) -> Floats:
    """T points spread evenly over the simplex, whose coordinates are multiples of 1/T.

    The ith cuts [0, 1] at the fractional parts of i·√2, i·√3, i·√5, …, rounded to such multiples.
    As on `pickands_grid`, no k·x is rounded down where T divides k.
    """
    primes = islice((p for p in count(2) if all(p % q for q in range(2, p))), d - 1)
    cuts = np.sort((np.outer(np.arange(1, T + 1), np.sqrt(list(primes))) % 1 * T).round())
    return np.diff(cuts, prepend=0, append=T) / T


def quarter_circle(T: int) -> Floats:
    """The T + 1 points (cos θ, sin θ), θ = πt/2T, with exact zeros on the axes."""
    sines = np.sin(np.linspace(0, np.pi / 2, T + 1))
    return np.column_stack([sines[::-1], sines])
