import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.arrays import pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS

GRID = pickands_grid(120)
NEURAL = ESTIMATORS.build("neural")
SAMPLES = st.builds(
    lambda n, slope, seed: np.random.default_rng(seed).standard_t(3, (n, 2)) @ [[1, slope], [0, 1]],
    st.integers(100, 2000),
    st.sampled_from([-1e6, -1, 0, 0.5, 2, 1e6]),
    st.integers(0, 99),
)


@given(SAMPLES)
def test_it_is_a_pickands_function_that_treats_the_columns_alike(data):
    values, lower, upper = np.vstack(NEURAL.own_interval(Sample(data), GRID, 0.9))
    assert (np.diff(values, 2) > -1e-12).all()
    assert_allclose(values[[0, -1]], 1)
    assert (
        np.diff([GRID.max(axis=1), lower, values, upper, GRID.sum(axis=1)], axis=0) > -1e-12
    ).all()
    mirrored = np.vstack(NEURAL.own_interval(Sample(data[:, ::-1]), 4 * GRID[:, ::-1], 0.9))
    assert_allclose(mirrored / 4, [values, lower, upper], atol=1e-6)


@given(SAMPLES)
def test_intervals_are_nested_at_any_level(data):
    sample, x = Sample(data), np.array([[1, 1], [0.2, 3], [1, 1e-5], [0, 2], [0, 0]])
    levels = [1e-9, 0.3, 0.5, 0.9, 0.95, 0.999, 0.9999, 1 - 1e-12]
    _, lower, upper = np.hstack([NEURAL.own_interval(sample, x, level) for level in levels])
    assert (np.diff(lower, axis=0) <= 0).all()
    assert (np.diff(upper, axis=0) >= 0).all()
    assert upper[-1, 0] > lower[-1, 0]
    assert_allclose([lower[:, 3:], upper[:, 3:]], np.broadcast_to([2, 0], (2, len(levels), 2)))


@pytest.mark.parametrize("n", [100, 3000, 100_000])
@pytest.mark.parametrize(("slope", "truth"), [(1e9, 1), (0, 2), (-1e9, 2)])
def test_the_extremes_of_dependence(n, slope, truth):
    data = np.random.default_rng(0).normal(size=(n, 2)) @ [[1, slope], [0, 1]]
    value, lower, upper = np.ravel(NEURAL.own_interval(Sample(data), np.ones((1, 2)), 0.95))
    assert value == pytest.approx(truth, abs=0.05)
    assert lower <= truth <= upper


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("student", {"nu": 3, "theta": 0.2}),
        ("asymmetric_logistic", {"s": 0.3, "psi": [0.4, 0.9]}),
        ("gaussian", {"theta": 0.4}),
    ],
)
def test_it_beats_the_best_k_and_its_interval_covers(name, parameters):
    model, rng = stdfsim.make_model(name, **parameters), np.random.default_rng(0)
    samples, x = [Sample(model.sample(1000, rng)) for _ in range(60)], pickands_grid(10)[1:-1]
    truth, empirical = model.stdf(x), ESTIMATORS.build({"name": "empirical", "k": [15, 50, 150]})
    values, lower, upper = np.hstack([NEURAL.own_interval(sample, x, 0.95) for sample in samples])
    best = np.mean([abs(empirical.evaluate(s, x) - truth) for s in samples], axis=(0, 2)).min()
    assert abs(values - truth).mean() < 0.8 * best
    assert np.mean((lower - 1e-12 <= truth) & (truth <= upper + 1e-12)) > 0.9
    assert np.mean(upper - lower) < 0.13


def test_sizes_and_dimensions_outside_its_training():
    data = stdfsim.make_model("logistic", s=0.5, d=3).sample(150_000, np.random.default_rng(0))
    with pytest.raises(InputError, match="two columns, not 3"):
        stdfsim.estimate(data[:200], [1, 1, 1], "neural")
    with pytest.raises(InputError, match="n ≥ 100, not n = 99"):
        stdfsim.estimate(data[:99, :2], [1, 1], "neural")
    with pytest.warns(UserWarning, match="up to 100,000 rows"):
        value = stdfsim.estimate(data[:, :2], [1, 1], "neural")
    assert value == pytest.approx(2**0.5, abs=0.02)


def test_the_version_is_always_part_of_the_definition():
    pinned = ESTIMATORS.build({"name": "neural", "version": 1})
    assert NEURAL.definition() == NEURAL.spec() == pinned.definition()
    assert pinned.definition() == {"name": "neural", "version": 1}
    with pytest.raises(InputError, match="no weights of version 2, only of 1"):
        ESTIMATORS.build({"name": "neural", "version": 2})


def test_it_runs_without_the_training_framework():
    code = (
        "import sys; sys.modules.update(jax=None, optax=None, training=None)\n"
        "import numpy, stdfsim\n"
        "stdfsim.estimate(numpy.random.default_rng(0).random((100, 2)), [1, 1], 'neural')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_on_a_series_its_interval_gives_way_to_the_blocks():
    rows = stdfsim.make_model("student", nu=2).sample(400, np.random.default_rng(0))
    data = np.repeat(rows, 10, axis=0)
    own, blocks = (
        np.ptp(stdfsim.confidence_interval(data, [1, 1], "neural", series=series))
        for series in (False, True)
    )
    assert blocks > 1.3 * own
