"""`hill`, and the two intervals that make no allowance for bias."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS
from stdfsim.models import MODELS
from stdfsim.study.estimands import NO_POINT
from tests.estimators import literal

Z = 1.959963984540054


def wald(data, x, **settings):
    return np.array(stdfsim.confidence_interval(data, x, "empirical", interval="wald", **settings))


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("name", ["logistic", "clayton"])
def test_hill_is_its_definition(name, d):
    data = stdfsim.make_model(name, d=d, **{"s" if name == "logistic" else "theta": 0.3}).sample(
        80, 1
    )
    found = ESTIMATORS.build("hill").evaluate(Sample(data), NO_POINT)[:, 0]
    assert_allclose(
        found, [literal.hill(literal.ranks_of(data), k) for k in range(1, 80)], atol=1e-12
    )


@pytest.mark.parametrize("x", [[1, 1], ["1/4", "3/4"], [1, "1/2", 2]])
def test_wald_is_its_definition(x):
    x, ks = list(map(Fraction, x)), [40, 2, 17]
    data = stdfsim.make_model("bpii", beta=3, d=len(x)).sample(150, 2)
    ranks = literal.ranks_of(data)
    centre = np.array([literal.empirical(ranks, x, k) for k in ks], float)
    margin = Z * np.sqrt([float(literal.wald_variance(ranks, x, k) / k) for k in ks])
    ends = wald(data, x, k=ks, clip=False)[..., 0]
    assert_allclose(ends, [centre - margin, centre + margin], atol=1e-7)
    assert_array_equal(wald(data, x, k=ks)[..., 0], ends.clip(float(max(x)), float(sum(x))))


def test_wald_has_the_width_of_the_limit_and_misses_under_bias():
    model = stdfsim.make_model("logistic", s=0.5)
    lower, upper = wald(model.sample(200_000, 3), [[1, 1], [0, 2]], k=[2000, 60_000])
    stdf, slope = 2**0.5, 0.5**0.5
    variance = stdf - 4 * slope + 2 * slope**2 + 2 * slope**2 * (2 - stdf)
    assert (upper - lower)[0] == pytest.approx([2 * Z * (variance / 2000) ** 0.5, 0], rel=0.05)
    assert upper[1, 0] < stdf


@pytest.mark.parametrize(
    "entry",
    [
        {"name": "logistic", "s": 1},
        {"name": "inverted", "model": {"name": "logistic", "s": 0.5}},
        {"name": "inverted", "model": {"name": "logistic", "s": 0.3}},
    ],
    ids=str,
)
def test_hills_interval_covers_where_there_is_no_bias(entry):
    model, rng = MODELS.build(entry), np.random.default_rng(4)
    hill = ESTIMATORS.build({"name": "hill", "k": 200})
    rows = [hill.own_interval(Sample(model.sample(2000, rng)), NO_POINT, 0.9) for _ in range(400)]
    _, lower, upper = np.array(rows)[..., 0, 0].T
    assert np.mean((lower <= model.eta) & (model.eta <= upper)) == pytest.approx(0.9, abs=0.05)


def test_hill_is_never_taken_for_an_estimator_of_l():
    with pytest.raises(stdfsim.InputError, match="hill estimates eta, not L"):
        stdfsim.estimate(np.random.default_rng(0).random((50, 2)), [1, 1], "hill", k=10)
