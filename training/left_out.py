"""How the network fares on each construction when it was trained without it."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS
from stdfsim.estimators.neural.features import curves
from stdfsim.estimators.neural.posterior import posterior
from training.fit import Weights, fit
from training.prior import SHARES, draw_distribution
from training.simulation import SEED, Examples, flag, generator, simulate

_N, _DISTRIBUTIONS, _REPLICATES = 1000, 40, 25
_POINTS = pickands_grid(30)[1:-1]
_MIDDLE = len(_POINTS) // 2


class Trial(NamedTuple):
    """Fresh samples of one distribution, and the mean errors of the rivals on them."""

    truth: Floats
    curves: list[tuple[Floats, Floats]]
    best_k: float
    auto: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.left_out", description=__doc__)
    parser.add_argument("--rounds", type=int, default=4, help="of 50,000 distributions each")
    parser.add_argument(
        "--steps", type=int, default=2000, help="of the optimiser, for each network"
    )
    parser.add_argument("--cache", type=Path, help="as for python -m training")
    given = parser.parse_args()

    examples = simulate(given.rounds, SEED, given.cache)
    whole = fit(examples, given.steps, SEED, lambda _: None)
    print("The best k's error; auto's over it; and then, trained on it and with it left out,")
    print("the network's error over the best k's, its coverage, and how often that is under 0.8.")
    for construction in SHARES:
        # A distribution that has it as a part is left out too.
        kept = examples.used & flag(construction) == 0
        others = Examples(*(array[kept] for array in examples))
        without = fit(others, given.steps, SEED, lambda _: None)
        trials = _trials(construction)
        best_k = np.mean([trial.best_k for trial in trials])
        auto = np.mean([trial.auto for trial in trials]) / best_k
        figures = auto, *_scores(whole, trials), *_scores(without, trials)
        print(
            f"{construction:14} {best_k:.4f}", *(f"{figure:.2f}" for figure in figures), flush=True
        )


def _trials(construction: str) -> list[Trial]:
    rng, trials = generator(SEED, f"trials of {construction}", 0), []
    rivals = [{"name": "empirical", "k": {"from": 15, "step": 15}}, "auto"]
    for _ in range(_DISTRIBUTIONS):
        distribution = draw_distribution(construction, _N, rng)[0]
        truth = distribution.stdf(*_POINTS.T)
        samples = [Sample(distribution.draw(_N).T) for _ in range(_REPLICATES)]
        errors = (
            np.mean([abs(rival.evaluate(s, _POINTS) - truth) for s in samples], axis=(0, 2)).min()
            for rival in map(ESTIMATORS.build, rivals)
        )
        trials.append(Trial(truth, [curves(sample) for sample in samples], *errors))
    return trials


def _scores(weights: Weights, trials: list[Trial]) -> tuple[float, float, float]:
    """The total error over the best k's, the coverage at (½, ½), and how often it is poor."""
    weights = {name: array.astype(np.float32) for name, array in weights.items()}
    error, coverage = 0.0, []
    for trial in trials:
        answers = [posterior(weights, *read) for read in trial.curves]
        error += np.mean([abs(answer.estimate(_POINTS) - trial.truth) for answer in answers])
        lower, upper = np.hstack([answer.interval(_POINTS[[_MIDDLE]], 0.95) for answer in answers])
        truth = trial.truth[_MIDDLE]
        coverage.append(np.mean((lower - 1e-12 <= truth) & (truth <= upper + 1e-12)))
    ratio = error / sum(trial.best_k for trial in trials)
    return ratio, float(np.mean(coverage)), float(np.mean(np.less(coverage, 0.8)))


if __name__ == "__main__":
    main()
