"""Our own estimators keep the values that release 2 gave, which stored studies hold.

released_values.json is `values` of each case, computed by release 2. Never write it again.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS
from stdfsim.estimators.auto import near_independence

# Between them they bring in every scenario of auto, and both sides of each limit on n.
CASES = {
    "few rows": ("student", {"nu": 2}, 12),
    "student": ("student", {"nu": 6, "theta": 0.7}, 100),
    "normal": ("gaussian", {"theta": 0.4}, 1000),
    "opposed": ("gaussian", {"theta": -0.99}, 300),
    "strong": ("logistic", {"s": 0.02}, 400),
    "asymmetric": ("asymmetric_logistic", {"s": 0.3, "psi": [0.4, 0.9]}, 19_999),
    "pareto": ("bpii", {"beta": 3}, 20_000),
    "many rows": ("archimax", {"s": 0.5}, 100_001),
    "between two strengths": ("student", {"nu": 4}, 500, 151),
    "four columns": ("student", {"nu": 3, "d": 4}, 700),
}
PAIRS = np.array([[1, 1], [0.13, 0.87], [0.7, 0.3], [0.995, 0.005]])
CONFIDENCES = 0.3, 0.7, 0.95, 0.995, 0.9999


def sample_of(name, settings, n, seed=0):
    return Sample(stdfsim.make_model(name, **settings).sample(n, np.random.default_rng(seed)))


def values(case):
    sample = sample_of(*CASES[case])
    x = PAIRS if sample.d == 2 else np.array([[1.0, 1, 1, 1], [1, 2, 3, 0]])
    estimators = map(ESTIMATORS.build, ("auto", "ring_aggc", {"name": "neural", "version": 1}))
    able = {e.name: e for e in estimators if not any(e.problems(sample.n, sample.d))}
    found = {name: estimator.evaluate(sample, x) for name, estimator in able.items()}
    if neural := able.get("neural"):
        found["interval"] = [neural.own_interval(sample, x, level)[1:] for level in CONFIDENCES]
    return {name: np.ravel(each) for name, each in found.items()}


@pytest.mark.parametrize("case", CASES)
def test_estimates_and_intervals(case):
    released = json.loads(Path(__file__).with_name("released_values.json").read_bytes())[case]
    found = values(case)
    assert found.keys() == released.keys()
    for name, expected in released.items():
        single_precision = name in ("neural", "interval")
        assert_allclose(found[name], expected, 0, 5e-6 if single_precision else 1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("model", "n", "seed_inside", "seed_outside"),
    [
        pytest.param(("logistic", {"s": 0.85}), 5000, 128, 296, id="weak"),
        pytest.param(("logistic", {"s": 0.85, "d": 3}), 5000, 112, 64, id="weak, three columns"),
        pytest.param(("student", {"nu": 4}), 500, 879, 640, id="independent"),
        pytest.param(("student", {"nu": 10, "theta": 0.7}), 3000, 26, 170, id="rising steeply"),
    ],
)
def test_near_independence(model, n, seed_inside, seed_outside):
    """The two samples lie close to one of its thresholds, on either side."""
    assert near_independence(sample_of(*model, n, seed_inside))
    assert not near_independence(sample_of(*model, n, seed_outside))
