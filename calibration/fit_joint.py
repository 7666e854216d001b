"""Fit the constants of `stdfsim.inference.joint.extrapolation`: python -m calibration.fit_joint.

It needs the `data` extra, and takes about two minutes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from calibration.cases import cases
from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.anchors import Routes
from stdfsim.inference.joint.extrapolation import (
    FITTED,
    Constants,
    Diagonal,
    log_ends,
    log_probability,
)
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.study.metrics.joint import true_probability

REPLICATES = {300: 60, 1000: 120, 3000: 40, 10_000: 30, 100_000: 8}
# In units of 2/n, or of 0.002 up to n = 3000. The last two need an exact truth.
POINTS = np.array([[1, 1], [4, 4], [1, 10], [0.1, 0.1], [25, 0.05]])
POINT_WEIGHTS = np.array([3, 1, 1, 1, 1])
SHARES = {"dependent": 0.3, "independent": 0.25, "real": 0.4, "growing": 0.05}
COVERAGE, WIDEST = 0.95, 0.43  # the width is for χ(0.002) from 1000 rows
# Without the bounds on `slope_drift` and `box_cox_power`, nearly every lower end would be 0.
HIGHEST = Constants(2, 2, 1, 5, 5, 2, 2, 2, 1, 1.5, 12)._asdict()
OF_ESTIMATE, OF_INTERVAL = Constants._fields[:7], Constants._fields[7:]


class Trials(NamedTuple):
    """One entry for each sample and point. The truth is P(both) over the rarer margin."""

    routes: Routes
    diagonal: Diagonal
    anchor_rows: Floats
    truth: Floats
    cells: list[tuple[str, int, int]]  # group, n and point
    cell: np.ndarray


def simulate() -> Trials:
    entries, cell = [], []
    cells: dict[tuple[str, int, int], int] = {}
    for index, (group, _, model) in enumerate(cases()):
        exact = group in ("dependent", "independent")
        for n, replicates in REPLICATES.items():
            if not exact and n > 3000:
                continue
            p = POINTS[: None if exact else 3] * 2 / (n if n > 3000 else 1000)
            truth, rng = true_probability(model, p), np.random.default_rng([index, n])
            for _ in range(replicates):
                tail = joint_tail(Sample(model.sample(n, rng)))
                known = (*tail.diagonal, tail.anchor_rows, truth / p.min(axis=1))
                entries.append(np.broadcast_arrays(*tail.anchors.routes(p), *known))
                cell += [cells.setdefault((group, n, j), len(cells)) for j in range(len(p))]
    *fields, anchor_rows, truths = np.hstack(entries)
    split = len(Routes._fields)
    routes, diagonal = Routes(*fields[:split]), Diagonal(*fields[split:])
    return Trials(routes, diagonal, anchor_rows, truths, list(cells), np.array(cell))


def by_cell(trials: Trials, values: Floats) -> Floats:
    return np.bincount(trials.cell, values) / np.bincount(trials.cell)


def errors(trials: Trials, c: Constants) -> tuple[Floats, Floats]:
    """The mean absolute error in each cell, and that of the logarithm, which is capped."""
    logs = log_probability(trials.routes, trials.diagonal, c) - trials.routes.log_rarer
    ratio = np.minimum(abs(logs - np.log(np.maximum(trials.truth, 1e-300))), 3)
    return by_cell(trials, abs(np.exp(logs) - trials.truth)), by_cell(trials, ratio)


def intervals(trials: Trials, value: Floats, c: Constants) -> tuple[Floats, Floats]:
    """The coverage and the mean width in each cell."""
    ends = log_ends(value, trials.routes, trials.diagonal, trials.anchor_rows, 1.96, c=c)
    lower, upper = np.exp(ends - trials.routes.log_rarer)
    covered = (lower <= trials.truth + 1e-12) & (trials.truth <= upper + 1e-12)
    return by_cell(trials, covered), by_cell(trials, upper - lower)


def minimise(loss: Callable[[Constants], float], c: Constants, names: tuple[str, ...]) -> Constants:
    def at(values: Floats) -> Constants:
        return c._replace(**dict(zip(names, values.tolist(), strict=True)))

    # Coverage is a step function of the constants, so the search uses no gradient.
    bounds = [(0, HIGHEST[name]) for name in names]
    best = differential_evolution(
        lambda x: loss(at(x)), bounds, popsize=8, maxiter=40, tol=1e-3, polish=False, rng=0
    )
    return at(best.x.round(2))


def fit(trials: Trials) -> Constants:
    weights = np.array([POINT_WEIGHTS[j] * (2 if n == 1000 else 1) for _, n, j in trials.cells])
    groups = np.array([group for group, _, _ in trials.cells])
    weights = weights * [SHARES[group] / weights[groups == group].sum() for group in groups]
    # Return periods need the right order of magnitude too. A table's truth is often 0.
    of_model = groups != "real"

    def error(c: Constants) -> float:
        absolute, relative = errors(trials, c)
        return 100 * float(weights @ (absolute + 0.03 * relative * of_model))

    c = minimise(error, FITTED, OF_ESTIMATE)
    value = log_probability(trials.routes, trials.diagonal, c)

    headline = np.array([(n, j) == (1000, 0) for _, n, j in trials.cells])

    def width(c: Constants) -> float:
        coverage, widths = intervals(trials, value, c)
        coverage[groups == "growing"] = 1  # No interval can hold what no sample shows.
        shortfall, excess = np.maximum(COVERAGE - coverage, 0), np.maximum(widths - WIDEST, 0)
        return 10 * float(weights @ (widths + 20 * shortfall + 100 * excess * headline))

    return minimise(width, c, OF_INTERVAL)


def show(trials: Trials, c: Constants) -> None:
    value = log_probability(trials.routes, trials.diagonal, c)
    figures = np.array([*errors(trials, c), *intervals(trials, value, c)])
    print("On the cases of the fit: group, n, point, error, error of the log, coverage, width")
    for (group, n, j), row in zip(trials.cells, figures.T, strict=True):
        print(f"{group:12}{n:7}  {POINTS[j]!s:14}", *(f"{figure:6.3f}" for figure in row))
    print(c)


if __name__ == "__main__":
    simulated = simulate()
    show(simulated, fit(simulated))
