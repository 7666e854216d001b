"""Fit the network to examples, with JAX and Optax."""

import os
from collections.abc import Callable, Iterator
from statistics import NormalDist
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from stdfsim.estimators.neural.features import CAPACITY, RAYS, TAIL_BINS, features
from stdfsim.estimators.neural.network import BLOCKS, LEVELS, OUTPUTS, forward
from training.simulation import Examples, generator

# Sums are split by thread, so the weights would otherwise depend on the number of cores.
os.environ["PJRT_NPROC"] = "1"

Weights = dict[str, Any]

_WIDTH = 128
_BATCH = 1024
_RATE, _DECAY = 2e-3, 0.15

_TAILS = (1 - np.array(LEVELS, np.float32)) / 2
# The outer quantiles have a far smaller loss, and would otherwise be neglected.
_LEVEL_WEIGHTS = np.array([NormalDist().pdf(NormalDist().inv_cdf(p)) ** -0.7 for p in _TAILS], "f4")


def fit(examples: Examples, steps: int, seed: int, report: Callable[[str], None]) -> Weights:
    """The weights, rounded to half precision as they are shipped."""
    rng = generator(seed, "fit", 0)
    batches = _batches(examples, rng)
    centre = np.mean([next(batches)[0] for _ in range(20)], axis=(0, 1)).astype(np.float16)
    weights = _initial(len(centre), rng)
    rate = optax.join_schedules(
        [optax.linear_schedule(0, _RATE, 100), optax.linear_schedule(_RATE, 0, steps - 100)], [100]
    )
    optimiser = optax.contrib.muon(rate, weight_decay=_DECAY, ns_steps=4, consistent_rms=0.2)

    @jax.jit
    def step(weights: Weights, state: Any, *batch: Any) -> tuple[Weights, Any, Any]:
        loss, gradient = jax.value_and_grad(lambda w: _loss(w | {"centre": centre}, *batch))(
            weights
        )
        change, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, change), state, loss

    state, losses = optimiser.init(weights), []
    for done in range(1, steps + 1):
        weights, state, loss = step(weights, state, *next(batches))
        losses.append(float(loss))
        if done % (steps // 10) == 0:
            report(f"step {done} of {steps}: loss {np.mean(losses[-(steps // 10) :]):.5f}")
    return {name: np.asarray(w, np.float16) for name, w in weights.items()} | {"centre": centre}


def _initial(inputs: int, rng: np.random.Generator) -> Weights:
    layers = {"input": (inputs, _WIDTH, 1.0), "output": (_WIDTH, OUTPUTS, 0.0)}
    for block in range(BLOCKS):
        for name, size in (("gate", 1.0), ("value", 1.0), ("mix", 0.3)):
            layers[f"{name}{block}"] = _WIDTH, _WIDTH, size
    weights = {}
    for name, (rows, columns, size) in layers.items():
        weights[name] = rng.normal(0, size / rows**0.5, (rows, columns)).astype(np.float32)
        weights[f"{name}_bias"] = np.zeros(columns, np.float32)
    return weights


def _batches(examples: Examples, rng: np.random.Generator) -> Iterator[tuple[Any, Any, Any]]:
    """Inputs, truths and weights without end. Each example also comes with its columns swapped."""
    count = len(examples.rows)
    pieces = [slice(start, start + 10_000) for start in range(0, count, 10_000)]
    inputs = np.concatenate(
        [
            features(examples.curves[piece, ::way], examples.rows[piece]).astype(np.float16)
            for way in (1, -1)
            for piece in pieces
        ]
    )
    truths = np.concatenate([examples.truth, examples.truth[:, ::-1]])
    importance = np.tile(_importance(examples), (2, 1))
    while True:
        order = rng.permutation(2 * count)
        for start in range(0, len(order) - _BATCH + 1, _BATCH):
            chosen = order[start : start + _BATCH]
            yield inputs[chosen], truths[chosen], importance[chosen]


def _importance(examples: Examples) -> np.ndarray:
    """The weight of each example's estimate, and of its intervals.

    Errors are judged against the best k's. That is small where n is large or the dependence
    strong, and large where the sample's top fifth is far from the limit. The intervals
    get only half of that last discount, since they have to cover there too.
    """
    middle, tail = len(RAYS) // 2, examples.rows[:, :TAIL_BINS]
    top = np.average(examples.curves[:, middle, :TAIL_BINS], axis=1, weights=tail).clip(0, 1)
    scale = (examples.rows.sum(axis=1) / 2000) ** 0.2 / np.sqrt(1.1 - top)
    nearness = 1 / (1 + ((top - examples.truth[:, RAYS[middle]]) / 0.4) ** 4)
    weights = np.column_stack([scale * nearness, scale * np.sqrt(nearness)])
    return weights / weights.mean(axis=0)


def _loss(weights: Weights, inputs: Any, truth: Any, importance: Any) -> Any:
    """The L¹ error of the estimate, plus the pinball loss of each end of each interval.

    A truth on a bound is moved past it. Answers are clipped, so they then reach the bound exactly.
    """
    deficits, margins = forward(weights, inputs.astype(jnp.float32), jnp)
    error = abs(deficits - jnp.where(truth < 1e-4, -0.02, truth)) @ (CAPACITY / CAPACITY.sum())

    centre, on_rays = jax.lax.stop_gradient(deficits[:, RAYS]), truth[:, RAYS]
    below = centre - jnp.where(on_rays < 0.01, -0.06, on_rays)
    above = jnp.where(on_rays > 0.99, 1.04, on_rays) - centre
    missed = jnp.stack([below, above], axis=1)[..., None] - margins
    pinball = (jnp.maximum(missed, 0) - _TAILS * missed) @ _LEVEL_WEIGHTS
    return (importance[:, 0] * error + importance[:, 1] * 0.03 * pinball.sum(1).mean(1)).mean()
