"""Studies of other estimands than L."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.config.stored import estimand_symbol, whose_interval
from stdfsim.study.runner.replay import replay, sample_of
from tests.estimators import literal

LOGISTIC = {"name": "logistic", "s": 0.5}
BASE = {"model": LOGISTIC, "n": 400, "N": 2, "metrics": ["point", "coverage"]}
S, FIT = {"parameter": "s"}, {"name": "parametric", "k": 60}


def first_replicate(**changes):
    study = load_study(BASE | changes)
    cells = {metric: list(study.estimators) for metric in study.metrics}
    tables = [table.to_pandas() for _, table in replay(study, study.conditions[0], 0, cells)]
    return sample_of(study, None, None, 0), *tables


@pytest.mark.parametrize(
    ("estimand", "of_stdf"), [("chi", lambda v: 2 - v), ("extremal_coefficient", lambda v: v)]
)
@pytest.mark.parametrize(
    ("name", "settings"),
    [("ring_agg", {}), ("neural", {}), ("empirical", {"k": [30, 60], "interval": "wald"})],
)
def test_estimators_of_l_serve(estimand, of_stdf, name, settings):
    estimators = [{"name": name, **settings}]
    data, point, coverage = first_replicate(estimand=estimand, estimators=estimators)
    assert "x" not in {*point, *coverage}
    assert_allclose(point.truth, of_stdf(2**0.5))
    assert_allclose(point.estimate, of_stdf(stdfsim.estimate(data, [1, 1], name, **settings)).flat)
    ends = of_stdf(np.array(stdfsim.confidence_interval(data, [1, 1], name, **settings)))
    assert_allclose([coverage.lower, coverage.upper], np.sort(ends.reshape(2, -1), axis=0))


def test_a_chi_of_zero_is_covered_by_an_interval_that_ends_there():
    _, _, coverage = first_replicate(estimand="chi", model={"name": "gaussian", "theta": -0.5})
    assert coverage[["truth", "lower", "covered"]].to_numpy().tolist() == [[0, 0, 1]]


def test_eta():
    model, hill = {"name": "gaussian", "theta": 0.2}, {"name": "hill", "k": {"power": 0.6}}
    data, point, _ = first_replicate(estimand="eta", model=model, estimators=hill)
    expected = [36, literal.hill(literal.ranks_of(data), 36), 0.6]
    assert_allclose(point[["k", "estimate", "truth"]].iloc[0], expected)


@pytest.mark.parametrize(
    ("family", "name", "d"),
    [("logistic", "s", {"d": 3}), ("husler_reiss", "lam", {}), ("negative_logistic", "dep", {})],
)
def test_a_parameter_and_its_interval_are_those_of_the_fitted_l(family, name, d):
    data, point, coverage = first_replicate(
        estimand={"parameter": name},
        model={"name": family, name: 0.7, **d},
        estimators=FIT | {"family": family},
        n=2000,
    )
    x, settings = np.ones(data.shape[1]), {"k": 60, "family": family}
    values = [point.estimate[0], coverage.lower[0], coverage.upper[0]]
    found = [stdfsim.make_model(family, **{name: value}, **d).stdf(x) for value in values]
    ends = stdfsim.confidence_interval(data, x, "parametric", **settings)
    assert point.truth[0] == 0.7
    assert found[0] == pytest.approx(stdfsim.estimate(data, x, "parametric", **settings)[0])
    assert_allclose(sorted(found[1:]), np.ravel(ends), atol=1e-4)


@pytest.mark.parametrize(
    ("model", "warned"),
    [
        (LOGISTIC, False),
        ({"name": "mixture", "p": 0.5, "model": LOGISTIC | {"d": 3}}, False),
        ({"name": "inverted", "model": LOGISTIC}, True),
    ],
)
def test_a_parameter_that_only_shares_its_name_brings_a_warning(model, warned):
    said = []
    load_study(BASE | {"estimand": S, "model": model, "estimators": FIT}, notify=said.append)
    assert len(said) == warned


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"estimand": "ete"}, "did you mean 'eta'"),
        ({"estimand": ["chi", "eta"]}, "one estimand"),
        ({"estimand": {"paramter": "s"}}, "did you mean 'parameter'"),
        ({"estimand": "eta"}, "ring_agg estimates L, not η; use hill"),
        ({"estimators": "hill"}, "hill estimates η, not L.*`estimand: eta`"),
        ({"estimand": "chi", "estimators": "hill"}, "hill estimates η, not χ"),
        ({"estimand": "chi", "model": LOGISTIC | {"d": 3}}, "χ needs d = 2"),
        ({"estimand": "chi", "metrics": "l1"}, "l1 is for the estimand stdf"),
        ({"estimand": "chi", "metrics": {"name": "point", "x": [1, 1]}}, "leave x out"),
        ({"estimand": "eta", "estimators": {"name": "hill", "k": 400}}, "below n = 400"),
        (
            {"estimand": "eta", "model": {"name": "max_linear", "weights": np.eye(3)}},
            "no known η",
        ),
        ({"estimand": S}, "ring_agg does not estimate s"),
        ({"estimand": S, "estimators": FIT, "model": "cauchy"}, "no parameter 's'"),
        ({"estimand": S, "estimators": FIT | {"family": "husler_reiss"}}, "fits lam"),
        ({"estimand": S, "estimators": FIT | {"family": "asymmetric_logistic"}}, "no interval"),
    ],
)
def test_what_cannot_serve_is_refused(changes, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        load_study(BASE | changes)


def test_a_stored_config_gives_the_symbol_and_whose_interval_a_row_has():
    wald = {"name": "empirical", "interval": "wald", "label": "w"}
    config = load_study(BASE | {"estimators": ["empirical", wald, "neural"]}).config
    kinds = [whose_interval(config, label) for label in ("empirical", "w", "neural", "m_ratio")]
    assert kinds == ["general", "wald", "own", "own"]
    configs = (load_study(BASE | {"estimand": e, "estimators": FIT}).config for e in ("chi", S))
    assert [estimand_symbol(each) for each in (config, *configs)] == ["L", "χ", "s"]


def test_the_store_notices_another_estimand(inline, tmp_path):
    config = {"model": "cauchy", "n": 100, "N": 3, "metrics": ["point", "time"]}
    stdfsim.run(config, out=tmp_path)
    stdfsim.run(config | {"estimand": "stdf"}, out=tmp_path)
    with pytest.raises(stdfsim.InputError, match=r":\n  estimand: was 'stdf', now 'chi'\nRestore"):
        stdfsim.run(config | {"estimand": "chi"}, out=tmp_path)
    stdfsim.run(config | {"estimand": "chi"}, out=tmp_path, update=True)
    assert_allclose(pd.read_parquet(tmp_path / "study/point").truth, [1 - 0.5**0.5] * 3)


@pytest.mark.slow
def test_the_integrated_error_is_the_published_one(cli, tmp_path):
    cli("run", "integrated_error", "--jobs", 1)
    (row,) = stdfsim.summary(tmp_path / "results/integrated_error", integrated=True).itertuples()
    assert abs(0.75 * row.mse - 0.565e-4) < 3 * 0.75 * row.mse_se < 0.06e-4
