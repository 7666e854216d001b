"""How users' estimators and metrics are called, and what they may return."""

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.study.config.loading import load_study
from tests.studies import assert_same_rows, read_rows

BASE = {"model": {"name": "logistic", "s": 0.5}, "n": 40, "replicates": 4, "metrics": "point"}
TRUTH = 0.5**0.5


@pytest.fixture
def run(inline, tmp_path):
    def run(estimators, name="study", **keys):
        config = BASE | keys | {"name": name, "estimators": estimators}
        return read_rows(*stdfsim.run(config, tmp_path))

    return run


def noise(data, x, rng):
    return rng.random(len(x))


def noisy_fit(data, *, rng):
    shift = rng.random()
    return lambda x: shift + rng.random(len(x)) + rng.spawn(1)[0].random()


def test_rng_depends_on_the_replicate_alone(run, tmp_path):
    twin = {"function": noise, "label": "twin"}
    config = BASE | {"estimators": [noisy_fit, twin, noise], "metrics": ["l1", "point"]}
    rows = run(config["estimators"], "whole", metrics=config["metrics"])["point"]
    values = rows.pivot(index="replicate", columns="estimator", values="estimate")
    assert values.noise.nunique() == 4
    assert (values.noise == values.twin).all()
    run([noise, noisy_fit], replicates=2)
    for shard in ("1/2", "0/2"):
        (grown,) = stdfsim.run(config, tmp_path, shard=shard)
    assert_same_rows(grown, tmp_path / "whole")


def test_rng_is_not_the_samplers(run):
    class Uniform:
        def sample(self, n, rng):
            return rng.random((n, 2))

        def stdf(self, x):
            return x.sum(axis=1)

    rows = run(lambda data, x, rng: [1.0 * (rng.random() in data)], model=Uniform)
    assert set(rows["point"].estimate) == {0}


def test_what_release_1_could_call_is_called_as_it_was(run):
    def defaults(data, x, rng=None, level=3, **others):
        return [level + len(others) + (rng is not None)]

    def own(data, x, rng, level):
        return [rng + level]

    def second(data, rng):
        return rng[:, 0]

    with pytest.warns(UserWarning, match=r"write second\(data, \*, rng\)"):
        rows = run([defaults, {"function": own, "rng": 1, "level": 4}, second])["point"]
    assert rows.groupby("estimator").estimate.max().to_dict() == {
        "defaults": 3,
        "own": 5,
        "second": 0.5,
    }


def test_a_fit_is_called_once_for_each_replicate(run, tmp_path):
    def fit(data, k, weight):
        with (tmp_path / "calls").open("a") as log:
            log.write(".")
        return lambda x: weight * np.outer(k, x.sum(axis=1))

    entry = {"function": fit, "k": [2, 4], "weight": 0.5}
    rows = run(entry, metrics=["time", "point", "l1", "coverage"])
    assert (tmp_path / "calls").read_text() == "...."
    assert rows["point"].estimate.tolist() == [1, 2] * 4
    assert (rows["time"].seconds > 0).all()


def test_coverage_is_of_their_own_interval(run):
    def zero(data, x):
        return np.zeros(len(x))

    def boot(data, x, level):
        return {"estimate": [level], "lower": [0.6], "upper": [level]}

    def endless(data, x):
        return {"estimate": [1], "lower": [-np.inf], "upper": [np.inf]}

    metrics = ["point", {"name": "coverage", "level": {"sweep": [0.65, 0.8]}}]
    rows = run([zero, boot, endless], metrics=metrics)
    assert set(rows["point"].query("estimator == 'boot'").estimate) == {0.95}
    for level, table in [(0.65, rows["coverage_level_0_65"]), (0.8, rows["coverage_level_0_8"])]:
        theirs = table.estimator == "boot"
        assert set(table.covered[theirs]) == {level > TRUTH}
        np.testing.assert_allclose(table.width[theirs], level - 0.6)
        assert table.loc[~theirs, ["lower", "upper", "covered", "width"]].isna().all(axis=None)
        assert table.estimate.notna().all()


def test_an_own_metric_sees_one_k_at_a_time(run):
    def off(estimate, model, at):
        return abs(estimate(at) - model.stdf(at))

    metrics = [{"function": off, "at": [0.5, 0.5]}, "point"]
    rows = run([{"name": "empirical", "k": [5, 10]}, "auto"], metrics=metrics)
    assert list(rows["off"]) == ["model", "n", "replicate", "estimator", "k", "value", "error"]
    pd.testing.assert_series_equal(rows["off"].value, rows["point"].abs_error, check_names=False)


@pytest.mark.parametrize(
    "masked", [np.ma.array([7], mask=True), np.ma.masked, [np.ma.masked]], ids=range(3)
)
def test_a_masked_value_is_undefined(masked, run):
    rows = run(lambda data, x: masked)["point"]
    assert rows[["estimate", "error"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda data: 0.5, "should return a function of x, not float"),
        (lambda data, weight=1: lambda x: x, r"not taken for a fit.* write lambda\(data, \*"),
        (
            lambda data, x: {"estimate": [1], "lower": [0]},
            "should return estimate, lower and upper",
        ),
        (lambda data, x: {"estimate": [1], "lower": [2], "upper": [0]}, "lower end is above"),
        (
            lambda data, x: np.linalg.inv(0 * data[:2]),
            r"Singular .* \(test_user_calls.py, line \d+\)",
        ),
    ],
)
def test_a_failure_is_explained(function, said, run, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(stdfsim.RunError, match=said):
        run(function)


@pytest.mark.parametrize(("value", "said"), [(0.5, "is 0.5"), (lambda: -1, "is of type method")])
def test_a_rho_that_is_no_second_order_parameter_is_refused(value, said):
    class Mine:
        rho = value

        def sample(self, n, rng):
            return rng.random((n, 2))

        def stdf(self, x):
            return x.sum(axis=1)

    config = {"model": Mine, "n": 200, "N": 1}
    load_study(config)
    with pytest.raises(stdfsim.InputError, match=f"its rho {said}"):
        load_study(config | {"metrics": "rho"})


def test_settings_from_yaml(tmp_path):
    (tmp_path / "mine.py").write_text("def f(data, x, a: str, b, c: 'str | None', boot, word): ...")
    (tmp_path / "s.yaml").write_text(
        "model: cauchy\nn: 9\nN: 1\nestimators:\n"
        "  {function: mine.py:f, a: '1.10', b: '1.10', c: \"true\", boot: no, word: 'no'}"
    )
    with pytest.warns(UserWarning, match="`boot: no` reaches the function as the text") as said:
        settings = load_study(tmp_path / "s.yaml").estimators["f"].settings
    assert settings == {"a": "1.10", "b": 1.1, "c": "true", "boot": "no", "word": "no"}
    assert len(said) == 1
