import numpy as np
import pytest

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.models import Model
from stdfsim.models.population import Population, joint_share
from stdfsim.study.config.populations import read_population
from stdfsim.study.metrics import METRICS
from stdfsim.study.metrics.joint import true_probability

P = np.array([[0.01, 0.01], [0.02, 0.1]])
MODEL = stdfsim.make_model("logistic", s=0.5)


def test_it_scores_the_public_functions_against_the_truth():
    metric = METRICS.build({"name": "joint", "p": P.tolist()})
    data, target = MODEL.sample(500, np.random.default_rng(0)), metric.target(MODEL, 2)
    empirical = ESTIMATORS.build({"name": "empirical", "k": 60})
    own, users = metric.estimators({"joint_probability": empirical}).values()
    assert users is empirical

    found = metric.columns(metric.measure(Sample(data), own, target), target)
    expected = stdfsim.joint_probability(data, P)
    assert np.array_equal([found[key][0] for key in ("estimate", "lower", "upper")], expected)
    assert found["abs_error"][0] == pytest.approx(abs(expected[0] - MODEL.joint_survival(P)))

    found = metric.columns(metric.measure(Sample(data), empirical, target), target)
    total = P.sum(axis=1)
    stdf = stdfsim.estimate(data, P / total[:, None], "empirical", k=60)
    assert found["estimate"][0] == pytest.approx(total * (1 - stdf))
    assert (found["lower"] < found["estimate"]).all()


def test_without_a_formula_the_truth_is_simulated():
    class Unknown(Model):
        def sample(self, n, rng):
            return rng.random((n, 2))

        def _stdf(self, x):
            return x.sum(axis=1)

    assert true_probability(Unknown(), np.array([[0.1, 0.2]])) == pytest.approx([0.02], rel=0.03)
    with pytest.raises(InputError, match="simulated"):
        true_probability(Unknown(), np.array([[1e-6, 0.2]]))


def test_a_tables_truth_is_its_count_with_ties_in_part():
    table = np.array([[4, 4], [3, 1], [3, 3], [1, 2.0]])
    p = np.array([[0.25, 0.25], [0.5, 0.5], [0.125, 1], [0.75, 0.5]])
    assert joint_share(table, p) * 4 == pytest.approx([1, 1.5, 0.5, 2])
    with pytest.raises(InputError, match="no truth"):
        true_probability(Population.of(table), P)


def test_a_population_is_its_rows(tmp_path):
    table = MODEL.sample(300, np.random.default_rng(0))
    for name, rows in (("a", table), ("b", table), ("c", table[1:])):
        np.savetxt(tmp_path / name, rows, header="x y", comments="")
    a, b, c = (read_population({"file": name, "lower": "y"}, tmp_path, print) for name in "abc")
    assert a.definition() == b.definition() != c.definition()
    drawn = a.sample(1000, np.random.default_rng(0)) * [1, -1]
    assert {*map(tuple, drawn)} <= {*map(tuple, table)}
    with pytest.raises(InputError, match="no limit L"):
        a.stdf([1, 1])


def test_more_columns_are_scored_for_one_half_and_all():
    table = stdfsim.make_model("logistic", s=0.5, d=5).sample(2000, np.random.default_rng(0))
    metric, sample = METRICS.build({"name": "joint", "p": 0.01}), Sample(table[:500])
    target = metric.target(Population.of(table), 5)
    assert target.keys == ["0.01, at least 1", "0.01, at least half", "0.01, all"]
    exceeded = (table > np.sort(table, axis=0)[-21]).sum(axis=1)
    assert target.truth == pytest.approx([(exceeded >= m).mean() for m in (1, 3, 5)])

    own, limit = metric.estimators({"limit": ESTIMATORS.build("ring_agg")}).values()
    expected = at_least(sample, np.full(5, 0.01), 0.95)[:, [0, 2, 4]]
    assert metric.measure(sample, own, target)[0] == pytest.approx(expected.ravel())
    by_limit = [stdfsim.estimate(sample.data, [0.01] * 5)[0], np.nan, np.nan]
    assert metric.measure(sample, limit, target)[0, :3] == pytest.approx(by_limit, nan_ok=True)


def test_at_least_one_of_two_columns_follows_from_both():
    metric = METRICS.build({"name": "joint", "p": [0.01, 0.02], "at_least": [1, "all"]})
    target, [own] = metric.target(MODEL, 2), metric.estimators({}).values()
    sample = Sample(MODEL.sample(500, np.random.default_rng(0)))
    value, lower, upper = metric.measure(sample, own, target).reshape(3, 2)
    assert [target.truth.sum(), value.sum(), lower[0] + upper[1]] == pytest.approx([0.03] * 3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"p": [0.1, 0.2]}, "d = 3, not 2"),
        ({"at_least": 4}, "more than"),
        ({"at_least": [2, 2]}, "twice"),
    ],
)
def test_settings_that_do_not_fit_the_columns_are_refused(settings, cause):
    [problem] = METRICS.build({"name": "joint", **settings}).problems(100, 3)
    assert cause in str(problem)
