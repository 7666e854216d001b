import numpy as np
import pytest

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.estimators import Estimator
from stdfsim.inference.interval import interval_of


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


@pytest.mark.parametrize(("name", "parameters"), [("student", {"nu": 4}), ("bpii", {"beta": 4})])
def test_in_ten_dimensions(name, parameters):
    model, rng = stdfsim.make_model(name, d=10, **parameters), np.random.default_rng(0)
    x, samples = np.ones(10), (model.sample(900, rng) for _ in range(40))
    ends = np.array([stdfsim.confidence_interval(data, x, "empirical", k=200) for data in samples])
    assert np.mean(ends[:, 1] >= model.stdf(x)) >= 0.75


def test_too_few_rows_for_so_many_columns_leave_all_of_the_range():
    data = np.random.default_rng(0).random((40, 30))
    ends = stdfsim.confidence_interval(data, np.ones(30), "empirical", k=5)
    assert np.ravel(ends).tolist() == [1, 30]


def test_an_own_interval_gives_way_on_a_series():
    class Sure(Estimator):
        def evaluate(self, sample, x):
            return np.full((1, len(x)), 0.9)

        def own_interval(self, sample, x, level):
            return (self.evaluate(sample, x),) * 3

    sample, x = Sample(np.random.default_rng(0).random((200, 2))), np.full((1, 2), 0.5)
    assert np.ptp(interval_of(Sure(), sample, x, 0.95)) == 0
    assert np.ptp(interval_of(Sure(), sample, x, 0.95, np.array([0]))) > 0.05


@pytest.mark.parametrize("function", [stdfsim.estimate, stdfsim.confidence_interval])
def test_an_estimators_caution_is_a_warning_at_the_callers_line(function):
    data = np.random.default_rng(0).random((500, 2))
    with pytest.warns(UserWarning, match="sorted") as caught:
        function(data[data[:, 0].argsort()], [1, 1], "cfg")
    assert caught[0].filename == __file__
