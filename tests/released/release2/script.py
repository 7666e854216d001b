"""Callables of a script, as release 2 stores them. Their digests hold the names of our modules."""

import functools
import sys

import numpy as np

import stdfsim
from stdfsim import (
    InputError,
    RunError,
    confidence_interval,
    estimate,
    joint_probability,
    make_model,
    read,
    run,
    summary,
    write_report,
)

STUDENT = make_model("student", nu=3)
OTHERS = [
    make_model("logistic", s=0.5),
    make_model("gaussian", theta=0.5),
    make_model("bpii", beta=3),
    make_model("archimax", generator="mixed"),
    make_model("mixture", p=0.5, model={"name": "cauchy"}),
]


def by_name(data, x, k):
    return estimate(data, x, "empirical", k=k)


def by_module(data, x, level):
    lower, upper = stdfsim.confidence_interval(data, x, level=level)
    return {"estimate": stdfsim.estimate(data, x), "lower": lower, "upper": upper}


def knows_every_name(data, x):
    names = confidence_interval, joint_probability, make_model, read, run, summary, write_report
    if data[0, 0] > data[0, 1] > 0:
        raise InputError("an awkward sample") if names else RunError()
    return np.mean([model.stdf(x) for model in OTHERS], axis=0)


def call(function, data, x):
    return function(data, x, "tilde_agg")


class Cubed:
    def sample(self, n, rng):
        return STUDENT.sample(n, rng) ** 3

    def stdf(self, x):
        return STUDENT.stdf(x)


def at_centre(estimate, model):
    return float(estimate(np.array([[0.5, 0.5]]))[0])


CONFIG = {
    "name": "script",
    "models": [{"function": Cubed}, {"name": "bpii", "beta": 3}],
    "n": 120,
    "replicates": 4,
    "estimators": [
        {"function": by_name, "k": [10, 30]},
        {"function": by_module},
        {"function": knows_every_name},
        {"function": functools.partial(call, estimate), "label": "partial"},
    ],
    "metrics": ["point", "coverage", {"function": at_centre}],
}

if __name__ == "__main__":
    try:
        run(CONFIG, sys.argv[1], replicates=int(sys.argv[2]), jobs=1)
    except RunError as error:
        print(error)
