"""Fit the shrinkage of the conditional extremes model: python -m calibration.fit_conditional.

It then shows what the intervals cover on the same cases, by which their widening was set. It needs
the `data` extra, and takes about five minutes.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from calibration.cases import cases
from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.conditional import Shrinkage
from stdfsim.inference.joint.copula import conditional_copula
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.study.metrics.joint import true_probability

ROWS, P, REPLICATES = 1000, 0.002, 30
# Errors are weighed against these, for one, half and all of the columns.
USUAL = {
    "dependent": [0.09, 0.09, 0.07],
    "independent": [0.06, 0.07, 0.03],
    "real": [0.1, 0.14, 0.07],
}


class Case(NamedTuple):
    group: str
    samples: list[Sample]
    p: Floats
    places: np.ndarray  # m − 1, for one, half and all of the columns
    truth: Floats

    @property
    def unit(self) -> Floats:
        return np.array([self.truth[0], P, P])


def simulate() -> list[Case]:
    found = []
    for index, (group, _, model) in enumerate(cases(several=True)):
        d, rng = model.dimension, np.random.default_rng(index)
        counts = np.array([1, (d + 1) // 2, d])
        samples = [Sample(model.sample(ROWS, rng)) for _ in range(REPLICATES)]
        truth = true_probability(model, np.full((3, d), P), counts)
        found.append(Case(group, samples, np.full(d, P), counts - 1, truth))
    return found


def by_group(trials: list[Case], figures: list[Floats]) -> Floats:
    groups = np.array([case.group for case in trials])
    return np.array([np.mean(figures, axis=1)[groups == group].mean(axis=0) for group in USUAL])


def errors(trials: list[Case], shrinkage: Shrinkage) -> Floats:
    figures = []
    for case in trials:
        copulas = (conditional_copula(sample.ranks, 600, shrinkage) for sample in case.samples)
        values = np.array([copula.at_least(case.p)[case.places] for copula in copulas])
        figures.append(abs(values - case.truth) / case.unit)
    return by_group(trials, figures)


def fit(trials: list[Case]) -> Shrinkage:
    def loss(x: Floats) -> float:
        return float(((errors(trials, Shrinkage(*x)) / list(USUAL.values())) ** 2).mean())

    start = np.array([0.8, 0.3, 0.8])
    options = {"maxfev": 35, "initial_simplex": [start, *(start + 0.15 * np.eye(3))]}
    bounds = [(0, 1), (0, 0.55), (0.6, 1)]
    best = minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=options)
    return Shrinkage(*best.x.round(2).tolist())


def intervals(trials: list[Case]) -> Floats:
    """The coverage and the width with the constants that are in the package."""
    figures = []
    for case in trials:
        ends = np.array(
            [at_least(sample, case.p, 0.95)[1:, case.places] for sample in case.samples]
        )
        covered = (ends[:, 0] <= case.truth) & (case.truth <= ends[:, 1])
        figures.append(np.hstack([covered, (ends[:, 1] - ends[:, 0]) / case.unit]))
    return by_group(trials, figures)


if __name__ == "__main__":
    simulated = simulate()
    print(fitted := fit(simulated))
    print("On the cases of the fit, for one, half and all: errors, coverages, widths")
    table = np.hstack([errors(simulated, fitted), intervals(simulated)])
    for name, row in zip(USUAL, table, strict=True):
        print(f"{name:12}", row.round(3))
