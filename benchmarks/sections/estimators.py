"""The estimators by themselves, in this process."""

from copy import copy
from functools import partial
from itertools import cycle

import numpy as np

import stdfsim
from benchmarks.baselines import INNER, student2
from benchmarks.measures import Effort, judge, show
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS, Estimator

_RNG = np.random.default_rng(0)


def estimators(effort: Effort) -> None:
    """each alone, at 29 points of a ranked sample of n = 1000"""
    samples = cycle([Sample(student2(1000, _RNG).T) for _ in range(50)])

    def alone(estimator: Estimator) -> None:
        sample = copy(next(samples))
        sample._shared = {}  # or the next call would find its ρ̂ or its fit done
        estimator.evaluate(sample, INNER)

    chosen = {}
    for family in ESTIMATORS:
        settings = {"k": list(range(30, 1000, 50))} if "k" in family.setting_names() else {}
        label = family.name + " at 20 values of k" * bool(settings)
        chosen[label] = partial(alone, ESTIMATORS.build({"name": family.name, **settings}))
    rounds = [[effort.timed(work, 0.05) for work in chosen.values()] for _ in effort.rounds(5)]
    for label, seconds in zip(chosen, np.array(rounds).T, strict=True):
        show(label, 1e6 * seconds, "µs")

    model = stdfsim.make_model("student", nu=2)

    def replicate(name: str) -> float:
        estimator = ESTIMATORS.build(name)
        return effort.timed(
            lambda: estimator.evaluate(Sample(model.sample(1000, _RNG)), INNER), 0.3
        )

    ratios = [replicate("neural") / replicate("auto") for _ in effort.rounds(5)]
    judge("to draw, rank and estimate: neural over auto", ratios, "×", "≤", 2)


def every_k(effort: Effort) -> None:
    """k: all at 29 points, from n = 1000 to 10,000"""
    samples = [Sample(student2(effort.size(n), _RNG).T) for n in (1000, 10_000)]
    for name, target in (("kernel", 15), ("beta", 40)):
        evaluate = ESTIMATORS.build(name).evaluate
        rounds = [
            [effort.timed(partial(evaluate, sample, INNER), 0.3) for sample in samples]
            for _ in effort.rounds(3)
        ]
        small, large = np.array(rounds).T
        show(f"{name} at n = 1000", 1e3 * small, "ms")
        judge(f"{name} at n = 10,000, over that", large / small, "×", "≤", target)
