"""Samples follow the exact distributions."""

import numpy as np
import pytest
from scipy.stats import binom

from stdfsim.models import MODELS
from tests.models import exact

N = 200_000


def test_every_family_is_tested():
    # A population's distribution is its table.
    families = {family.name for family in MODELS} - {"population"}
    assert {entry["name"] for entry in exact.MODELS} == families


@pytest.mark.parametrize("entry", exact.MODELS, ids=exact.label)
def test_margins_and_joint_law(entry):
    model, distribution, rng = (
        MODELS.build(entry),
        exact.distribution_of(**entry),
        np.random.default_rng(1),
    )
    d, shares = model.dimension, [0.1, 0.5, 0.8, 0.95, 0.995]
    # The levels come from another sample, so that each count is binomial.
    steps = np.quantile(model.sample(5000, rng), shares)
    alone = [np.where(np.arange(d) == j, step, np.inf) for j in range(d) for step in steps[::2]]
    data = model.sample(N, rng)
    assert data.shape == (N, d)
    for levels in [*alone, *np.outer(steps, np.ones(d)), *rng.choice(steps, (8, d))]:
        low, high = binom.interval(1 - 1e-5, N, float(distribution.union(levels.tolist())))
        assert low <= np.any(levels[:, None] < data.T, axis=0).sum() <= high, levels


@pytest.mark.parametrize(
    "entry",
    [
        {"name": "logistic", "s": 1e-300},
        {"name": "logistic", "s": 1 - 1e-15, "d": 100},
        {"name": "archimax", "s": 1e-12},
        {"name": "asymmetric_logistic", "s": 1e-9, "psi": [0, 1]},
        {"name": "husler_reiss", "lam": 1e-9},
        {"name": "husler_reiss", "lam": 100},
        {"name": "student", "nu": 0.1},
        {"name": "student", "nu": 1e6, "theta": -0.999999},
        {"name": "student", "nu": 2, "theta": 0.999999},
        {"name": "student", "nu": 2, "theta": -0.01, "d": 100},
        {"name": "bpii", "beta": 2.05},
        {"name": "bpii", "beta": 1e6},
        {"name": "elliptical", "gamma": 20, "rho": -100},
        {"name": "elliptical", "gamma": 1e-6},
        {"name": "elliptical", "rho": -0.01},
        {"name": "negative_logistic", "dep": 0.001},
        {"name": "negative_logistic", "dep": 1e6},
        {"name": "bilogistic", "alpha": 0.001, "beta": 1 - 1e-12},
        {"name": "dirichlet", "alpha": 0.001, "beta": 1e6},
        {"name": "clayton", "theta": 0.001},
        {"name": "clayton", "theta": 1000},
        {"name": "frank", "theta": 0.001},
        {"name": "frank", "theta": -300},
        {"name": "huser_wadsworth", "delta": 0.99, "theta": -0.99},
        {"name": "huser_wadsworth", "delta": 0.500001, "theta": 0.99},
        {"name": "noisy", "model": {"name": "student", "nu": 0.1}, "alpha": 1.001, "scale": 1e6},
    ],
    ids=exact.label,
)
def test_extreme_parameters_give_finite_untied_samples_and_a_valid_l(entry):
    model = MODELS.build(entry)
    d = model.dimension
    data = model.sample(20_000 // d, np.random.default_rng(2))
    assert np.isfinite(data).all()
    assert len(np.unique(data[:, 0])) > 0.999 * len(data)
    x = np.array([np.ones(d), np.r_[0.2, np.ones(d - 1)], np.r_[1e-200, np.ones(d - 1)]])
    assert (x.max(axis=1) - 1e-9 <= model.stdf(x)).all()
    assert (model.stdf(x) <= x.sum(axis=1) + 1e-9).all()
