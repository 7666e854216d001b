"""Fit the constants of `auto` again, and compare the shipped ones: python -m calibration.fit_auto.

It changes no file. The models are of the families that the shipped constants were fitted to, but
the parameters of that fit were not kept. None of these models is on the leaderboard.
"""

import argparse
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from stdfsim.arrays import Floats
from stdfsim.counting.hazard import deficits
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS
from stdfsim.estimators.auto import estimator as auto
from stdfsim.estimators.auto.constants import FITTED, Constants, Scenario
from stdfsim.estimators.auto.scenarios import bin_ends, extrapolation, strength
from stdfsim.models import MODELS

REPLICATES = {100: 30, 300: 30, 1000: 40, 4000: 20, 20_000: 10, 100_000: 6}
_STUDENT = [(1, 0.4), (1.5, -0.2), (2, 0.8), (2.5, 0), (3, 0.6), (4, 0.2), (4, 0.85), (5, 0.5)]
_STUDENT += [(8, 0.4), (10, 0.8), (15, 0.6)]
_BURR = [(0.5, -0.5), (0.3, -1), (1, -2), (0.7, -0.7)]
TUNING: list[dict[str, Any]] = [
    *({"name": "student", "nu": nu, "theta": theta} for nu, theta in _STUDENT),
    *({"name": "logistic", "s": s} for s in (0.2, 0.4, 0.55, 0.7, 0.8, 0.9)),
    *({"name": "bpii", "beta": beta} for beta in (2.3, 2.6, 3.5, 4, 6)),
    *({"name": "archimax", "s": s} for s in (0.25, 0.45, 0.65, 0.85)),
    *({"name": "elliptical", "gamma": gamma, "rho": rho} for gamma, rho in _BURR),
    *({"name": "gaussian", "theta": theta} for theta in (0.2, 0.4, 0.65)),
    *({"name": "mixture", "p": p, "model": {"name": "bpii", "beta": 2.7}} for p in (0.4, 0.8)),
    {"name": "asymmetric_logistic", "s": 0.3, "psi": [0.8, 0.5]},
    {"name": "max_linear", "weights": [[3, 1, 1], [1, 2, 2]]},
    {"name": "frank", "theta": 4},
]


class Trials(NamedTuple):
    """All samples of one size."""

    n: int
    curves: Floats  # (models, replicates, rays, bins)
    truth: Floats  # (models, 1, rays)
    best_k: Floats  # each model's mean error of `empirical` at its best k
    strengths: np.ndarray


def simulate(n: int, replicates: int, seed: int) -> Trials:
    rays, curves, truth, best_k = auto.rays_for(2, n), [], [], []
    k = np.unique(np.geomspace(n**0.5 / 2, 0.9 * n, 25).round())
    empirical = ESTIMATORS.build({"name": "empirical", "k": k})
    for index, model in enumerate(map(MODELS.build, TUNING)):
        rng = np.random.default_rng([seed, n, index])
        samples = [Sample(model.sample(n, rng)) for _ in range(replicates)]
        curves.append([deficits(sample, rays.x, bin_ends(n)) for sample in samples])
        truth.append([model.stdf(rays.x)])
        errors = [abs(empirical.evaluate(sample, rays.x) - truth[-1]) for sample in samples]
        best_k.append(np.mean(errors, axis=(0, 2)).min())
    strengths = [[strength(c.sum(axis=0) / rays.capacity, n) for c in each] for each in curves]
    return Trials(n, *map(np.array, (curves, truth, best_k, strengths)))


def unprojected(trials: Trials, constants: Constants) -> Floats:
    """The estimates for all samples at once, without the convex projection, which is slow."""
    rays, n = auto.rays_for(2, trials.n), trials.n
    pooled = trials.curves.sum(axis=2) / rays.capacity
    weights, offset = np.empty(pooled.shape), np.empty(pooled.shape[:2])
    for twentieths in np.unique(trials.strengths).tolist():
        chosen = trials.strengths == twentieths
        weights[chosen], offset[chosen], _ = extrapolation(pooled[chosen], n, twentieths, constants)
    s = np.interp(np.vecdot(weights, pooled) + offset, rays.logistic, auto.LOGISTIC)[..., None]
    large, small = rays.x.max(axis=1), rays.x.min(axis=1)
    shape = 1 - large * (1 + (small / large) ** (1 / s)) ** s
    lift = offset * rays.capacity / shape.sum(axis=2)
    deficit = np.vecdot(trials.curves, weights[:, :, None]) + lift[..., None] * shape
    kernel = auto.smoother(n, len(rays.x) + 1, constants.bandwidth)
    return np.clip(1 - shape * (deficit @ kernel) / (shape @ kernel), large, 1)


