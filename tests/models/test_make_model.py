import numpy as np
import pytest
from numpy.testing import assert_array_equal

import stdfsim
from stdfsim.models import MODELS
from tests.models import exact


@pytest.mark.parametrize("entry", exact.MODELS, ids=exact.label)
def test_shapes_and_seeds(entry):
    model = MODELS.build(entry)
    d, again = model.dimension, MODELS.build(model.spec())
    assert np.shape(model.stdf(np.ones(d))) == ()
    for function in [model.stdf] + [model.second_order] * (entry not in exact.WITHOUT_M):
        assert function(np.ones((3, d))).shape == (3,)
        assert function(np.zeros(d)) == 0
    assert model.sample(1, np.random.default_rng(0)).shape == (1, d)
    assert_array_equal(*(m.sample(20, np.random.default_rng(0)) for m in (model, again)))


def test_equal_columns_have_no_second_order():
    assert stdfsim.make_model("max_linear", weights=[[1, 2], [2, 4]]).rho is None


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("studnet", {}, "did you mean 'student'"),
        ("student", {}, "nu: is required"),
        ("student", {"nu": 2, "thetta": 0}, "did you mean 'theta'"),
        ("student", {"nu": float("nan")}, "nu: should be a finite number"),
        ("student", {"nu": 2, "theta": -0.5, "d": 3}, "greater than -1/2 for d = 3"),
        ("logistic", {"s": 0}, "s: should be greater than 0"),
        ("archimax", {"generator": "mixed", "d": 3}, "d: is for the logistic generator"),
        ("max_linear", {"weights": [[1, 2], [1]]}, "one weight for every factor"),
        ("max_linear", {"weights": [[1, 2], [0, 0]]}, "a weight above 0"),
        ("mixture", {"p": 0.5, "model": "archimax"}, "would change L"),
        ("noisy", {"model": "cauchy", "alpha": 1}, "alpha: .* heavier noise would change L"),
        ("noisy", {"model": "elliptical"}, "model: its margins have no formula"),
        ("inverted", {"model": "cauchy"}, "model: should be max-stable: one of logistic"),
        (
            "inverted",
            {"model": {"name": "max_linear", "weights": [[1, 2], [3, 1], [2, 4]]}},
            "two of its columns are equal",
        ),
        ("frank", {"theta": 0}, "theta: should be at least 0.001 away from 0"),
        # Samples of these would overflow, or underflow to ties at 0.
        ("student", {"nu": 0.01}, "nu: should be greater than or equal to 0.1"),
        ("bpii", {"beta": 2.005}, "beta: should be greater than or equal to 2.05"),
        ("elliptical", {"gamma": 200}, "gamma: should be less than or equal to 20"),
        ("elliptical", {"rho": -0.001}, "rho: is too near 0 for gamma = 0.5"),
    ],
)
def test_bad_parameters(name, parameters, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        stdfsim.make_model(name, **parameters)


@pytest.mark.parametrize(("x", "cause"), [([1, 1, 1], "shape"), ([-1, 1], "not negative")])
def test_bad_points(x, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        stdfsim.make_model("cauchy").stdf(x)


def test_a_sample_takes_a_seed():
    model = stdfsim.make_model("cauchy", support="quadrant")
    assert_array_equal(model.sample(5, 7), model.sample(np.int64(5), np.random.default_rng(7)))
    assert model.sample(5, np.random.RandomState(7)).shape == (5, 2)
    assert (model.sample(5) != model.sample(5)).all()


@pytest.mark.parametrize(
    ("n", "rng"), [(1e3, 1), (-1, 1), (True, 1), ("5", 1), (5, -1), (5, 1.5), (5, "a"), (5, True)]
)
def test_bad_arguments_of_a_sample(n, rng):
    with pytest.raises(stdfsim.InputError, match=r"^(n|rng) must be"):
        stdfsim.make_model("cauchy").sample(n, rng)
