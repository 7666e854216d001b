"""What holds for every estimator and every sample."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from scipy.stats import rankdata

import stdfsim
from stdfsim.arrays import pickands_grid
from stdfsim.counting.pickands import nearest_pickands
from stdfsim.estimators import ESTIMATORS

every_estimator = pytest.mark.parametrize(
    "name", [e.name for e in ESTIMATORS if e.quantity == "stdf"]
)
BIVARIATE, LEAST_N = ("ring_aggc", "neural"), {"neural": 100}
COORDINATES = st.one_of(st.just(0.0), st.floats(1e-6, 50))


@st.composite
def cases(draw, name, ties=True):
    """Data, from countermonotone to comonotone, and points."""
    n, d = (
        draw(st.integers(LEAST_N.get(name, 2), 150)),
        2 if name in BIVARIATE else draw(st.integers(2, 4)),
    )
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    loadings = draw(
        arrays(float, d, elements=st.sampled_from([-1e3, 0, 1, 1e3]), fill=st.nothing())
    )
    data = rng.normal(size=(n, d)) + loadings * rng.normal(size=(n, 1))
    if ties and draw(st.booleans()):
        data = np.floor(data)
        data[0] = data.min(axis=0) - 1  # No column may be constant.
    return data, draw(arrays(float, (3, d), elements=COORDINATES, fill=st.nothing()))


@pytest.mark.filterwarnings("ignore:The rows look sorted")
@every_estimator
@given(st.data())
def test_bounds_and_invariance(name, source):
    data, x = source.draw(cases(name))
    values = stdfsim.estimate(data, x, name)
    assert (values >= x.max(axis=1) * (1 - 1e-12)).all()
    assert (values <= x.sum(axis=1) * (1 + 1e-12)).all()

    transformed = np.arcsinh(data) * np.arange(1, data.shape[1] + 1) - 5
    transformed[:, 0] = rankdata(data[:, 0]) ** 3
    assert_array_equal(stdfsim.estimate(transformed, x, name), values)
    for rows in (np.random.default_rng(0).permutation(len(data)), data[:, 1].argsort()):
        if name != "cfg":  # whose blocks are of neighbouring rows
            assert_array_equal(stdfsim.estimate(data[rows], x, name), values)
    assert_allclose(stdfsim.estimate(data, x[1], name)[..., 0], values[..., 1], rtol=1e-12)


@pytest.mark.parametrize("name", ["ring_agg", "ring_aggc", "tilde_agg", "peng", "kernel_agg"])
@given(st.data())
def test_homogeneity_and_the_order_of_columns(name, source):
    data, x = source.draw(cases(name, ties=False))
    values = stdfsim.estimate(data, x, name)
    assert_allclose(stdfsim.estimate(data, 8 * x, name), 8 * values)
    assert_allclose(stdfsim.estimate(data[:, ::-1], x[:, ::-1], name), values)


def test_the_order_of_tied_rows_does_not_pass_for_dependence():
    rng = np.random.default_rng(0)
    independent = rng.integers(0, 2, (4000, 2))
    # In order of appearance, the first tenth of each column's ones would be much the same rows.
    value = stdfsim.estimate(independent, [1, 1], "empirical", k=200)
    assert value == pytest.approx(2 - 200 / 4000, abs=0.05)


def check_projection(projected, values):
    """It is a Pickands function, and no other one lies on the side of `values`."""
    T = len(values) - 1
    t, curvature = np.linspace(0, 1, T + 1), np.diff(np.eye(T + 1), 2, axis=0)
    floor = np.maximum(t, 1 - t)
    assert (curvature @ projected >= -1e-9).all()
    assert ((floor - 1e-12 <= projected) & (projected <= 1 + 1e-12)).all()
    residual = values - projected
    furthest = linprog(-residual, -curvature, np.zeros(T - 1), bounds=[(low, 1) for low in floor])
    assert residual @ (furthest.x - projected) <= 1e-8


@given(cases("ring_aggc"), st.sampled_from([2, 7, 30]), st.booleans())
def test_ring_aggc_is_the_nearest_pickands_function(case, T, clip):
    data, grid = case[0], pickands_grid(T)
    convex = stdfsim.estimate(data, grid, "ring_aggc", T=T, clip=clip)
    check_projection(convex, stdfsim.estimate(data, grid, "ring_agg", clip=clip))
    between = stdfsim.estimate(data, grid[1:] + grid[:-1], "ring_aggc", T=T, clip=clip)
    assert_allclose(between, convex[1:] + convex[:-1])


def test_the_projection_where_many_constraints_bind_at_once():
    """SciPy 1.17's nnls alone is wrong on about one in a hundred of these."""
    model = stdfsim.make_model("max_linear", weights=[[1, 1, 3], [4, 1, 1]])
    rng, grid = np.random.default_rng(0), pickands_grid(30)
    for _ in range(500):
        values = stdfsim.estimate(model.sample(100, rng), grid)
        check_projection(nearest_pickands(values), values)


@given(arrays(float, st.integers(3, 60), elements=st.floats(-1, 3)))
def test_the_projection_of_any_values(values):
    check_projection(nearest_pickands(values), values)
