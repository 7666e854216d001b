import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import stdfsim

THREE = ["ring_agg", "auto", "neural"]


def normal(n, d=2, theta=0.5, seed=0):
    return stdfsim.make_model("gaussian", theta=theta, d=d).sample(n, seed)


@pytest.mark.parametrize("series", [False, True])
@pytest.mark.parametrize(
    ("n", "d", "members"),
    [(100, 2, THREE), (900, 2, THREE), (99, 2, THREE[:2]), (500, 3, THREE[:2])],
)
def test_it_is_the_mean_and_the_hull_of_those_that_apply(n, d, members, series):
    data, x = normal(n, d, 0.7), np.random.default_rng(0).random((6, d)) * 3
    mean = np.mean([stdfsim.estimate(data, x, name) for name in members], axis=0)
    assert_allclose(stdfsim.estimate(data, x, "ensemble"), mean)

    ends = [stdfsim.confidence_interval(data, x, m, level=0.8, series=series) for m in members]
    if "neural" in members:
        ends.append(stdfsim.confidence_interval(data, x, "neural", level=0.8))
    found = stdfsim.confidence_interval(data, x, "ensemble", level=0.8, series=series)
    assert_allclose(found, [np.min(ends, axis=(0, 1)), np.max(ends, axis=(0, 1))])


def test_on_a_series_it_allows_for_asymptotic_independence():
    records = [lfilter([1], [1, -0.7], normal(1000, 2, 0.7, seed), axis=0) for seed in range(20)]
    general, combined = (
        np.mean(
            [stdfsim.confidence_interval(r, [1, 1], name, series=True)[1] == 2 for r in records]
        )
        for name in ("ring_agg", "ensemble")
    )
    assert general < 0.5
    assert combined >= 0.9


@pytest.mark.parametrize(("n", "d", "limited"), [(1000, 2, False), (1000, 3, True), (90, 2, True)])
def test_the_warning_names_it_only_as_far_as_it_helps(n, d, limited):
    with pytest.warns(stdfsim.DataWarning) as caught:
        stdfsim.estimate(normal(n, d, 0), np.ones(d))
    (text,) = (str(each.message) for each in caught if "`ensemble`" in str(each.message))
    assert ("only on two columns with at least 100 rows" in text) == limited


def test_fit_gives_the_same_numbers():
    data = normal(600)
    found = stdfsim.fit(data, estimator="ensemble").stdf([1, 1])[["value", "lower", "upper"]]
    ends = stdfsim.confidence_interval(data, [1, 1], "ensemble")
    assert_allclose(found.T, [stdfsim.estimate(data, [1, 1], "ensemble"), *ends])


def test_in_a_study_of_chi(tmp_path):
    config = {"name": "chi", "estimand": "chi", "model": {"name": "gaussian", "theta": 0.5}}
    config |= {"n": 1000, "replicates": 20, "estimators": ["auto", "ensemble"]}
    stdfsim.run(config | {"metrics": "coverage"}, out=tmp_path, jobs=1)
    rows = stdfsim.summary(tmp_path / "chi").set_index("estimator")
    assert rows["interval"].to_dict() == {"auto": "general", "ensemble": "combined"}
    assert rows["coverage"]["auto"] < 0.5 < 0.9 <= rows["coverage"]["ensemble"]
