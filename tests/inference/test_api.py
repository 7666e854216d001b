"""`stdfsim.estimate` and `stdfsim.confidence_interval`, as a user calls them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import stdfsim

DATA = stdfsim.make_model("logistic", s=0.5).sample(200, np.random.default_rng(0))
FRAME = pd.DataFrame(DATA, columns=["wave", "surge"])
X = [[0.5, 0.5], [0.2, 0.8], [1, 1]]


@pytest.mark.parametrize(
    ("x", "name", "settings", "shape"),
    [
        (X, "ring_agg", {}, (3,)),
        (X[0], "ring_agg", {}, (1,)),
        (np.empty((0, 2)), "ring_agg", {}, (0,)),
        (X, "ring", {"k": 50}, (3,)),
        (X, "ring", {"k": np.int64(50)}, (3,)),
        (X, "ring", {"k": np.array(50)}, (3,)),
        (X, "ring", {"k": [50]}, (1, 3)),
        (X, "ring", {"k": np.array([50, 100]), "rho": -1}, (2, 3)),
        (X, "empirical", {"k": range(10, 60, 10)}, (5, 3)),
        (X, "empirical", {"k": {"from": 10, "to": 40, "step": 10}}, (4, 3)),
        (X, "empirical", {"k": {10, 20}}, (2, 3)),
        (X, "empirical", {}, (199, 3)),
    ],
)
def test_shapes(x, name, settings, shape):
    values = stdfsim.estimate(DATA, x, name, **settings)
    lower, upper = stdfsim.confidence_interval(DATA, x, name, **settings)
    assert values.shape == lower.shape == upper.shape == shape
    assert ((lower <= values) & (values <= upper)).all()


def with_gaps():
    return np.vstack([[np.nan, 9], DATA, [9, np.nan]])


def read_only():
    data = DATA.copy()
    data.flags.writeable = False
    return data


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(FRAME, id="frame"),
        pytest.param(FRAME.astype(object), id="objects"),
        pytest.param(DATA.tolist(), id="lists"),
        pytest.param(DATA.astype(np.float32), id="float32"),
        pytest.param(DATA.argsort(axis=0).argsort(axis=0).astype(np.uint8), id="ranks"),
        pytest.param(np.repeat(DATA, 2, axis=1)[::-1, ::2], id="strided"),
        pytest.param(read_only(), id="read-only"),
        pytest.param(with_gaps(), id="NaN"),
        pytest.param([[None, 9], *DATA.tolist()], id="None"),
        pytest.param(pd.DataFrame(with_gaps()).astype("Float64"), id="pd.NA"),
        pytest.param(pd.DataFrame([[pd.NA, 9], *DATA.tolist()]), id="pd.NA among objects"),
        pytest.param(np.ma.masked_equal(np.vstack([DATA, [999, 9]]), 999), id="masked"),
    ],
)
def test_any_container_gives_the_same_answer(data):
    assert_array_equal(stdfsim.estimate(data, X), stdfsim.estimate(DATA, X))
    assert_array_equal(stdfsim.confidence_interval(data, X), stdfsim.confidence_interval(DATA, X))


def test_the_arguments_are_left_as_they_were():
    data, x = np.asfortranarray(DATA.round(1)), np.array(X)
    stdfsim.confidence_interval(data, x)
    assert_array_equal(data, DATA.round(1))
    assert_array_equal(x, X)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (DATA[:, 0], r"shape \(n, d\) with d ≥ 2, not \(200,\)"),
        (FRAME.wave, r"shape \(n, d\)"),
        (DATA.T, r"\(2, 200\) is past the limits"),
        ([[1, 2], [3]], "numbers only"),
        (DATA + 1j, "complex"),
        (DATA > 0, "bool"),
        (np.arange(400).reshape(200, 2).astype("datetime64[D]"), "datetime"),
        (
            FRAME.assign(day=pd.date_range("2020-01-01", periods=200)),
            "column 'day'.*datetime",
        ),
        (FRAME.assign(site="Newlyn"), "column 'site'.*'Newlyn'"),
        (FRAME.assign(surge=1.0), "column 'surge' is constant"),
        (FRAME.assign(surge=np.nan), "at least 2 complete rows, not 0"),
        (FRAME.replace(DATA[7, 1], np.inf), "row 7, column 'surge' is infinite"),
        ("storms.csv", "numbers only"),
    ],
)
def test_bad_data(data, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        stdfsim.estimate(data, [1, 1])


@pytest.mark.parametrize(
    ("x", "name", "settings", "cause"),
    [
        ([1, 1, 1], "ring_agg", {}, r"x must have shape \(2,\) or \(points, 2\)"),
        ([1, np.nan], "ring_agg", {}, "finite and not negative"),
        (["a", "b"], "ring_agg", {}, "x must hold numbers"),
        (X, "ring_ag", {}, "did you mean 'ring_agg'"),
        (X, "ring_agg", {"kapa": 5}, "did you mean 'kappa'"),
        (X, "ring_agg", {"kappa": 201}, "kappa: 201 is past n = 200"),
        (X, "ring_agg", {"rho": 0}, "rho: should be pooled, pointwise or a number"),
        (X, "ring", {"k": [10, 0]}, "k: should be greater than 0"),
        (X, "tilde", {"k": 10, "a": 1}, "a: should be less than 1"),
        (X, "kernel", {"k": 10.5}, "whole numbers"),
    ],
)
def test_bad_requests(x, name, settings, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        stdfsim.estimate(DATA, x, name, **settings)


@pytest.mark.parametrize("level", [95, 0, float("nan"), "high", None])
def test_bad_levels(level):
    with pytest.raises(stdfsim.InputError, match="level"):
        stdfsim.confidence_interval(DATA, X, level=level)
