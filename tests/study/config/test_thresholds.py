"""k as a share or a power of n."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.config.stored import k_rules

DATA = stdfsim.make_model("cauchy").sample(100, 0)


def study_with(k, n, **options):
    estimators = [{"name": "empirical", "k": k}, "ring_agg"]
    return load_study({"model": "cauchy", "n": n, "N": 1, "estimators": estimators}, **options)


@pytest.mark.parametrize(
    ("k", "n", "rules"),
    [
        ({"share": [0.29, "1/20"]}, 100, {29: "0.29·n", 5: "0.05·n"}),
        ({"share": 0.05}, 259, {12: "0.05·n"}),
        ({"power": ["1/3", 0.6]}, 1000, {10: "n^0.3333333333", 63: "n^0.6"}),
    ],
)
def test_k_follows_n(k, n, rules):
    study = study_with(k, n)
    assert study.estimators["empirical"].thresholds(n).tolist() == list(rules)
    assert k_rules(study.config, "empirical", n) == rules
    assert k_rules(study.config, "ring_agg", n) == {}


@pytest.mark.parametrize(
    ("k", "cause"),
    [
        ({"share": 0.005}, "at n = 100, 0.005·n is below 1"),
        ({"share": [0.1, 0.105]}, "0.105·n gives k = 10, as does 0.1·n"),
        ({"share": 5}, "should be less than or equal to 1"),
        ({"share": 0.1, "power": 0.5}, "either share or power"),
        ({"shar": 0.1}, "did you mean 'share'"),
    ],
)
def test_refusals(k, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        study_with(k, [100, 1000])


@pytest.mark.parametrize(
    ("rule", "k"),
    [({"share": 0.2}, 20), ({"power": np.array([0.5, 1])}, [10, 100]), ("share=0.1", 10)],
)
def test_in_estimate(rule, k):
    found, expected = (stdfsim.estimate(DATA, [1, 1], "beta", k=given) for given in (rule, k))
    assert_array_equal(found, expected, strict=True)


def test_a_k_below_one_is_taken_for_a_share():
    said = []
    study_with([0.05, 30], [100, 200], notify=said.append)
    assert len(said) == 1
    assert '`k: {"share": 0.05}`' in said[0]
    with pytest.warns(UserWarning, match=r"k=\{'share': 0.05\}"):
        stdfsim.estimate(DATA, [1, 1], "empirical", k=0.05)


def test_a_wrong_power_is_one_mistake():
    config = {"model": "cauchy", "n": 50, "replicates": 1}
    with pytest.raises(stdfsim.InputError, match="less than or equal to 1") as caught:
        stdfsim.run(config | {"estimators": {"name": "empirical", "k": {"power": 1.2}}})
    assert len(str(caught.value).splitlines()) == 1
