"""Series that are lined up rightly give back the very pairs that were written."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.errors import InputError

DAYS = pd.date_range("2008-01-01", periods=731)
UTC = pd.date_range("2021-03-01", periods=731, freq="h", tz="UTC")
MINUTE = "%Y-%m-%d %H:%M"


def warned(frame):
    return " ".join(frame.attrs["warnings"])


def local(zone, layout=MINUTE):
    return UTC.tz_convert(zone).strftime(layout)


@pytest.mark.parametrize(
    "times",
    [
        {"time": local("America/Denver", f"{MINUTE} %Z")},
        {"time": local("America/Chicago", "%m/%d/%Y %I:%M %p (%Z)")},
        {"time": local("Europe/London", "%a %b %d %H:%M:%S %Z %Y")},
        {"time": local("Asia/Kolkata", f"{MINUTE}%z")},
        {"time": local("Europe/Paris", f"{MINUTE} Europe/Paris")},
        {"datetime": local("America/Denver"), "tz_cd": local("America/Denver", "%Z")},
        {"datetime": local("Europe/Berlin"), "z": "Europe/Berlin"},
        {"date": local("Japan", "%F"), "time": local("Japan", "%H:%M JST")},
        {"time": local("Japan"), "UTC offset": 9},
        {"Zone": local("America/New_York", "%Z"), "time": local("America/New_York")},
        {"Time (EST)": local("Etc/GMT+5")},
        {"Date Time, GMT-07:00": local("Etc/GMT+7")},
    ],
)
def test_zones(files, pair, times):
    a, b = pair(731)
    frame = files({**times, "a": a}, {"time": UTC.strftime("%FT%TZ"), "b": b})
    assert_array_equal(frame.T, [a, b])
    assert not warned(frame)


def test_a_zone_that_is_ambiguous_or_absent_is_warned_of(files, pair):
    a, b = pair(731)
    china = {"time": local("Asia/Shanghai", f"{MINUTE} %Z"), "a": a}
    said = warned(files(china, {"time": UTC, "b": b}))
    assert "'CST' has no one meaning" in said
    assert "--lag b=-8h" in said
    denver = {"time": local("Etc/GMT+7", f"{MINUTE} MST"), "a": a}
    frame = files(denver, {"time": local("Etc/GMT+7"), "b": b})
    assert_array_equal(frame.T, [a, b])
    assert "taken to be in the same zone" in warned(frame)


def test_summer_time_goes_on_after_2037(tmp_path, pair):
    utc = pd.date_range("2050-07-01", periods=99, freq="h", tz="UTC")
    pd.DataFrame(pair(99).T, utc.tz_convert("Europe/Paris"), ["a", "b"]).to_parquet(tmp_path / "p")
    assert list(stdfsim.read(tmp_path / "p").index) == list(utc.tz_localize(None))


@pytest.mark.parametrize("clock", ["09:00:00+10:00", "19:00-05:00", "24:00", "07:00 NZST"])
def test_a_day_is_the_day_as_written(files, pair, clock):
    a, b = pair(731)
    stamped = {"date": DAYS.strftime(f"%F {clock}")[1:-1], "a": a[1:-1]}
    assert_array_equal(files(stamped, {"date": DAYS, "b": b}).T, [a[1:-1], b[1:-1]])
    assert list(files(stamped, months=3).index) == list(DAYS[DAYS.month == 3])


@pytest.mark.parametrize("suffix", ["", "+10:00"])
def test_hours_are_resampled_to_their_day_as_written(files, pair, suffix):
    values = pair(24 * 40)[0]
    times = [f"{day:%F} {hour:02}:00{suffix}" for day in DAYS[:40] for hour in range(1, 25)]
    frame = files({"time": times, "a": values}, resample="1d")
    assert_array_equal(frame["a"], values.reshape(40, 24).max(axis=1))
    assert list(frame.index) == list(DAYS[:40])


@pytest.mark.parametrize(
    ("times", "rows", "remedy"),
    [
        (DAYS, 2, "b=2d"),
        (DAYS, -7, "b=-7d"),
        (UTC, 24, "b=1d"),
        (pd.date_range("2020", periods=731, freq="10min"), -30, "b=-5h"),
        (pd.bdate_range("2020", periods=731), 3, "b=3"),
        (pd.date_range("1900", periods=731, freq="MS"), 1, "b=1"),
        (None, 2, "b=2"),
    ],
)
def test_a_lag_is_found_and_its_remedy_removes_it(files, pair, times, rows, remedy):
    a, b = pair(731)
    table = {"a": a, "b": np.roll(b, rows)} | ({} if times is None else {"time": times})
    assert warned(files(table)).endswith(f"--lag {remedy}")
    frame = files(table, lag=remedy)
    assert_array_equal(frame.T, np.array([a, b])[:, max(-rows, 0) : 731 - max(rows, 0)])
    assert not warned(frame)


def test_lags_of_several_columns_and_on_top_of_a_given_one(files):
    values = stdfsim.make_model("logistic", s=0.5, d=4).sample(731, np.random.default_rng(0))
    table = {name: np.roll(v, k) for name, v, k in zip("abcd", values.T, (0, 2, 0, 5), strict=True)}
    table["date"] = DAYS
    assert warned(files(table)).endswith("--lag b=2d,d=5d")
    assert warned(files(table, lag={"b": pd.Timedelta(days=1)})).endswith("--lag b=2d,d=5d")
    assert_allclose(files(table, lag="b=48h,d=5d"), values[:-5])


def test_a_join_that_is_a_day_off(files, pair):
    a, b = pair(731)
    tables = {"time": DAYS.tz_localize("CET").tz_convert("UTC"), "a": a}, {"date": DAYS, "b": b}
    assert warned(files(*tables)).endswith("--lag b=1d")
    assert_array_equal(files(*tables, lag={"b": "1d"}).T, [a, b])


def test_a_finer_series_is_warned_of_and_resampled(files, pair):
    a, b = pair(731)
    fine = b[:, None] - np.random.default_rng(0).permuted(np.tile(range(8), (731, 1)), axis=1)
    times = pd.date_range(DAYS[0], periods=fine.size, freq="3h")
    tables = {"date": DAYS, "a": a}, {"time": times, "b": fine.ravel()}
    assert "--resample 1d" in warned(files(*tables))
    assert_allclose(files(*tables, resample="1d").T, [a, b])
    assert_allclose(files(*tables, resample="1d", lower="b")["b"], 7 - b)


@pytest.mark.parametrize(
    ("step", "rule", "how"),
    [("1w:sum", "W-MON", "sum"), ("1mo:mean", "MS", "mean"), ("1 month", "MS", "max")],
)
def test_resampling_is_that_of_pandas(recwarn, pair, step, rule, how):
    frame = pd.DataFrame(pair(1100).T, pd.date_range("1969-06-11", periods=1100), ["a", "b"])
    frame.iloc[::9, 0] = np.nan
    expected = frame.resample(rule, closed="left", label="left").agg(how)
    found = stdfsim.read(frame[::-1], resample=step)
    assert_allclose(found, expected)
    assert list(found.index) == list(expected.index)


def test_steps_that_lack_readings_are_warned_of(files, pair):
    a = np.where((np.arange(731) % 48 < 18), np.nan, pair(731)[0])
    assert "lack many readings of 'a'" in warned(files({"time": UTC, "a": a}, resample="1d:sum"))


def test_yearly_files_with_other_stamps(files, pair):
    a, b = pair(120)
    first, last = (pd.date_range("1900", periods=120, freq=each) for each in ("YS", "YE"))
    tables = {"date": first, "a": a}, {"date": last, "b": b}
    with pytest.raises(InputError, match=r"0 times in common.*--resample 1y"):
        files(*tables)
    frame = files(*tables, resample="1y")
    assert_array_equal(frame.T, [a, b])
    assert frame.attrs["time"]["years"] == pytest.approx(120, abs=0.01)


@pytest.mark.parametrize("labels", [("north", "south"), (1007, 2001)])
def test_a_long_table(files, pair, labels):
    (a, b), (first, second) = pair(731), map(str, labels)
    long = {"station": np.repeat(labels, 731), "date": [*DAYS] * 2, "rain": [*a, *b]}
    long = pd.DataFrame(long).assign(wind=pair(1462)[0]).sample(frac=1, random_state=0)
    assert "--pivot station" in warned(files(long))
    assert "--pivot station" in warned(files(long[:1200]))
    wide = files(long, pivot="station", columns="rain")
    assert_array_equal(wide[[first, second]].T, [a, b])
    chosen = files(long, pivot=1, columns=[f"{second} rain", first], lower=second)
    assert list(chosen) == [f"{second} rain", f"{first} rain", f"{first} wind"]
    assert_array_equal(chosen.iloc[:, :2].T, [-b, a])
    one = files(long, where={"station": labels[1]})
    assert (list(one), list(one["rain"])) == (["rain", "wind"], list(b))
    assert len(files(long, where=f"station={first},{second}")) == 1462


@pytest.mark.parametrize("names", [("Date a", "a", "Date b", "b"), ("Date", "a", "Date", "b")])
@pytest.mark.parametrize("kept", [np.arange(731) != 20, np.arange(731) > 2])
def test_series_side_by_side(files, pair, names, kept):
    a, b = pair(731)
    table = pd.concat(map(pd.Series, (DAYS, a, DAYS[kept], b[kept])), axis=1)
    assert_array_equal(files(table.set_axis(names, axis=1)).T, [a[kept], b[kept]])


def test_two_dates_of_one_row_are_no_two_series(files, pair):
    a, b = pair(731)
    frame = files({"start": DAYS, "a": a, "end date": DAYS.shift(2), "b": b})
    assert_array_equal(frame.T, [a, b])
    assert re.search("read from 'end date'.*--time start", frame.attrs["notes"][0])


def test_files_that_follow_each_other_are_one_record(files, pair):
    whole = pd.DataFrame({"date": DAYS, "a": pair(731)[0], "b": pair(731)[1]})
    frame = files(whole[366:][["b", "date", "a"]], whole[:367])
    assert_array_equal(frame, whole[["a", "b"]])
    assert "one record" in frame.attrs["notes"][0]
    assert frame.attrs["time"]["years"] == 731 / 365.25
    parts = (part[["date", name]] for name in "ab" for part in (whole[:99], whole[99:]))
    assert_array_equal(files(*parts), whole[["a", "b"]])
    assert list(files(whole[:400], whole[300:].assign(a=whole["a"] ** 2), columns=[2, 5])) == [
        "p a",
        "q a",
    ]
    odd = DAYS.month % 2 == 1
    assert_array_equal(files(whole[odd], whole[~odd]), whole[["a", "b"]])
    with pytest.raises(InputError, match=r"5 times in common.*do not overlap.*DataFrame"):
        files(whole[:305], whole[300:])
    spoilt = whole.astype({"a": object})
    spoilt.loc[400, "a"] = "oops"
    with pytest.raises(InputError, match=r"row 36 of \S*q.csv, column 'a'"):
        files(spoilt[:366], spoilt[366:])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lag": "b"}, "lag: should give a column a time"),
        ({"lag": "b="}, "lag: should give a column a time"),
        ({"lag": "c=1d"}, "--lag: there is no column 'c'"),
        ({"lag": "b=1d,b=2d"}, "two lags"),
        ({"lag": "b=9999"}, "only 731 rows"),
        ({"lag": "b=1d", "time": "rows"}, "--lag b=1d needs dates"),
        ({"resample": "1m"}, "resample: should be a step"),
        ({"resample": "0d"}, "resample: should be a step"),
        ({"resample": "1y"}, "too few rows"),
        ({"where": "site"}, "where: should be a column and a value"),
        ({"where": "site=nort"}, "did you mean 'north'"),
        ({"pivot": "sight"}, "--pivot: there is no column 'sight'"),
        ({"pivot": "date"}, "gives 1,462 series"),
    ],
)
def test_refusals(load, options, cause):
    with pytest.raises(InputError, match=cause):
        load({"date": DAYS, "site": "north"}, **options)
