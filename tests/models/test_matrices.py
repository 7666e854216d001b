"""Models that a correlation matrix or a variogram describes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim import make_model
from stdfsim.models import MODELS
from tests.models import exact
from tests.models.test_truth import points_for


def test_l_in_three_dimensions():
    x, student = points_for(3), exact.MATRICES[0]
    distribution = exact.distribution_of(**student)
    assert_allclose(
        MODELS.build(student).stdf(x), [distribution.tail(p, 1e8) for p in x], rtol=1e-4
    )
    expected = [exact.variogram_stdf(point, exact.VARIOGRAM) for point in x]
    model = make_model("husler_reiss", variogram=exact.VARIOGRAM)
    assert_allclose(model.stdf(x), expected, rtol=1e-5)
    assert model.stdf(x[2]) == model.stdf(x)[2]


@pytest.mark.slow
@pytest.mark.parametrize("d", [5, 10, 30])
@pytest.mark.parametrize(("nu", "theta"), [(0.1, 0.5), (1, 0), (3, 0.5), (30, 0.9)])
def test_the_stated_accuracy(nu, theta, d):
    x = np.array([np.ones(d), np.arange(d) % 3 + 1])
    expected = make_model("student", nu=nu, theta=theta, d=d).stdf(x)
    values = make_model("student", nu=nu, correlation=theta + (1 - theta) * np.eye(d)).stdf(x)
    assert (abs(values - expected) <= 5e-4 * x.sum(axis=1)).all()


def test_a_variogram_of_points_on_a_line():
    """Its covariance has rank 1. A column's maximum is Gumbel, with mean log L(1, …, 1) + γ."""
    sites = np.arange(6) / 2
    model = make_model("husler_reiss", variogram=np.subtract.outer(sites, sites) ** 2)
    pair = make_model("husler_reiss", lam=0.25).stdf([1, 1])
    assert model.stdf(np.ones(6)) == pytest.approx(1 + 5 * (pair - 1), abs=1e-4)
    maxima = model.sample(20_000, np.random.default_rng(0)).max(axis=1)
    assert maxima.mean() == pytest.approx(np.log(1 + 5 * (pair - 1)) + np.euler_gamma, abs=0.03)


@pytest.mark.parametrize(
    ("name", "matrix", "number"),
    [
        ("student", {"nu": 2, "correlation": [[1, -0.3], [-0.3, 1]]}, {"nu": 2, "theta": -0.3}),
        ("gaussian", {"correlation": [[1, 0.6], [0.6, 1]]}, {"theta": 0.6}),
        ("husler_reiss", {"variogram": [[0, 9], [9, 0]]}, {"lam": 1.5}),
    ],
)
def test_two_rows_are_the_bivariate_model(name, matrix, number):
    def facts(model):
        x = [0.2, 0.7]
        truth = [model.rho, model.stdf(x), model.second_order(x), model.joint_survival(x)]
        return [*truth, *model.sample(5, np.random.default_rng(0)).flat]

    assert_array_equal(facts(make_model(name, **matrix)), facts(make_model(name, **number)))
    assert make_model(name, **number).spec(defaults=False) == {"name": name, **number}


def test_a_matrix_may_come_from_pandas():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=list("abc"))
    assert_allclose(make_model("gaussian", correlation=table.corr()).correlation, table.corr())


def test_the_second_order():
    closest_pair = make_model("gaussian", theta=0.8)
    assert make_model("gaussian", correlation=exact.CORRELATION).rho == closest_pair.rho
    for entry in exact.MATRICES:
        with pytest.raises(stdfsim.InputError, match="no known second-order function"):
            MODELS.build(entry).second_order([1, 1, 1])


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("gaussian", {}, "theta: is required, or else correlation"),
        ("gaussian", {"correlation": 0.5}, "correlation: should be a matrix, .* not 0.5"),
        ("gaussian", {"correlation": [1, 0.5]}, "correlation: should be a matrix"),
        ("gaussian", {"correlation": [[1]]}, "should have from 2 to 100 rows, not 1"),
        ("gaussian", {"correlation": [[1, 0], [0]]}, "square, .* and row 2 has 1 number"),
        ("gaussian", {"correlation": [[1, 0], [0, 2]]}, "row 2, column 2 should be 1, on the"),
        ("gaussian", {"correlation": [[1, 1], [1, 1]]}, "row 1, column 2 should be greater than"),
        ("gaussian", {"correlation": [[1, 0.2], [0.3, 1]]}, "should be 0.2, like row 1, column 2"),
        ("gaussian", {"correlation": 1.6 * np.eye(3) - 0.6}, "definite, .* eigenvalue -0.2"),
        ("gaussian", {"correlation": np.eye(3), "theta": 0.5}, "either theta or correlation"),
        ("student", {"nu": 2, "correlation": np.eye(3), "d": 4}, "d: is 4, but correlation has 3"),
        ("husler_reiss", {}, "lam: is required, or else variogram"),
        ("husler_reiss", {"lam": 1, "variogram": 1 - np.eye(2)}, "either lam or variogram"),
        ("husler_reiss", {"variogram": np.ones((2, 2))}, "should be 0, on the diagonal"),
        ("husler_reiss", {"variogram": [[0, 1, 9], [1, 0, 1], [9, 1, 0]]}, "squared distances"),
    ],
)
def test_bad_matrices(name, parameters, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        make_model(name, **parameters)
