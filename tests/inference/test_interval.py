import numpy as np
import pytest

import stdfsim


def intervals(name, n, x, level=0.95, **parameters):
    model, rng = stdfsim.make_model(name, **parameters), np.random.default_rng(0)
    ends = [stdfsim.confidence_interval(model.sample(n, rng), x, level=level) for _ in range(300)]
    lower, upper = np.array(ends)[:, :, 0].T
    truth = model.stdf(x)
    return np.mean((lower <= truth) & (truth <= upper)), np.mean(upper - lower)


@pytest.mark.parametrize("n", [400, 2000])
@pytest.mark.parametrize(
    ("name", "parameters"), [("cauchy", {}), ("student", {"nu": 4}), ("logistic", {"s": 0.5})]
)
def test_coverage_and_width(name, parameters, n):
    coverage, width = intervals(name, n, [0.5, 0.5], **parameters)
    assert coverage >= 0.85
    assert width <= 0.18


def test_away_from_the_centre_and_in_three_dimensions():
    assert intervals("bpii", 1000, [1, 2, 5], beta=3, d=3)[0] >= 0.88


def test_a_lower_level_covers_less():
    assert 0.5 <= intervals("logistic", 1000, [1, 1], level=0.5, s=0.5)[0] <= 0.8


def test_on_an_axis_there_is_no_doubt():
    data = np.random.default_rng(0).random((100, 2))
    assert np.ravel(stdfsim.confidence_interval(data, [0, 2])).tolist() == [2, 2]
