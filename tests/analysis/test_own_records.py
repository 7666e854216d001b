"""Columns whose own records differ from the rows that they share."""

import numpy as np
import pandas as pd
import pytest

import stdfsim

DAYS = pd.date_range("1990-01-01", periods=7305)


@pytest.fixture
def record():
    values = stdfsim.make_model("logistic", s=0.6, d=3).sample(len(DAYS), 1)
    return pd.DataFrame(values, DAYS, list("abc"))


@pytest.mark.parametrize("decluster", [None, "3d"])
def test_a_winter_river_beside_a_summer_gauge(record, decluster):
    record = record[["a", "b"]].copy()
    record.loc[DAYS.month.isin([12, 1, 2]), "a"] += 6
    record.loc[~DAYS.month.isin([6, 7, 8]), "b"] = np.nan
    fit = stdfsim.fit(record, decluster=decluster)
    a, b, either, both = fit.exceedance("2y").return_period_years
    assert (a, b) == pytest.approx((2, 2), rel=1e-3)
    # The river's level is reached only in winter, so the two events all but exclude each other.
    assert either == pytest.approx(1, rel=0.05)
    assert both > 30
    assert any("only a part of each year's record of 'a'" in text for text in fit.warnings)
    medians = fit.simulate(20_000, rng=1).median()
    assert medians.tolist() == pytest.approx(fit.data.median().tolist(), abs=0.05)


def test_at_least_one_is_no_rarer_than_a_level_that_is_read_more_often(record):
    fit = stdfsim.fit([record[["a"]], record[["b"]][::7]])
    a, _, either, _ = fit.exceedance({"a": "2y", "b": "100y"}).return_period_years
    assert 1 / (1 / 2 + 1 / 100) <= either <= a


def test_synthetic_clusters_have_the_body_of_the_common_ones(record):
    record.loc[np.random.default_rng(0).random(len(DAYS)) < 0.5, "b"] = np.nan
    fit = stdfsim.fit(record[["a", "b"]], decluster="3d")
    made, seen = (
        each.a.quantile([0.1, 0.25, 0.5]) for each in (fit.simulate(20_000, rng=1), fit.data)
    )
    assert made.tolist() == pytest.approx(seen.tolist(), abs=0.05)


@pytest.mark.parametrize(("dated", "decluster"), [(False, None), (True, None), (True, "3d")])
def test_a_joint_flood_was_seen_though_a_third_gauge_was_out(record, dated, decluster):
    record.iloc[3000] = [30, 30, np.nan]
    fit = stdfsim.fit(record if dated else record.values, interval=False, decluster=decluster)
    assert fit.exceedance(29, at_least=2).observed.tolist() == [1, 1, 0, 1, 1, 0]
