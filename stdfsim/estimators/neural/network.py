"""The network: a residual perceptron with gated blocks. Training runs this same code in JAX."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from stdfsim.estimators.neural.features import GRID, RAYS

BLOCKS = 3
# The confidence levels at which it has learnt both ends of the interval.
LEVELS = (0.5, 0.8, 0.95, 0.99, 0.999)
OUTPUTS = len(GRID) + 2 * len(RAYS) * len(LEVELS)
_RUNNING_SUM = np.triu(np.ones((len(LEVELS), len(LEVELS)), np.float32))


def forward(weights: Mapping[str, Any], inputs: Any, xp: Any = np) -> tuple[Any, Any]:
    """The deficits (samples, grid), and the margins (samples, below or above, rays, levels)."""

    def layer(name: str, values: Any) -> Any:
        return values @ weights[name] + weights[f"{name}_bias"]

    def ramp(values: Any) -> Any:
        """Smooth and positive like softplus, but cheaper."""
        return (values + xp.sqrt(values * values + 1)) / 2

    state = layer("input", inputs - weights["centre"])
    for block in range(BLOCKS):
        scaled = state / xp.sqrt((state * state).mean(axis=-1, keepdims=True) + 1)
        gated = ramp(2 * layer(f"gate{block}", scaled)) * layer(f"value{block}", scaled)
        state = state + layer(f"mix{block}", gated)
    outputs = layer("output", state)
    steps = ramp(4 * outputs[..., len(GRID) :]).reshape(-1, 2, len(RAYS), len(LEVELS))
    return 0.4 + outputs[..., : len(GRID)].reshape(-1, len(GRID)) / 4, steps @ _RUNNING_SUM / 16


@cache
def released_weights(version: int) -> dict[str, np.ndarray]:
    with (files(__package__) / f"weights-{version}.npz").open("rb") as file:
        return {name: array.astype(np.float32) for name, array in np.load(file).items()}
