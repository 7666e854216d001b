"""Fit the constants of the conditional extremes model: python -m calibration.fit_conditional.

The allowances are fitted to the shrinkage that is in the package. It needs the `data` extra, and
takes about three minutes.
"""

from itertools import product, starmap
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from calibration.cases import cases
from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.conditional import Shrinkage, shrinkage_weights
from stdfsim.inference.joint.copula import conditional_copula
from stdfsim.inference.joint.factor import rueger_bounds
from stdfsim.inference.joint.uncertainty import Allowances, Errors, within_groups
from stdfsim.study.metrics.joint import true_probability

ROWS, P, REPLICATES = 1000, 0.002, 30
# Errors are weighed against these, for one, half and all of the columns.
USUAL = {
    "dependent": [0.09, 0.09, 0.07],
    "independent": [0.06, 0.07, 0.03],
    "real": [0.1, 0.14, 0.07],
}
COVERAGE, WIDEST = np.array([0.95, 0.95, 0.9]), 0.37
RESOLUTION = 2e-7  # of a simulated truth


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
        ranked = (sample.ranks for sample in case.samples)
        copulas = (conditional_copula(r, 600, shrinkage_weights(r, shrinkage)) for r in ranked)
        values = np.array([copula.at_least(case.p)[case.places] for copula in copulas])
        figures.append(abs(values - case.truth) / case.unit)
    return by_group(trials, figures)


def fit(trials: list[Case]) -> Shrinkage:
    def loss(shrinkage: Shrinkage) -> float:
        return float(((errors(trials, shrinkage) / list(USUAL.values())) ** 2).mean())

    return min(starmap(Shrinkage, product((0.5, 0.6, 0.7, 0.8), (0.45, 0.55, 0.65))), key=loss)


def fit_allowances(trials: list[Case]) -> tuple[Allowances, Floats]:
    """With the coverage and the width in each group, as means over one, half and all."""
    rows, groups = [], []
    for case in trials:
        bounds = np.array(rueger_bounds(case.p))[:, case.places]
        for sample in case.samples[: REPLICATES // 2]:
            found, _ = within_groups(sample, [list(range(sample.d))], case.p, 0.95)
            rows.append([*np.array(found)[:, case.places], *bounds, case.truth, case.unit])
            groups.append(case.group)
    *parts, least, most, truth, unit = np.transpose(rows, (1, 0, 2))

    def figures(c: Allowances) -> Floats:
        lower, upper = np.clip(Errors(*parts).ends(1.96, c), least, most)
        covered = (lower - RESOLUTION <= truth) & (truth <= upper + RESOLUTION)
        each = np.array([covered, (upper - lower) / unit])
        return np.array([each[:, np.equal(groups, name)].mean(axis=(1, 2)) for name in USUAL])

    def loss(x: Floats) -> float:
        coverage, width = figures(Allowances(*x)).T
        misses = np.maximum(COVERAGE - coverage, 0) + np.maximum(width - WIDEST, 0)
        return float((width + 20 * misses).sum())

    # Coverage is a step function of the constants, so the search uses no gradient.
    ranges = [(1, 2), (0, 0.7), (0, 0.2), (0, 1)]
    best = differential_evolution(loss, ranges, popsize=10, maxiter=30, polish=False, rng=0)
    allowances = Allowances(*best.x.round(2).tolist())
    return allowances, figures(allowances)


if __name__ == "__main__":
    simulated = simulate()
    fitted, (allowed, of_intervals) = fit(simulated), fit_allowances(simulated)
    print(fitted, allowed, sep="\n")
    print("On the cases of the fit: errors for one, half and all; coverage; width")
    for name, row in zip(USUAL, np.hstack([errors(simulated, fitted), of_intervals]), strict=True):
        print(f"{name:12}", row.round(3))
