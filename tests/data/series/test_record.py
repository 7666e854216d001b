import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stdfsim.errors import InputError
from stdfsim.study.config.entries import Problems
from stdfsim.study.config.keys import Keys
from stdfsim.study.config.real_data import Observed, read_observed

DAYS = pd.date_range("2000-01-01", "2007-12-31")
HOURS = pd.date_range("2000-01-03", periods=3000, freq="h")
EVENTS = DAYS[0] + pd.to_timedelta(np.sort(np.random.default_rng(0).integers(0, 7305, 200)), "D")


@pytest.mark.parametrize(
    ("times", "options", "per_year"),
    [
        (DAYS, {}, 365.25),
        (DAYS[(DAYS.year < 2002) | (DAYS.year > 2005)], {}, 365.25),
        (DAYS[DAYS.day_of_week < 5], {}, 365.25 * 5 / 7),
        (DAYS, {"months": "12-2"}, 90.25),
        (DAYS[DAYS.month.isin([6, 7, 8])], {}, 92),
        (DAYS[DAYS.day == 1], {"months": "1-6"}, 6),
        (HOURS[(HOURS.day_of_week < 5) & (HOURS.hour < 20)], {}, 365.25 * 5 / 7 * 20),
        (EVENTS, {}, 10),
        (DAYS, {"per_year": 100}, 100),
    ],
)
def test_rows_in_a_year(load, times, options, per_year):
    time = load({"date": times}, **options).attrs["time"]
    assert time["per_year"] == pytest.approx(per_year, rel=0.02)


def test_missing_days_are_not_days_without_an_event(load):
    a = np.random.default_rng(1).normal(size=len(DAYS))
    whole = load({"date": DAYS, "a": a}, decluster="20d").attrs["time"]
    a[::3] = np.nan
    assert load({"date": DAYS, "a": a}).attrs["time"]["per_year"] == pytest.approx(365.25)
    a[: len(a) // 2] = np.nan
    half = load({"date": DAYS, "a": a}, decluster="20d").attrs["time"]
    assert half["years"] == pytest.approx(4, rel=0.01)
    assert half["per_year"] == pytest.approx(whole["per_year"], rel=0.15)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("returns", lambda prices: prices / prices.shift() - 1),
        ("log-returns", lambda prices: np.log(prices).diff()),
        ("differences", lambda prices: prices.diff()),
    ],
)
def test_changes_come_before_months_and_cross_no_gap(load, kind, expected):
    prices = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (400, 2)), DAYS[:400], ["a", "b"])
    prices.iloc[70, 0] = prices.iloc[80:100] = np.nan
    given = prices.dropna(how="all").reset_index(names="date")
    frame = load(given, transform=kind, months="3-6", lower="b")
    assert_allclose(frame, expected(prices)["2000-03":"2000-06"].dropna() * [1, -1], atol=1e-12)


def test_anomalies(load):
    noise = np.random.default_rng(1).normal(size=len(DAYS))
    season = 10 + 5 * np.cos(2 * np.pi * DAYS.day_of_year / 365.25)
    frame = load({"date": DAYS, "a": season + noise}, transform="anomalies")
    assert_allclose(frame["a"], noise, atol=0.25)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": "returns"}, "needs positive values, but column 'a'"),
        ({"months": "9"}, "too few rows: 0 rows are in these --months"),
        ({"decluster": "1w"}, "clusters are at least 7d apart"),
        ({"decluster": "3 moons"}, "decluster: should be a time such as 72h"),
        ({"decluster": "3d", "time": "rows"}, "--decluster 3d needs dates"),
        ({"months": "0-2"}, "months: should be months from 1 to 12"),
    ],
)
def test_refusals(load, options, cause):
    with pytest.raises(InputError, match=cause):
        load({"date": DAYS[:100]}, **options)


def test_a_config_keeps_the_rows_that_a_stored_study_had(load, tmp_path):
    in_time_order = load({"date": DAYS[:100][::-1]}).to_numpy()
    assert_array_equal(Observed(file="data.csv").read(tmp_path).values, in_time_order[::-1])
    assert_array_equal(Observed(file="data.csv", time="date").read(tmp_path).values, in_time_order)


@pytest.mark.parametrize(
    ("keys", "stored"),
    [({}, {}), ({"keep_codes": False}, {}), ({"decluster": "48 Hours"}, {"decluster": "2d"})],
)
def test_a_new_key_is_stored_only_where_it_is_set(load, tmp_path, keys, stored):
    load({"date": DAYS[:400]})
    given = Keys.model_construct(data={"file": "data.csv", **keys})
    spec = read_observed(given, tmp_path, Problems()).spec
    named = {"file": "data.csv", "label": "data", "columns": ("a", "b"), "na": (), "lower": ()}
    assert spec == named | dict.fromkeys(["dataset", "sheet", "decimal"]) | stored


def test_nothing_is_said_of_the_order_of_rows_that_are_drawn_at_random(load, tmp_path):
    assert load({"date": DAYS[:400][::-1], "a": np.arange(400) % 200 / 3}).attrs["warnings"]
    table = Observed(file="data.csv").read(tmp_path, as_series=False)
    assert table.notices == ("the time is read from 'date'",)


def test_a_config_lines_series_up_as_read_does(load, tmp_path):
    columns = {"site": [1, 2] * 400, "date": DAYS[:400].repeat(2)}
    keys = {"pivot": "site", "where": {"site": [1, 2]}, "lag": {"2 a": "48h"}, "resample": "1 week"}
    expected = load(columns, **keys)
    given = Keys.model_construct(data={"file": "data.csv", **keys})
    observed = read_observed(given, tmp_path, Problems())
    assert_array_equal(observed.values, expected)
    assert (observed.spec["lag"], observed.spec["resample"]) == (("2 a=2d",), "1w")
