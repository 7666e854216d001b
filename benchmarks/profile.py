"""Where the time of a replicate goes: `python -m benchmarks.profile`."""

import time

import numpy as np

import stdfsim
from benchmarks import commands
from benchmarks.measures import show
from stdfsim.arrays import pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooled_rho
from stdfsim.estimators import ESTIMATORS

model, rng = stdfsim.make_model("student", nu=2), np.random.default_rng(0)
ring_agg, x = ESTIMATORS.build("ring_agg"), pickands_grid(30)[1:]


def stages() -> list[float]:
    """The clock between the steps of one replicate."""
    clock = [time.perf_counter()]
    data = model.sample(1000, rng)
    clock.append(time.perf_counter())
    sample = Sample(data)
    clock.append(time.perf_counter())
    pooled_rho(sample)
    clock.append(time.perf_counter())
    ring_agg.evaluate(sample, x)
    return [*clock, time.perf_counter()]


stages()  # compiles
rounds = []
for _ in range(3):
    steps = np.diff([stages() for _ in range(5000)]).mean(axis=0)
    rounds.append([*steps, commands.pace(1000, 12_000).seconds_each - steps.sum()])
names = "drawing", "ranking", "ρ̂", "the counts and their 29 medians", "the rest: seeds, rows, files"
for name, seconds in zip(names, np.array(rounds).T, strict=True):
    show(name, 1e6 * seconds, "µs", f"{seconds.sum() / np.sum(rounds):.0%}")
