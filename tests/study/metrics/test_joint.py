import numpy as np
import pytest

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS
from stdfsim.models import Model
from stdfsim.models.population import Population, joint_share
from stdfsim.study.config.populations import read_population
from stdfsim.study.metrics import METRICS
from stdfsim.study.metrics.joint import true_probability

P = np.array([[0.01, 0.01], [0.02, 0.1]])
LAW = stdfsim.make_model("logistic", s=0.5)


def test_it_scores_the_public_functions_against_the_truth():
    metric = METRICS.build({"name": "joint", "p": P.tolist()})
    data, target = LAW.sample(500, np.random.default_rng(0)), metric.target(LAW, 2)
    empirical = ESTIMATORS.build({"name": "empirical", "k": 60})
    own, users = metric.estimators({"joint_probability": empirical}).values()
    assert users is empirical

    found = metric.columns(metric.measure(Sample(data), own, target), target)
    expected = stdfsim.joint_probability(data, P)
    assert np.array_equal([found[key][0] for key in ("estimate", "lower", "upper")], expected)
    assert found["abs_error"][0] == pytest.approx(abs(expected[0] - LAW.joint_survival(P)))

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
    table = LAW.sample(300, np.random.default_rng(0))
    for name, rows in (("a", table), ("b", table), ("c", table[1:])):
        np.savetxt(tmp_path / name, rows, header="x y", comments="")
    a, b, c = (read_population({"file": name, "lower": "y"}, tmp_path, print) for name in "abc")
    assert a.definition() == b.definition() != c.definition()
    drawn = a.sample(1000, np.random.default_rng(0)) * [1, -1]
    assert {*map(tuple, drawn)} <= {*map(tuple, table)}
    with pytest.raises(InputError, match="no limit L"):
        a.stdf([1, 1])
