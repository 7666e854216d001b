"""`stdfsim.summary` and its options, against pandas on the stored rows."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.study.report.plots.by_case import case_plots
from stdfsim.study.report.plots.trends import trend_plots
from stdfsim.study.summaries.export import wide_csv, wide_json
from stdfsim.study.summaries.leaderboard import Leaderboard, plain_ranking
from stdfsim.study.summaries.results import open_study
from stdfsim.study.summaries.summary_tables import text_tables
from stdfsim.study.summaries.wide import wide_tables
from tests.studies import run_inline

BASE = {"model": {"name": "logistic", "s": 0.5}, "n": 100, "replicates": 12}


def stored(factory, config):
    with pytest.MonkeyPatch.context() as patch:
        run_inline(patch)
        return stdfsim.run(BASE | config, factory.mktemp("study"))


@pytest.fixture(scope="module")
def curves(tmp_path_factory):
    estimators = [{"name": "empirical", "k": [5, 20, 80]}, "ring_agg"]
    metrics = [{"name": "point", "x": [[0.5, 0.5], [0.2, 0.8]]}, {"name": "pickands", "T": 4}, "l1"]
    return stored(tmp_path_factory, {"estimators": estimators, "metrics": metrics})


@pytest.fixture(scope="module")
def of_chi(tmp_path_factory):
    wald = {"name": "empirical", "k": {"share": [0.1, 0.2]}, "interval": "wald"}
    config = {"estimand": "chi", "n": [50, 100], "estimators": [wald, "ring_agg"]}
    return open_study(stored(tmp_path_factory, config | {"metrics": ["point", "coverage"]})[0])


@pytest.mark.parametrize(("metric", "key", "points"), [("point", "x", 2), ("pickands", "t", 5)])
def test_integrated_rows_are_means_over_the_points(curves, metric, key, points):
    names = ["mse", "rmse", "variance", "bias2"]
    at_points = stdfsim.summary(curves).query("metric == @metric")
    found = stdfsim.summary(curves, integrated=True).query("metric == @metric")
    assert found[key].isna().all() and (found.points == points).all()
    by = {"by": ["estimator", "k"], "dropna": False}
    assert_allclose(found[names], at_points.groupby(**by)[names].mean())
    rows = pd.read_parquet(curves[0] / metric)
    whole = rows.groupby([*by["by"], "replicate"], dropna=False).sq_error.mean().reset_index()
    assert_allclose(found.mse_se, whole.groupby(**by).sq_error.sem())
    assert found.index[found.best].tolist() == [found.mse.iloc[:3].idxmin()]


@pytest.mark.parametrize("integrated", [False, True])
def test_a_wide_frame_holds_each_estimator_at_its_best_k(curves, integrated):
    options = {"integrated": integrated, "statistics": ["bias", "rmse"]}
    rows, wide = (stdfsim.summary(curves, wide=wide, **options) for wide in (False, True))
    assert "mse" not in rows and set(wide.metric) == {"point", "pickands"}
    rows = rows[rows.best | rows.k.isna()].query("metric == 'point'")
    for name, table in wide.query("metric == 'point'").groupby("statistic"):
        for label, own in rows.sort_values("x", ascending=False).groupby("estimator"):
            assert_allclose(table[[label, f"{label}_se"]], own[[name, f"{name}_se"]])


def test_the_best_bias_is_the_nearest_to_zero(curves):
    for table in wide_tables(open_study(curves[0]), ["bias", "bias2"]):
        for scores in table.scores:
            assert min(scores.values(), key=lambda score: abs(score.value)).bold


def test_a_negative_cell_of_the_wide_csv_is_no_formula(curves):
    cells = pd.read_csv(io.StringIO(wide_csv(list(wide_tables(open_study(curves[0]), ["bias"])))))
    starts = {cell[:2] for cell in cells["empirical"]}
    assert "'-" in starts and not any(start.startswith("-") for start in starts)


def test_a_wide_frame_warns_of_incomplete_means(mixed):
    with pytest.warns(stdfsim.DataWarning, match="lucky: the means leave out"):
        stdfsim.summary(mixed, wide=True)


@pytest.mark.parametrize("function", [stdfsim.summary, stdfsim.write_report])
@pytest.mark.parametrize("folder", [None, 3, [], ["a", "b"], [None], b"a", "a\0", "nowhere"])
def test_a_wrong_folder(function, folder):
    with pytest.raises(stdfsim.InputError):
        function(folder)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"wide": "no"}, "wide should be True or False"),
        ({"statistics": "bias,rsme"}, "did you mean 'rmse'"),
        ({"statistics": ["coverage"]}, "no metric of this study gives coverage"),
        ({"statistics": 3}, "should be names"),
    ],
)
def test_a_wrong_option(curves, options, said):
    with pytest.raises(stdfsim.InputError, match=said):
        stdfsim.summary(curves, **options)


def test_a_share_of_n_is_followed_across_n_under_its_symbol(of_chi):
    (plot,) = (p for p in trend_plots(of_chi, "point") if p.kind == "against-n")
    figure = plot.draw()
    assert figure.axes[0].get_ylabel() == "ABias of χ"
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert names == ["empirical, k = 0.1·n", "empirical, k = 0.2·n", "ring_agg"]
    rows = pd.read_parquet(of_chi.stored.folder / "point").query("k == n / 10")
    assert_allclose(figure.axes[0].lines[0].get_ydata(), rows.groupby("n").abs_error.mean())
    assert next(wide_tables(of_chi)).text().title.startswith("point: ABias of χ")


def test_a_joint_event_of_several_columns_names_its_panel(tmp_path_factory):
    config = {"model": {"name": "logistic", "s": 0.5, "d": 3}, "n": 300, "replicates": 2}
    config |= {"estimators": ["ring_agg"], "metrics": [{"name": "joint", "p": 0.02}]}
    plots = list(case_plots(open_study(stored(tmp_path_factory, config)[0]), "joint"))
    axes = plots[-1].draw().axes
    assert any("0.02, all" in panel.get_title() for panel in axes)
    assert axes[0].get_xlabel() == "estimate of the probability"


def test_all_that_shows_coverage_says_whose_interval_it_is(of_chi):
    rows = stdfsim.summary(of_chi.stored.folder).dropna(subset="coverage")
    whose = {"empirical": "wald", "ring_agg": "general"}
    assert dict(zip(rows.estimator, rows.interval, strict=True)) == whose
    tables = list(wide_tables(of_chi, ["coverage", "width"]))
    cells = json.loads(wide_json(tables))[0]["estimators"]
    assert {label: cell["interval"] for label, cell in cells.items()} == whose
    plots = [*trend_plots(of_chi, "coverage"), *case_plots(of_chi, "coverage")]
    texts = [plot.caption for plot in plots] + [table.text().note for table in tables]
    texts += [
        text_tables(of_chi.rows)[1].note,
        *pd.read_csv(io.StringIO(wide_csv(tables))).intervals,
    ]
    assert len(plots) == 3
    for text in texts:
        assert "empirical: the Wald interval" in text and "ring_agg: stdfsim's general" in text


@pytest.mark.parametrize(
    ("better", "k", "ranking"),
    [
        ("lower", 1, ["low", "middle", "high"]),
        ("higher", 9, ["high", "middle", "low"]),
        ("zero", 4, ["middle", "high", "low"]),
        ("none", None, None),
    ],
)
def test_better_decides_the_best_k_the_bold_and_the_ranking(tmp_path_factory, better, k, ranking):
    def shifted(data, x, k, shift):
        return np.add.outer(k, np.full(len(x), shift))

    def score(estimate, model):
        return estimate([0.5, 0.5]) - 4.5

    estimators = [
        {"function": shifted, "k": [1, 4, 9], "shift": shift, "label": label}
        for label, shift in (("middle", 0), ("low", -20), ("high", 10))
    ]
    metrics = [{"function": score, "better": better}]
    config = {"estimators": estimators, "metrics": metrics, "replicates": 2}
    study = open_study(stored(tmp_path_factory, config)[0])
    assert study.rows.query("best and estimator == 'middle'").k.tolist() == [k] * bool(k)
    (scores,) = next(wide_tables(study)).scores
    assert [label for label in scores if scores[label].bold] == (ranking or [])[:1]
    assert Leaderboard.of(study, "score") is None
    table = plain_ranking(study, "score")
    assert (table and [row[1].removesuffix(" †") for row in table.rows]) == ranking


@pytest.mark.slow
@pytest.mark.parametrize("format", ["table", "csv", "json", "latex", "markdown"])
@pytest.mark.parametrize("wide", [[], ["--wide"]])
def test_integrated_in_every_format(cli, curves, format, wide):
    printed = cli("summary", *curves, "--integrated", "--format", format, *wide).stdout
    assert "variance" in printed and "0.5 0.5" not in printed


def test_no_axis_shows_a_coverage_above_one_or_half_a_row(mixed):
    plot = next(p for p in case_plots(open_study(mixed), "coverage") if p.kind == "against-k")
    for axes in plot.draw().axes:
        assert axes.get_ylim()[1] <= 1.01
        assert not (axes.get_xticks() % 1).any()
