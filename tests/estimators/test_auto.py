import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import rankdata

import stdfsim
from stdfsim.arrays import pickands_grid
from stdfsim.counting.hazard import deficits
from stdfsim.counting.sample import Sample
from stdfsim.estimators.auto import near_independence

GRID = pickands_grid(30)


def samples(name, n, count, **parameters):
    model, rng = stdfsim.make_model(name, **parameters), np.random.default_rng(0)
    return model, [model.sample(n, rng) for _ in range(count)]


def mean_error(model, data, x, *estimator, **settings):
    errors = [abs(stdfsim.estimate(d, x, *estimator, **settings) - model.stdf(x)) for d in data]
    return np.mean(errors, axis=(0, -1)).min()


@pytest.mark.parametrize("x", [[0.5, 0.5], [0.2, 0.8], [0.3, 0.3, 0.4], [0.7, 0.3, 0]])
def test_deficits_are_those_of_the_literal_survival_function(x):
    n, ends, x = 20_000, np.array([0.25, 0.5, 1]), np.array(x)
    data = samples("student", n, 1, nu=3, d=len(x))[1][0]
    scores = -np.log(1 - (rankdata(-data, axis=0) - 0.5) / n)
    times = np.r_[0, ends] / max(x.max(), 0.5)
    survival = [(scores > time * x).all(axis=1).mean() for time in times]
    expected = 1 + np.diff(np.log(survival)) / np.diff(times)
    # The kernel counts the row at each boundary in part.
    assert_allclose(deficits(Sample(data), x[None], ends)[0], expected, atol=6e-4)


@given(st.integers(2, 400), st.sampled_from([-100, -1, 0, 1, 100]), st.integers(0, 99))
def test_it_is_a_pickands_function_that_treats_the_columns_alike(n, slope, seed):
    data = np.random.default_rng(seed).normal(size=(n, 2)) @ [[1, slope], [0, 1]]
    x = pickands_grid(97)
    values = stdfsim.estimate(data, x, "auto")
    assert (np.diff(values, 2) >= -1e-9).all()
    assert ((x.max(axis=1) - 1e-12 <= values) & (values <= 1 + 1e-12)).all()
    assert_allclose(stdfsim.estimate(data[:, ::-1], 3 * x[:, ::-1], "auto"), 3 * values, atol=0.01)


@pytest.mark.parametrize("d", [2, 4])
def test_complete_dependence_and_independence(d):
    noise = np.random.default_rng(0).random((2000, d))
    assert stdfsim.estimate(noise[:, [0] * d], np.ones(d), "auto") == pytest.approx(1, abs=0.03)
    assert stdfsim.estimate(noise, np.ones(d), "auto") == pytest.approx(d, rel=0.03)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("husler_reiss", {"lam": 0.8}), ("archimax", {"generator": "mixed"}), ("bpii", {"beta": 3})],
)
def test_it_beats_the_best_threshold(name, parameters):
    model, data = samples(name, 1000, 100, **parameters)
    best = mean_error(model, data, GRID, "empirical", k=range(30, 600, 30))
    assert mean_error(model, data, GRID, "auto") < best


@pytest.mark.parametrize(("d", "x"), [(2, GRID), (3, [[1, 1, 1], [1, 2, 3]])])
def test_its_error_falls_with_n(d, x):
    sizes = {1_000: 40, 10_000: 20, 100_000: 8}
    errors = [mean_error(*samples("bpii", n, N, beta=3, d=d), x, "auto") for n, N in sizes.items()]
    assert errors == sorted(errors, reverse=True)


def test_near_independence_is_noticed():
    def share(name, **parameters):
        data = samples(name, 1000, 50, **parameters)[1]
        return np.mean([near_independence(Sample(sample)) for sample in data])

    assert share("gaussian", theta=0.5) > 0.75
    assert share("gaussian", theta=0.3, d=3) > 0.75
    assert share("student", nu=2) < 0.2
