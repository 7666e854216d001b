"""Summaries and ratios against pandas on the stored rows."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stdfsim.output.markup import as_latex
from stdfsim.output.text_table import with_error
from stdfsim.study.report.plots.tracks import fitted_rate
from stdfsim.study.store.reader import StoredStudy
from stdfsim.study.summaries.export import as_csv, as_json
from stdfsim.study.summaries.leaderboard import Leaderboard
from stdfsim.study.summaries.moments import Moments
from stdfsim.study.summaries.ratio import paired
from stdfsim.study.summaries.results import StudyResults, open_study
from stdfsim.study.summaries.summary import published
from stdfsim.study.summaries.summary_tables import text_tables

KEYS = ["model", "n", "estimator", "k"]


@pytest.fixture(scope="module")
def summary(own):
    return published(open_study(own).rows)


@pytest.mark.parametrize(
    ("metric", "column", "name"),
    [("point", "abs_error", "abias"), ("point", "sq_error", "mse"), ("l1", "l1_error", "l1")],
)
def test_means_and_standard_errors(own, summary, metric, column, name):
    expected = (
        pd.read_parquet(own / metric).groupby(KEYS, dropna=False)[column].agg(["mean", "sem"])
    )
    both = summary[summary.metric == metric].merge(
        expected.reset_index(), on=KEYS, suffixes=("_", "")
    )
    assert len(both) == 16
    assert_allclose(both[[name, f"{name}_se"]], both[["mean", "sem"]], rtol=1e-10)


def test_moments_skip_undefined_values_across_blocks():
    values = 1e6 + np.random.default_rng(0).random((50, 2))
    values[:30, 1] = np.nan
    moments = Moments(2, fourth=True)
    for block in np.split(values, [7, 20]):
        moments.add(block)
    assert_allclose(moments.standard_error, pd.DataFrame(values).sem(), rtol=1e-7)
    squares = (values - np.nanmean(values, axis=0)) ** 2
    assert_allclose(moments.standard_error_of_squares, pd.DataFrame(squares).sem(), rtol=1e-7)
    assert moments.count.tolist() == [50, 20]


def test_a_paired_standard_error_is_the_spread_of_the_ratio():
    rng = np.random.default_rng(0)
    bottom = rng.exponential(size=(200, 2000))
    top = 0.6 * bottom + 0.3 * rng.exponential(size=bottom.shape)
    found = paired([(top[:70], bottom[:70]), (top[70:], bottom[70:])], 2000)
    spread = np.std([ratio.value for ratio in found])
    assert np.mean([ratio.standard_error for ratio in found]) == pytest.approx(spread, rel=0.05)


def test_the_leaderboard_divides_by_the_best_k(own):
    board = Leaderboard.of(StudyResults(StoredStudy.open(own)), "l1")
    means = pd.read_parquet(own / "l1").groupby(KEYS, dropna=False).l1_error.mean()
    least = means.groupby(KEYS[:3]).min().unstack()
    expected = least.div(least.empirical, axis=0)
    assert_allclose(board.ratio.droplevel(2).loc[expected.index, expected.columns], expected)
    label = expected.columns[0]
    rows = {row[1]: row for row in board.table().rows}
    assert set(rows) == {label, "empirical †"}
    mean = float(rows[label][2].split()[0])
    assert mean == pytest.approx(expected[label].prod() ** 0.25, abs=1e-3)


def test_the_fitted_rate():
    n = pd.Series([10, 100, 1000, 5000])
    assert fitted_rate(n, (3 * n**-0.4).where(n < 5000, 0)) == pytest.approx(-0.4)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.02413, 0.00123, "0.0241 ± 0.0012"),
        (2.024e-6, 6.7e-8, "(2.024 ± 0.067)e-6"),
        (1.5, 2e-8, "(1.500000000 ± 0.000000020)e0"),
        (0.25, np.nan, "0.25"),
        (np.nan, np.nan, "–"),
    ],
)
def test_digits_follow_the_standard_error(value, error, text):
    assert with_error(value, error) == text


def test_labels_stay_text_in_every_format(own, summary):
    assert {row["model"] for row in json.loads(as_json(summary))} == {"a/b <i>$x_1$ & 50%", "=1+1"}
    assert "'=1+1" in {row["model"] for row in csv.DictReader(io.StringIO(as_csv(summary)))}
    latex = as_latex(text_tables(open_study(own).rows))
    assert r"a/b \textless{}i\textgreater{}\$x\_1\$ \& 50\% &" in latex
    assert r"\nonsense" not in latex
