"""Sweeps, and configs that are dicts."""

import numpy as np
import pytest

import stdfsim
from stdfsim import InputError
from stdfsim.study.config.loading import load_study
from tests.studies import assert_same_rows


@pytest.fixture
def load(tmp_path):
    (tmp_path / "mine.py").write_text("def f(data, x, weight=1, grid=()): return x[:, 0]")

    def load(models="cauchy", estimators="ring_agg", metrics="point", n=50):
        text = f"N: 2\nn: {n}\nmodels: {models}\nestimators: {estimators}\nmetrics: {metrics}"
        (tmp_path / "s.yaml").write_text(text)
        return load_study(tmp_path / "s.yaml")

    return load


@pytest.mark.parametrize(
    ("key", "entry", "labels"),
    [
        ("models", "{name: student, nu: [1, 4], theta: 0.5}", ["student(nu=1)", "student(nu=4)"]),
        ("models", "{name: student, nu: [1, 4], theta: 0, label: t}", ["t(nu=1)", "t(nu=4)"]),
        (
            "models",
            "{name: mixture, p: 0.5, model: {name: bpii, beta: [3, 4]}, label: m}",
            ["m(beta=3)", "m(beta=4)"],
        ),
        (
            "estimators",
            "{name: ring_agg, a: {sweep: {from: 0.2, to: 0.8, step: 0.2}}}",
            [f"ring_agg(a={a})" for a in (0.2, 0.4, 0.6, 0.8)],
        ),
        (
            "estimators",
            "{name: ring, k: [5, 9], rho: [pooled, -1], clip: [true]}",
            ["ring(rho=pooled, clip=true)", "ring(rho=-1, clip=true)"],
        ),
        ("estimators", "{name: ring, k: {sweep: [5, 9]}}", ["ring(k=[5])", "ring(k=[9])"]),
        (
            "estimators",
            "{function: mine.py:f, grid: [1, 2], weight: {sweep: [0.25, 1/2]}}",
            ["f(weight=0.25)", "f(weight=0.5)"],
        ),
        (
            "metrics",
            "{name: coverage, level: [0.9, 0.95]}",
            ["coverage(level=0.9)", "coverage(level=0.95)"],
        ),
        ("metrics", "{name: point, x: [0.5, 0.5]}", ["point"]),
    ],
)
def test_labels(key, entry, labels, load):
    assert list(getattr(load(**{key: entry}), key)) == labels


def test_sample_sizes(load):
    assert load(n="{sweep: {from: 50, to: 160, step: 50}}").config["n"] == [50, 100, 150]


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ("a: {sweep: {from: 1e-6, to: 1, step: 1e-12}}", "values are past the limit of 1,000"),
        (
            "a: {sweep: {from: 0.001, to: 1, step: 0.001}}, kappa: {sweep: {from: 1, to: 900}}",
            "900,000 entries, past the limit",
        ),
        ("a: []", "a: a sweep should be a list of one value or more"),
        ("a: {sweep: 0.5}", "a: a sweep should be a list"),
        ("a: {sweep: {from: 1, to: 0.5}}", "to should not be less than from"),
        ("a: {sweep: {from: 0.2, to: 0.8}}", "give a step"),
        ("a: [0.5, 7]", "a: should be less than or equal to 1, not 7"),
        ("a: [0.5, 1/2]", "the sweep gives ring_agg(a=0.5) twice"),
    ],
)
def test_a_mistake_is_named(entry, said, load):
    with pytest.raises(InputError, match=r"s\.yaml, line 4") as caught:
        load(estimators=f"{{name: ring_agg, {entry}}}")
    assert said in str(caught.value)


def test_a_sweep_is_its_entries_written_out(inline, tmp_path):
    swept = {
        "model": {"name": "student", "nu": np.array([1, 2]), "theta": (0.3, 0.5)},
        "estimators": {"name": "ring_agg", "kappa": range(10, 30, 10)},
    }
    written = {
        "models": [{"name": "student", "nu": v, "theta": t} for v in (1, 2) for t in (0.3, 0.5)],
        "estimators": [
            {"name": "ring_agg", "kappa": k, "label": f"ring_agg(kappa={k})"} for k in (10, 20)
        ],
    }
    folders = (
        stdfsim.run(config | {"n": 40, "replicates": 2, "name": name}, tmp_path)[0]
        for name, config in {"swept": swept, "written": written}.items()
    )
    assert_same_rows(*folders)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"sede": 1}, "config['sede']: unknown key; did you mean 'seed'?"),
        (
            {"estimators": [{"name": "ring", "a": 5}]},
            "config['estimators'][0]['a']: should be less",
        ),
        ({"estimators": [{"function": max, "table": {1, 2}}]}, "functools.partial"),
        ({"n": range(10**9)}, "past the limit"),
    ],
)
def test_a_mistake_in_a_dict_is_named(change, said):
    with pytest.raises(InputError) as caught:
        load_study({"model": "cauchy", "n": 50, "replicates": 1} | change)
    assert said in str(caught.value)


def test_a_list_of_mappings_is_merged(load):
    entries = (
        "[&a {name: ring_agg, a: 0.3}, &b {name: ring, a: 0.9, rho: -1}, {<<: [*a, *b], label: c}]"
    )
    merged = load(estimators=entries).estimators["c"]
    assert (merged.name, merged.a, merged.rho) == ("ring_agg", 0.3, -1)
