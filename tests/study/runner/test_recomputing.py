"""Before a run adds to stored rows, it computes one of their replicates again."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import stdfsim
from stdfsim.study.config import seeding
from stdfsim.study.store import parts
from tests.studies import assert_same_rows, read_rows, snapshot

pytestmark = pytest.mark.usefixtures("inline")

CODE = """
import os
from pathlib import Path
import numpy as np

KEPT = np.random.default_rng(42)

def tuning(name):
    with open("calls", "a") as log:
        log.write(name + " ")
    return float(Path(name).read_text())

def tuned(data, x):
    return tuning("estimator") * x.sum(axis=1) * data[0, 0]

def steady(data, x):
    return tuning("other") * x.sum(axis=1) * data[0, 1]

def interval(data, x):
    centre = x.sum(axis=1) * data[0, 0]
    return {"estimate": centre, "lower": centre - tuning("estimator"), "upper": centre + 1}

def seldom(data, x):
    return x.sum(axis=1) * (tuning("estimator") if data[0, 0] > np.median(data[:, 0]) else np.nan)

def unseeded(data, x):
    return tuning("estimator") * np.random.default_rng().random(len(x))

def keeps_a_generator(data, x):
    return tuning("estimator") * KEPT.random(len(x))

def global_draw(data, x):
    return tuning("estimator") * np.random.random(len(x))

def score(estimate, model):
    return tuning("metric") * estimate([0.5, 0.5])

def truth(model):
    return float(Path("estimand").read_text())

def number(data):
    return tuning("estimator") * data[0, 0]

class Mixed:
    def sample(self, n, rng):
        data = rng.random((n, 2))
        return data + tuning("model") * data[:, ::-1] / 3

    def stdf(self, x):
        return x.sum(axis=1)
