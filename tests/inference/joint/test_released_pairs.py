"""The values of release 2 for two columns, which a change to any one constant would move."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint import extrapolation, pair
from stdfsim.inference.joint.extrapolation import FITTED


def draw(name, n=1000, seed=0, **parameters):
    return stdfsim.make_model(name, **parameters).sample(n, np.random.default_rng(seed))


NOISY = {"model": {"name": "logistic", "s": 0.2}, "scale": 3}
SAMPLES = {
    "dependent": lambda: draw("logistic", s=0.5),
    "fading": lambda: draw("gaussian", theta=0.7),
    "growing": lambda: draw("noisy", seed=3, **NOISY),
    "slightly growing": lambda: draw("noisy", seed=2, **NOISY),
    "weak": lambda: draw("gaussian", 10_000, theta=0.3),
    "clustered": lambda: (
        np.repeat(draw("student", 400, nu=4), 3, axis=0) + draw("gaussian", 1200, theta=0) * 0.1
    ),
}
P = np.array([[0.055, 0.055], [0.02, 0.02], [1e-4, 0.02], [1e-7, 1e-7]])
# Each row has the estimates at P, their lower and upper ends, η with its ends, and the trend.
with Path(__file__).with_name("pairs_release2.csv").open() as file:
    RELEASED = {name: [float(value) for value in row] for name, *row in csv.reader(file)}


@cache
def sample(name):
    return Sample(SAMPLES[name]())


def is_released(name):
    tail = pair.JointTail(sample(name))
    found = tail.interval(P, 0.95, np.array([0]) if name == "clustered" else None)
    values = [*np.ravel(found), *tail.eta(0.95), tail.trend()]
    return values == pytest.approx(RELEASED[name], rel=1e-6, abs=0)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_values_are_those_of_release_2(name):
    assert is_released(name)


@pytest.mark.parametrize("factor", [0.9, 1.1])
@pytest.mark.parametrize("name", FITTED._fields)
def test_they_pin_each_fitted_constant(name, factor, monkeypatch):
    changed = FITTED._replace(**{name: getattr(FITTED, name) * factor})
    for function in vars(extrapolation).values():
        if (defaults := getattr(function, "__defaults__", None)) and defaults[-1] is FITTED:
            monkeypatch.setattr(function, "__defaults__", (*defaults[:-1], changed))
    assert not all(map(is_released, SAMPLES))
