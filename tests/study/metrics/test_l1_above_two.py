"""l1 for d > 2."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.arrays import simplex_points
from stdfsim.study.metrics import METRICS


def test_the_points_are_those_of_the_manual():
    # 30·frac(√2) and 30·frac(√3) are 12.4 and 22.0; with 2√2 and 2√3 they are 24.9 and 13.9.
    assert_allclose(30 * simplex_points(3, 30)[:2], [[12, 10, 8], [14, 11, 5]])


@pytest.mark.parametrize("d", [3, 10, 100])
def test_the_points_fill_the_simplex(d):
    x = simplex_points(d, 1000)
    assert_allclose(x.sum(axis=1), 1)
    assert x.min() >= 0
    # Under the uniform distribution the largest coordinate has the mean (1 + ½ + … + 1/d)/d.
    assert x.max(axis=1).mean() == pytest.approx((1 / np.arange(1, d + 1)).mean(), rel=0.03)


def test_the_error_is_a_mean():
    metric, model = METRICS.build({"name": "l1", "T": 12}), stdfsim.make_model("bpii", beta=3, d=4)
    target = metric.target(model, 4)
    assert not list(metric.problems(100, 4))
    assert_allclose(target.truth, model.stdf(simplex_points(4, 12)))
    assert_allclose(metric.columns(target.truth[None] + 0.1, target)["l1_error"], [0.1])
    assert list(METRICS.build("m_l1").problems(100, 4))
