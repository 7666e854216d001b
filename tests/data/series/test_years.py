"""The time observed."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import stdfsim

pytestmark = pytest.mark.filterwarnings("ignore::stdfsim.errors.DataWarning")

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2000-01-01", "2011-12-31")
HOURS = pd.date_range("2001-01-01", periods=24 * 7 * 20, freq="h")
MONTHS = DAYS[DAYS.day == 1]
WEEKDAYS = DAYS[DAYS.day_of_week < 5]
PASSES = pd.date_range("2000", "2011", freq="238h")
TWENTY_WEEKS = 140 / 365.25
THAW, FROST = RNG.integers(-15, 16, (2, 12))[:, DAYS.year - 2000] + [[120], [280]]


def at_random(times, share):
    return times[RNG.random(len(times)) < share]


def bursts(begins, readings):
    return (
        begins.repeat(readings) + pd.to_timedelta([*range(readings)] * len(begins), "s")
    ).unique()


def events(count, days, unit):
    return DAYS[0] + pd.to_timedelta(np.sort(RNG.uniform(0, days, count)), "D").floor(unit)


def noise(times):
    return pd.DataFrame(np.random.default_rng(1).normal(size=(len(times), 2)), times, ["a", "b"])


def years(frame, **options):
    return stdfsim.read(frame, **options).attrs["time"]["years"]


OUTAGE = events(3000, 1096, "s")
CLAIMS = events(20_000, 366, "s")
FLOW = lfilter([1], [1, -0.8], np.random.default_rng(3).normal(size=len(DAYS)))
CYCLONES = events(150, 4383, "6h").repeat(28) + pd.to_timedelta([*range(0, 168, 6)] * 150, "h")
CASES = {
    "summers": (DAYS[DAYS.month.isin([6, 7, 8])], 12),
    "winters of weekdays": (WEEKDAYS[WEEKDAYS.month.isin([11, 12, 1, 2])], 12),
    "ice-free seasons": (DAYS[(DAYS.day_of_year > THAW) & (DAYS.day_of_year < FROST)], 12),
    "summers, one lost": (DAYS[DAYS.month.isin([6, 7, 8]) & (DAYS.year != 2004)], 11),
    "summers, a fifth lost": (at_random(DAYS[DAYS.month.isin([5, 6, 7, 8])], 0.8), 9.6),
    "nine months a year": (MONTHS[MONTHS.month > 3], 12),
    "the first 25 of December": (DAYS[(DAYS.month < 12) | (DAYS.day < 26)], 12),
    "weekdays": (WEEKDAYS, 12),
    "weekdays with holidays": (at_random(WEEKDAYS, 0.965), 12),
    "weekdays, a fifth lost": (at_random(WEEKDAYS, 0.8), 9.6),
    "weekdays, two years lost": (WEEKDAYS[~WEEKDAYS.year.isin([2003, 2007])], 10),
    "twice a week": (DAYS[DAYS.day_of_week.isin([0, 3])], 12),
    "office hours": (HOURS[(HOURS.day_of_week < 5) & (HOURS.hour // 8 == 1)], TWENTY_WEEKS),
    "daylight": (HOURS[HOURS.hour // 6 % 3 > 0], TWENTY_WEEKS),
    "a tenth lost": (at_random(DAYS, 0.9), 10.8),
    "half lost": (at_random(DAYS, 0.5), 6),
    "days, then hours": (DAYS[:366].append(HOURS), 1 + TWENTY_WEEKS),
    "hours, a gap, then days": (HOURS.append(DAYS[DAYS.year > 2009]), 2 + TWENTY_WEEKS),
    "months, then days": (MONTHS[:120].append(DAYS[DAYS.year > 2009]), 12),
    "hours and special reports": (
        HOURS.union(at_random(HOURS, 0.2).shift(17, "min")),
        TWENTY_WEEKS,
    ),
    "passes": (bursts(PASSES, 12), 11),
    "pairs of readings": (bursts(PASSES, 2), 11),
    "passes, three years lost": (bursts(PASSES[~PASSES.year.isin([2003, 2004, 2005])], 12), 8),
    "passes at any time": (bursts(events(300, 4383, "h"), 20), 12),
    "events": (events(400, 4383, "D"), 12),
    "several events a day": (events(4000, 4383, "D"), 12),
    "claims in office hours": (CLAIMS[(CLAIMS.day_of_week < 5) & (CLAIMS.hour // 8 == 1)], 1),
    "days over a threshold": (DAYS[np.quantile(FLOW, 0.85) < FLOW], 12),
    "rows only during cyclones": (CYCLONES.sort_values(), 12),
    "stations with gaps, a year lost": (at_random(DAYS[DAYS.year != 2004].repeat(4), 0.9), 11),
    "events, half a year lost": (OUTAGE[(OUTAGE < "2001-02") | (OUTAGE > "2001-08")], 2.5),
}


@pytest.mark.parametrize("case", CASES)
def test_years_observed(case):
    times, expected = CASES[case]
    assert years(noise(times)) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("case", "gap"), [("passes", "1d"), ("days, then hours", "3d"), ("summers", "auto")]
)
def test_declustering_keeps_the_years(case, gap):
    frame = noise(CASES[case][0]).rolling(3, min_periods=1).max()
    assert years(frame, decluster=gap) == pytest.approx(years(frame), rel=0.001)


@pytest.mark.parametrize(("last", "rate"), [(1000, 3), (1000, 0.3), (10_000, 0.7)])
def test_the_years_of_a_simulation(last, rate):
    year = np.arange(1, last + 1).repeat(np.random.default_rng(2).poisson(rate, last))
    frame = noise(year).reset_index(names="year")
    assert years(frame, time="year") == pytest.approx(last, rel=0.01)
    assert "--time year" in stdfsim.read(frame).attrs["notes"][0]
    assert years(frame.rename(columns={"year": "SimYear"}), time=1) == years(frame, time="year")


@pytest.mark.slow
def test_the_years_of_a_simulation_can_be_drawn(tmp_path):
    figure = stdfsim.fit(noise(np.arange(1, 1001)).reset_index(names="year"), time="year").plot()
    figure.savefig(tmp_path / "plot.png")
    assert "year" in [axes.get_xlabel() for axes in figure.axes]


def test_times_that_may_be_events_or_a_series_with_many_rows_missing():
    frame = noise(DAYS)
    assert "--per-year 2" in stdfsim.read(frame[frame["a"] > -0.2]).attrs["warnings"][0]
    frame.loc[frame["b"] < 0.6, "a"] = np.nan
    assert "--per-year 365.25" in " ".join(stdfsim.read(frame).attrs["warnings"])
    assert "--per-year 365.25" in " ".join(stdfsim.read(frame.dropna()).attrs["warnings"])
    for case in ("summers, a fifth lost", "weekdays, two years lost", "a tenth lost", "events"):
        assert "--per-year" not in " ".join(stdfsim.read(noise(CASES[case][0])).attrs["warnings"])


@pytest.mark.parametrize(
    "options", [{"transform": "differences"}, {"decluster": 4}, {"decluster": 4, "per_year": 261}]
)
@pytest.mark.parametrize("since", [0, 400])
def test_the_rows_of_a_finer_column_are_no_missing_values(options, since):
    frame = noise(DAYS[:1000])
    frame.iloc[50:900:70] = np.nan
    finer = frame.reindex(frame.index.union(pd.date_range(DAYS[since], DAYS[999], freq="6h")))
    found = stdfsim.read(finer.assign(c=1.0), columns=["a", "b"], **options)
    expected = stdfsim.read(frame, **options)
    assert found.equals(expected)
    assert found.attrs["time"] == expected.attrs["time"]


def test_a_file_that_is_not_used_costs_no_time():
    other = noise(DAYS[:400]).add_prefix("other ")
    assert years([noise(DAYS), other], columns=["a", "b"]) == pytest.approx(12)


def test_row_numbers_before_a_month_and_a_day_are_no_years():
    days = DAYS[:200].repeat(3)
    table = {"record": range(1, 601), "month": days.month, "day": days.day, "year": days.year}
    frame = pd.DataFrame(table).join(noise(range(600)))
    assert stdfsim.read(frame).attrs["time"]["start"] == "2000-01-01"


@settings(max_examples=16, derandomize=True, deadline=None)
@given(
    st.sampled_from(["h", "D", "B", "MS"]),
    st.floats(0, 0.7),
    st.lists(st.tuples(st.integers(0, 1500), st.integers(1, 250)), max_size=3),
    st.sampled_from([{}, {"transform": "anomalies"}, {"decluster": "2d"}]),
)
def test_blank_rows_and_an_unused_finer_column_change_nothing(step, lost, gaps, options):
    blank = noise(pd.date_range("1900", periods=1500, freq=step))
    blank.loc[np.random.default_rng(2).random(1500) < lost, "a"] = np.nan
    for first, length in gaps:
        blank.iloc[first : first + length, 1] = np.nan
    options = {"decluster": "5h"} if step == "h" and "decluster" in options else options
    absent = blank.dropna()
    finer = blank.reindex(blank.index.union(blank.index.shift(20, "min"))).assign(c=1.0)
    found = years(absent, **options)
    assert years(blank, **options) == found == years(finer, columns=["a", "b"], **options)
    span = absent.index[-1] - absent.index[0] + absent.index.diff().max()
    assert 0 < found <= span / pd.Timedelta(days=365.25)