def estimates(trials: Trials, constants: Constants) -> Floats:
    """As `auto` itself gives them."""
    rays, n = auto.rays_for(2, trials.n), trials.n
    fits = ([auto.fit_curves(c, rays, n, constants) for c in each] for each in trials.curves)
    return np.array([[auto.pickands(fit, n, constants)[1:-1] for fit in each] for each in fits])


def ratios(trials: Trials, values: Floats) -> Floats:
    return abs(values - trials.truth).mean(axis=(1, 2)) / np.maximum(trials.best_k, 1e-3)


def loss(ratio: Floats) -> float:
    """The mean log ratio, with little reward under 0.5 and a penalty past 0.9."""
    return float(np.mean(np.log(np.hypot(ratio, 0.5)) + np.log(np.maximum(ratio / 0.9, 1))))


def _numbers(constants: Constants) -> Iterator[float]:
    for scenario in constants.scenarios:
        yield from (np.exp(scenario.log_prior), *scenario[2:])
    yield from (constants.sharpness, *constants.noise, *constants.bandwidth)


def _constants(log_sizes: Floats) -> Constants:
    """Each keeps the sign of the shipped one, so that a scenario keeps its meaning."""
    numbers = np.copysign(np.exp(log_sizes), list(_numbers(FITTED)))
    scenarios = tuple(
        Scenario(shipped.name, float(np.log(prior)), *rest)
        for shipped, (prior, *rest) in zip(
            FITTED.scenarios, numbers[:-7].reshape(-1, 6).tolist(), strict=True
        )
    )
    sharpness, *rest = numbers[-7:].tolist()
    return Constants(scenarios, sharpness, tuple(rest[:4]), tuple(rest[4:]))


def fit(tuning: list[Trials], steps: int) -> tuple[Constants, Constants]:
    """The start, which is the shipped constants rounded to powers of 4, and the fit from there."""

    def objective(log_sizes: Floats) -> float:
        constants = _constants(log_sizes)
        return loss(np.array([ratios(each, unprojected(each, constants)) for each in tuning]))

    start = np.round(np.log(np.abs(list(_numbers(FITTED)))) / np.log(4)) * np.log(4)
    bounds = np.column_stack([start - 2, start + 2])
    found = minimize(objective, start, bounds=bounds, options={"maxiter": steps, "eps": 1e-5})
    return _constants(start), _constants(found.x)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m calibration.fit_auto", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a rough fit, in some seconds")
    sizes, steps = ({500: 8}, 8) if parser.parse_args().quick else (REPLICATES, 50)
    start, refitted = fit([simulate(n, count, seed=1) for n, count in sizes.items()], steps)
    for name, *numbers in refitted.scenarios:
        print(f"{name:15}", *(f"{number:8.3g}" for number in numbers))
    for name in Constants._fields[1:]:
        print(f"{name:15}", *(f"{number:8.3g}" for number in np.ravel(getattr(refitted, name))))

    fresh = [simulate(n, count, seed=2) for n, count in sizes.items()]
    print("\nOn fresh samples: the loss, and the geometric mean of the error over the best k's")
    print(f"{'':9}", *(f"{title:>7}" for title in ("loss", "all n", *sizes)))
    for name, constants in {"start": start, "refitted": refitted, "shipped": FITTED}.items():
        ratio = np.array([ratios(each, estimates(each, constants)) for each in fresh])
        logs = np.log(np.maximum(ratio, 0.1)).mean(axis=1)  # floored, as on the leaderboard
        figures = loss(ratio), np.exp(logs.mean()), *np.exp(logs)
        print(f"{name:9}", *(f"{figure:7.3f}" for figure in figures))


if __name__ == "__main__":
    main()