"""
FOLDER = Path("results/study")


def mine(name):
    return {"function": f"mine.py:{name}"}


ONE = {"model": "cauchy", "n": [30, 40], "replicates": 4, "estimators": [mine("tuned"), "ring_agg"]}
ALL = ONE | {
    "models": ["cauchy", mine("Mixed")],
    "estimators": [mine("tuned"), mine("steady"), "ring_agg"],
    "metrics": ["point", "time", mine("score")],
}
del ALL["model"]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)
    for name in ("estimator", "other", "metric", "model", "estimand"):
        Path(name).write_text("1")


def calls():
    made = Path("calls").read_text().split()
    Path("calls").write_text("")
    return made


def test_it_costs_a_call_for_each_entry_that_grows():
    stdfsim.run(ONE)
    calls()
    stdfsim.run(ONE)
    stdfsim.run(ONE | {"estimators": [*ONE["estimators"], "auto"]})
    assert calls() == []
    with warnings.catch_warnings(action="error"):
        stdfsim.run(ONE | {"estimators": [*ONE["estimators"], "auto"]}, replicates=5)
    assert len(calls()) == 1 + 2 * 2  # the new replicate has two n and two metrics


@pytest.mark.parametrize(
    ("file", "entry"),
    [("estimator", "estimators[tuned]"), ("metric", "metrics[score]"), ("model", "models[Mixed]")],
)
def test_an_edited_file_is_a_change_to_its_entry_alone(file, entry):
    stdfsim.run(ALL)
    before, times = snapshot(FOLDER), read_rows(FOLDER)["time"]
    Path(file).write_text("2")
    calls()
    with pytest.raises(stdfsim.InputError, match="update=True") as refusal:
        stdfsim.run(ALL, replicates=5)
    (line,) = (line for line in str(refusal.value).splitlines() if line.startswith("  "))
    assert line.startswith(f"  {entry}: its code, or something that it reads, has changed")
    made = [name for name in calls() if name != "model"]  # the config's check also samples
    assert max(map(made.count, made)) <= 2
    assert snapshot(FOLDER) == before

    stdfsim.run(ALL, replicates=5, update=True)
    # A time never repeats itself, so it shows which rows were kept.
    kept = times.merge(read_rows(FOLDER)["time"])
    gone = {"estimator": times.estimator == "tuned", "model": times.model == "Mixed"}
    assert len(kept) == len(times) - np.sum(gone.get(file, 0))
    (clean,) = stdfsim.run(ALL, "clean", replicates=5)
    for folder in (FOLDER, clean):
        shutil.rmtree(folder / "time")
    assert_same_rows(FOLDER, clean)


@pytest.mark.parametrize(
    ("config", "more"),
    [
        ({}, {"n": [30, 40, 50]}),
        ({"metrics": "point"}, {"metrics": ["point", "l1"]}),
        ({"estimators": mine("interval"), "metrics": ["l1", "coverage"]}, {"replicates": 5}),
        ({"estimators": mine("seldom"), "replicates": 9}, {"replicates": 10}),
        ({"estimators": mine("global_draw")}, {"replicates": 5}),
    ],
)
def test_a_change_is_seen_however_the_study_grows(config, more):
    stdfsim.run(ONE | config)
    Path("estimator").write_text("1.001")
    with pytest.raises(stdfsim.InputError, match="something that it reads, has changed"):
        stdfsim.run(ONE | config | more)


@pytest.mark.parametrize(("file", "entry"), [("estimand", "estimand"), ("estimator", "number.")])
def test_a_true_value_that_differs_is_not_the_fault_of_the_estimator(file, entry):
    config = ONE | {"estimand": mine("truth"), "estimators": mine("number")}
    stdfsim.run(config)
    Path(file).write_text("2")
    with pytest.raises(stdfsim.InputError, match=rf"\n  \S*{entry}: its code"):
        stdfsim.run(config, replicates=5)


def test_rounding_is_no_change():
    stdfsim.run(ONE)
    Path("estimator").write_text("1.000000001")
    with warnings.catch_warnings(action="error"):
        stdfsim.run(ONE, replicates=5)


@pytest.mark.parametrize("name", ["unseeded", "keeps_a_generator"])
def test_code_that_does_not_repeat_itself_goes_on_with_a_warning(name):
    config = ONE | {"estimators": mine(name), "metrics": "point"}
    before = read_rows(*stdfsim.run(config))["point"]
    calls()
    with pytest.warns(stdfsim.DataWarning, match=rf"estimators\[{name}\] does not repeat.*`rng`"):
        stdfsim.run(config, replicates=5, update=True)
    assert len(calls()) == 2 + 2
    assert len(before.merge(read_rows(FOLDER)["point"])) == len(before)


def test_a_replicate_that_now_fails_costs_no_rows():
    stdfsim.run(ONE)
    before = snapshot(FOLDER)
    Path("estimator").unlink()
    with pytest.raises(stdfsim.InputError, match="now fails: FileNotFoundError"):
        stdfsim.run(ONE, replicates=5, update=True)
    assert snapshot(FOLDER) == before
    with pytest.raises(stdfsim.RunError, match="8 replicates failed"):  # the message's way out
        stdfsim.run(ONE | {"estimators": [mine("tuned") | {"version": 2}, "ring_agg"]}, update=1)


def versioned(config):
    def entry(given):
        if isinstance(given, list):
            return list(map(entry, given))
        return given | {"version": 1} if isinstance(given, dict) else given

    return {key: entry(value) for key, value in config.items()}


OF_NUMBER = ONE | {"estimand": mine("truth"), "estimators": mine("number")}


@pytest.mark.parametrize("tracked", [versioned, lambda config: config | {"watch": "other"}])
@pytest.mark.parametrize(("config", "file"), [(ALL, "metric"), (OF_NUMBER, "estimand")])
def test_a_new_version_or_watch_keeps_the_rows_that_it_can_compute_again(config, file, tracked):
    rows, before = read_rows(*stdfsim.run(config)), snapshot(FOLDER)
    Path(file).write_text("2")
    with pytest.raises(stdfsim.InputError, match="something that it reads, has changed"):
        stdfsim.run(tracked(config))  # though no cell grows
    assert snapshot(FOLDER) == before

    Path(file).write_text("1")
    calls()
    kept = read_rows(*stdfsim.run(tracked(config)))
    assert 0 < calls().count("estimator") <= 2
    assert all(kept[metric].equals(rows[metric]) for metric in rows)
    stdfsim.run(tracked(config))
    assert "estimator" not in calls()


def test_with_update_a_new_version_discards_and_a_refusal_says_so():
    stdfsim.run(ONE)
    changed = ONE | {"estimators": mine("tuned") | {"version": 1}}
    with pytest.raises(stdfsim.InputError, match=r"(?s)tuned\]\.version: was.*ring_agg\]: is gone"):
        stdfsim.run(changed)
    calls()
    stdfsim.run(changed, update=True)
    assert len(calls()) == 4 * 2 * 2


def test_a_new_watch_does_not_excuse_an_edit():
    stdfsim.run(ONE)
    Path("mine.py").write_text(CODE.replace("KEPT = ", "KEPT = np.pi and "))
    with pytest.raises(stdfsim.InputError, match=r"the code of mine\.py has changed"):
        stdfsim.run(ONE | {"watch": "other"})


def test_rows_of_release_2_from_a_global_generator_go_on_with_a_warning(monkeypatch):
    config = ONE | {"estimators": mine("global_draw"), "metrics": "point"}
    with monkeypatch.context() as then:  # other numbers, in parts that name no libraries
        then.setattr(parts, "_LIBRARIES", b"unknown")
        Path("estimator").write_text("0.5")
        before = read_rows(*stdfsim.run(config))["point"]
    Path("estimator").write_text("1")
    with pytest.warns(stdfsim.DataWarning, match=r"\[global_draw\] draws from a global random"):
        stdfsim.run(config, replicates=6, update=True)
    assert len(before.merge(read_rows(FOLDER)["point"])) == len(before)
    # From now on there are rows that can be repeated.
    with warnings.catch_warnings(action="error"):
        stdfsim.run(config, replicates=7)
    Path("estimator").write_text("2")
    with pytest.raises(stdfsim.InputError, match="has changed"):
        stdfsim.run(config, replicates=8)


@pytest.mark.parametrize("library", ["numpy", "scipy"])
def test_another_version_of_a_library_must_give_the_same_rows(library, monkeypatch):
    config = ONE | {"estimators": "ring_agg"}
    stdfsim.run(config)
    manifest = json.loads((FOLDER / "manifest.json").read_text())
    manifest["versions"][library] = "0.9"
    (FOLDER / "manifest.json").write_text(json.dumps(manifest))
    stdfsim.run(config, replicates=5)

    before, generator = snapshot(FOLDER), seeding.generator
    monkeypatch.setattr(seeding, "generator", lambda text: generator(text + "!"))
    with pytest.raises(stdfsim.InputError, match=r"(?s)stored with .*Py 0\.9.*overwrite=True"):
        stdfsim.run(config, replicates=6, update=True)
    assert snapshot(FOLDER) == before
