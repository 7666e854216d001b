"""Times, users' metrics and intervals, in a study whose estimators hold different replicates."""

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.study.report.plots.trends import trend_plots
from stdfsim.study.summaries.leaderboard import Leaderboard
from stdfsim.study.summaries.results import open_study
from stdfsim.study.summaries.wide import wide_tables
from tests.studies import run_inline


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    """`choosy` was added later, and has half the replicates."""

    def nought(data, x):
        return np.zeros(len(x))

    def choosy(data, x):
        upper = x.sum(axis=1) * (1 if data[0, 0] > data[0, 1] else np.nan)
        return {"estimate": x.max(axis=1), "lower": 0 * upper, "upper": upper}

    def worst(estimate, model):
        return abs(estimate(np.array([[0.5, 0.5]])) - model.stdf([[0.5, 0.5]])).max()

    out = tmp_path_factory.mktemp("grown")
    config = {
        "name": "grown",
        "model": {"name": "logistic", "s": 0.5},
        "n": 60,
        "replicates": 16,
        "estimators": [{"name": "empirical", "k": [6, 20]}, {"function": nought}],
        "metrics": ["time", "coverage", {"function": worst}],
    }
    with pytest.MonkeyPatch.context() as patch:
        run_inline(patch)
        stdfsim.run(config, out)
        config["estimators"].append({"function": choosy})
        return stdfsim.run(config, out, shard="0/2")[0]


@pytest.fixture(scope="module")
def rows(grown):
    with pytest.warns(match="8 of 16 replicates"):
        return stdfsim.summary(grown)


@pytest.mark.parametrize(("metric", "name"), [("time", "seconds"), ("worst", "value")])
def test_each_estimator_is_summarised_over_its_own_replicates(grown, rows, metric, name):
    stored = pd.read_parquet(grown / metric).groupby(["estimator", "k"], dropna=False)[name]
    ours = rows[rows.metric == metric].sort_values(["estimator", "k"])
    assert list(ours.replicates) == list(stored.size()) == [8, 16, 16, 16]
    assert not ours.undefined.any()
    assert list(ours[name]) == pytest.approx(list(stored.mean()))
    assert list(ours[f"{name}_se"]) == pytest.approx(list(stored.sem()))


def test_no_interval_is_no_coverage_and_a_missing_one_is_undefined(grown, rows):
    ours = rows[rows.metric == "coverage"].set_index("estimator")
    assert np.isnan(ours.coverage["nought"]) and "returns no interval" in ours.note["nought"]
    assert ours.undefined["nought"] == 0
    withheld = pd.read_parquet(grown / "coverage").query("estimator == 'choosy'").upper.isna().sum()
    assert 0 < ours.undefined["choosy"] == withheld < 8


def test_an_own_metric_is_ranked_and_drawn_against_time(grown, rows):
    study = open_study(grown)
    assert Leaderboard.of(study, "worst").ranking == ["empirical", "choosy", "nought"]
    assert "8 to 16 replicates" in list(wide_tables(study))[-1].text().note
    (plot,) = trend_plots(study, "worst")
    points = [line.get_xydata() for line in plot.draw().axes[0].lines]
    means = rows[rows.estimator == "nought"][["seconds", "value"]].max()
    assert any(np.array_equal(xy, [means]) for xy in points)
