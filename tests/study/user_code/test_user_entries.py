"""`watch`, `version`, `better` and `level`, and users' code under any estimand."""

import json
import warnings

import numpy as np
import pytest

import stdfsim
from stdfsim.study.config.loading import load_study
from tests.studies import read_rows

BASE = {"model": {"name": "logistic", "s": 0.5}, "n": 40, "replicates": 2, "metrics": "point"}


@pytest.fixture
def run(inline, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda **keys: read_rows(*stdfsim.run(BASE | keys))


def said_of(**keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_study(BASE | keys)
    return " ".join(str(warning.message) for warning in caught)


class Independent:
    eta, rho = 0.5, 0.3

    def __init__(self, scale, shift=7):
        self.double = 2 * scale

    def sample(self, n, rng):
        return rng.random((n, 2))


def first(data):
    return data[0, 0]


@pytest.mark.parametrize("watch", ["tuning/weight.txt", ["tuning"]])
def test_a_watched_file_counts_at_once(watch, run, tmp_path):
    (tmp_path / "tuning").mkdir()
    (file := tmp_path / "tuning/weight.txt").write_text("1")
    keys = {"estimators": ["ring_agg", lambda data, x: 1], "watch": watch}
    run(**keys)
    run(**keys)
    file.write_text("2")
    with pytest.raises(stdfsim.InputError, match=r"lambda\].* tuning.* has changed") as caught:
        run(**keys)
    assert "ring_agg" not in str(caught.value)
    with pytest.raises(stdfsim.InputError, match=r"\['watch'\]: cannot read nowhere"):
        run(**keys | {"watch": "nowhere"})


def test_a_version_stands_in_for_the_digest_and_leaves_the_samples(run):
    def keys(function, **version):
        model = {"function": Independent, "scale": 1, **version}
        return {"estimand": "eta", "model": model, "estimators": {"function": function, **version}}

    plain = run(**keys(lambda data: data[0, 0]), name="plain")["point"]
    run(**keys(lambda data: data[0, 0], version=1), replicates=1)
    grown = run(**keys(lambda data: data[0][0], version=1))["point"]
    assert grown.estimate.tolist() == plain.estimate.tolist()
    with pytest.raises(stdfsim.InputError, match=r"version: was '1', now '2'"):
        run(**keys(lambda data: data[0][0], version=2))


def test_new_keys_go_to_a_function_that_takes_them(run):
    def metric(estimate, model, version, **others):
        return version + len(others["better"])

    with pytest.warns(UserWarning, match=r"`better` goes to metric, whose `\*\*others`"):
        rows = run(metrics={"function": metric, "version": 10, "better": "higher"})
    assert set(rows["metric"].value) == {16}


def test_better_may_change_without_a_loss_of_rows(run, tmp_path):
    def rejects(estimate, model):
        return True

    run(metrics=rejects)
    parts = sorted(tmp_path.rglob("*.parquet"))
    run(metrics={"function": rejects, "better": "Higher"})
    assert sorted(tmp_path.rglob("*.parquet")) == parts
    manifest = json.loads((tmp_path / "results/study/manifest.json").read_text())
    assert manifest["config"]["metrics"][0]["better"] == "higher"
    with pytest.raises(stdfsim.InputError, match=r"\['better'\].*did you mean 'higher'"):
        run(metrics={"function": rejects, "better": "high"})


def test_a_level_that_hides_the_metrics_is_warned_of():
    def boot(data, x, level=0.95): ...

    at_80 = {"name": "coverage", "level": 0.8}
    assert "level=0.95, which hides the level 0.8" in said_of(estimators=boot, metrics=at_80)
    entry = {"function": boot, "level": 0.9}
    assert "`level: 0.9` hides the level 0.95" in said_of(estimators=entry, metrics="coverage")
    assert not said_of(estimators=boot, metrics="coverage")


@pytest.mark.parametrize(
    ("estimand", "truth"),
    [
        ("eta", 0.5),
        ({"parameter": "scale"}, 3),
        ({"parameter": "double"}, 6),
        ({"parameter": "shift"}, 7),
        ({"function": lambda model, more: model.double + model.scale + more, "more": 1}, 10),
    ],
)
def test_a_model_needs_no_stdf_for_another_estimand(estimand, truth, run):
    rows = run(estimand=estimand, model={"function": Independent, "scale": 3}, estimators=first)
    assert set(rows["point"].truth) == {truth}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"estimand": "chi"}, r"the model has no stdf\(x\)"),
        ({"estimand": lambda model: model.theta}, "no attribute or setting 'theta'"),
        ({"estimand": lambda model: [1, 2]}, "should return shape of one number"),
        ({"estimand": lambda model: np.nan}, "should return a finite number"),
        ({"estimand": "eta", "estimators": lambda data, x: 1}, "estimates L, not η"),
        ({"estimand": "eta", "estimators": lambda data, k: 1}, "required argument: 'k'"),
    ],
)
def test_what_cannot_serve_is_refused(keys, said):
    with pytest.raises(stdfsim.InputError, match=said):
        load_study(
            BASE | {"model": {"function": Independent, "scale": 3}, "estimators": first} | keys
        )


def test_estimators_of_a_number(run):
    def by_k(data, k, level):
        return {"estimate": k / 10, "lower": 0 * k, "upper": 0 * k + level}

    def drawn(data, rng):
        return float(isinstance(rng, np.random.Generator))

    def of_stdf(data, x):
        return 0.75 * x.sum(axis=1)

    def fit(data):
        return lambda x: {"estimate": x.sum(axis=1) - 0.25, "lower": [1.5], "upper": [2]}

    estimators = [{"function": by_k, "k": {"share": [0.1, 0.2]}}, drawn, of_stdf, fit]
    metric = {"name": "coverage", "level": 0.7}
    rows = run(estimand="chi", estimators=estimators, metrics=metric, replicates=1)["coverage"]
    assert list(rows.estimator) == ["by_k", "by_k", "drawn", "fit", "of_stdf"]
    assert rows.estimate.tolist() == [0.4, 0.8, 1, 0.25, 0.5]
    assert rows.upper.fillna(-1).tolist() == [0.7, 0.7, -1, 0.5, -1]


def test_a_metric_sees_the_data_and_the_models_attributes(run):
    def metric(estimate, model, data):
        return (estimate == data[0, 0]) * (model.double + model.rho + model.dimension)

    model = {"function": Independent, "scale": 3}
    rows = run(estimand="eta", model=model, estimators=first, metrics=metric)
    assert set(rows["metric"].value) == {8.3}
