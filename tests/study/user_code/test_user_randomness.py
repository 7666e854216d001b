"""Code that draws from the global generators gives rows that depend on the replicate alone."""

# ruff: noqa: NPY002

import random
import warnings

import numpy as np
import pytest
import scipy.stats

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.random_streams import global_draws
from stdfsim.study.runner.replay import chosen_cells, replay
from tests.studies import assert_same_rows, read_rows

BASE = {"model": "cauchy", "n": 20, "replicates": 6, "metrics": "point"}
SEEDED = """
import random
import numpy as np
np.random.seed(42)
random.seed(42)

class Uniform:
    def sample(self, n, rng):
        return np.random.rand(n, 2)
    def stdf(self, x):
        return x.sum(axis=1)

def first(data, x):
    return data[0, 0]

def numpys(data, x):
    return np.random.rand()

def pythons(data, x):
    return random.random()
"""


def test_a_file_that_seeds_at_its_top(inline, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SEEDED)
    estimators = [{"function": f"mine.py:{name}"} for name in ("first", "numpys", "pythons")]
    config = BASE | {"model": {"function": "mine.py:Uniform"}, "estimators": estimators}
    (whole,) = stdfsim.run(config, "whole")
    assert read_rows(whole)["point"].estimate.nunique() == 18
    stdfsim.run(config | {"estimators": estimators[1]}, "grown", replicates=3)
    (grown,) = stdfsim.run(config | {"estimators": estimators[::-1]}, "grown")
    assert_same_rows(grown, whole)


def test_a_callable_gets_no_copy_of_the_global_state(inline, tmp_path):
    norm, frozen, rand, gauss = scipy.stats.norm, scipy.stats.t(3), np.random.rand, random.gauss
    draws = [norm.rvs, frozen.rvs, rand, gauss]
    estimators = [
        {"function": lambda data, x, i: draws[i](), "i": i, "label": f"e{i}"} for i in range(4)
    ]
    config = BASE | {"estimators": estimators}
    stdfsim.run(config, tmp_path, replicates=3)
    assert read_rows(*stdfsim.run(config, tmp_path))["point"].estimate.nunique() == 24


def test_a_metric_draws_the_same_whatever_its_estimator_draws(inline, tmp_path):
    def metric(estimate, model):
        before = np.random.rand() + random.random()
        estimate([1, 1])
        return before + np.random.rand() + random.random()

    estimators = ["ring_agg", lambda data, x: np.random.rand() + random.random()]
    config = BASE | {"estimators": estimators, "metrics": metric}
    rows = read_rows(*stdfsim.run(config, tmp_path))["metric"]
    assert rows.value.value_counts().tolist() == [2] * 6


def test_the_callers_generators_are_left_alone_and_their_use_is_seen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SEEDED)
    estimators = [{"function": f"mine.py:{name}"} for name in ("first", "numpys", "pythons")]
    config = BASE | {"model": {"function": "mine.py:Uniform"}, "estimators": estimators}

    def draws_after(action):
        np.random.seed(1)
        random.seed(1)
        np.random.randn(), random.gauss()  # each keeps a second value in store
        action()
        return np.random.randn(3).tolist(), random.gauss(), random.random()

    def check_and_replay():
        study = load_study(config)
        list(replay(study, study.conditions[0], 0, chosen_cells(study, None)))

    assert draws_after(check_and_replay) == draws_after(lambda: None)
    study = load_study(config | {"model": "cauchy", "estimators": estimators[::-1]})
    with global_draws() as drew:
        list(replay(study, study.conditions[0], 0, chosen_cells(study, None)))
    assert drew == {"mine.py:numpys", "mine.py:pythons"}


OWN = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("draw", "said"),
    [
        (lambda n, rng: np.random.default_rng(0).random((n, 2)), "the same sample for every `rng`"),
        (lambda n, rng: OWN.random((n, 2)), "two samples for the same `rng`"),
        (lambda n, rng: rng.random((n, 2)), None),
        (lambda n, rng: np.random.rand(n, 2), None),
    ],
)
def test_a_model_that_ignores_rng_is_warned_of(draw, said):
    class Model:
        sample = staticmethod(draw)

        def stdf(self, x):
            return x.sum(axis=1)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_study(BASE | {"model": Model})
    assert [said in str(warning.message) for warning in caught] == [True] * bool(said)
