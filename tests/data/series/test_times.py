import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from stdfsim.data.api import read
from stdfsim.errors import InputError

DAYS = pd.date_range("1999-12-10", periods=90)
HOURS = pd.date_range("1999-12-30", periods=90, freq="h")
MONTHS = pd.date_range("1965-01-01", periods=90, freq="MS")


def serial(times):
    return np.round((times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), 5)


def assert_times(frame, times):
    assert list(frame) == ["a", "b"]
    assert list(frame.index) == list(times)


@pytest.mark.parametrize(
    ("times", "layout"),
    [
        *(
            (DAYS, layout)
            for layout in [
                *["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%m-%d-%y"],
                *["%y/%m/%d", "%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%Y年%m月%d日"],
                *["%y%m%d", "%Y-%m-%d 00:00:00+09:00", "%m/%d/%Y 12:00:00 AM", "%d. %m. %Y"],
            ]
        ),
        *(
            (HOURS, layout)
            for layout in [
                *["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"],
                *["%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M", "%d %b %Y %H:%M:%S GMT", "%c"],
                *["%Y%m%d:%H%M", "%d.%m.%Y, %H:%M"],
            ]
        ),
        *((MONTHS, layout) for layout in ["%Y-%m", "%Y%m", "%b %Y", "%b-%y", "%m/%Y", "%YM%m"]),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_spellings(load, times, layout):
    assert_times(load({"date": times.strftime(layout)[::-1]}), times)


@pytest.mark.parametrize(
    ("times", "columns"),
    [
        (DAYS, {"date": serial(DAYS)}),
        (
            DAYS,
            {"date": [day.strftime("%Y-%d-%m" if day.day < 13 else "%d/%m/%Y") for day in DAYS]},
        ),
        (MONTHS, {"Date": MONTHS.strftime("%Y.%m")}),
        (HOURS, {"time": serial(HOURS)}),
        (HOURS, {"timestamp": HOURS.as_unit("s").astype(int)}),
        (HOURS, {"when": (HOURS + pd.Timedelta("1h")).strftime("%Y-%m-%dT%H:%M+01:00")}),
        (HOURS, {"when": HOURS.strftime("%d/%m/%Y %H:%M").str.removesuffix(" 00:00")}),
        (HOURS, {"Date": HOURS.strftime("%d.%m.%Y"), "Time": HOURS.strftime("%H:%M")}),
        (HOURS + pd.Timedelta("1h"), {"YYYYMMDD": HOURS.strftime("%Y%m%d"), "HH": HOURS.hour + 1}),
        (HOURS, {"YY": HOURS.year % 100, "MM": HOURS.month, "DD": HOURS.day, "hh": HOURS.hour}),
        (DAYS, {"Day": DAYS.day, "Month": DAYS.strftime("%B"), "Year": DAYS.year}),
        (DAYS, {"year": DAYS.year, "doy": DAYS.day_of_year}),
        (MONTHS, {"time": np.round(1965 + np.arange(90) / 12, 3)}),
        (pd.date_range("1900", periods=90, freq="YS"), {"Year": range(1900, 1990)}),
        (
            pd.date_range("1990", periods=90, freq="QS"),
            {"q": pd.period_range("1990", periods=90, freq="Q")},
        ),
    ],
)
def test_numbers_and_parts(load, times, columns):
    assert_times(load(columns), times)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_stored_dates(load, tmp_path, suffix):
    frame, path = load({"time": HOURS}), tmp_path / f"data.{suffix}"
    (frame.to_excel if suffix == "xlsx" else frame.to_parquet)(path)
    assert_times(read(path), HOURS)
    assert read(path).attrs["time"] == frame.attrs["time"]


def test_columns_that_the_user_names(load):
    parts = {"p": HOURS.year, "q": HOURS.month, "r": HOURS.day, "s": HOURS.hour}
    assert_times(load(parts, time=list("pqrs")), HOURS)
    assert_times(load({"start": DAYS, "end": DAYS.shift(3)}, time="end"), DAYS.shift(3))
    counted = load({"t": -(np.arange(90.0) ** 1.1), "a": np.arange(90) % 7}, time="t")
    assert (list(counted), counted["a"][0], counted.attrs["time"]) == (["a", "b"], 89 % 7, None)
    with pytest.raises(InputError, match="no time can be read from 'site'"):
        load({"site": ["x"] * 90}, time="site")


def test_durations_are_no_times(load):
    assert load({"time": 20_000 + np.arange(90) ** 3 % 997}).attrs["time"] is None


def test_day_and_month_are_asked_for_only_where_the_answer_depends_on_them(load):
    open_dates = {"date": MONTHS.strftime("%d/%m/%Y")}
    assert_times(load(open_dates), MONTHS)
    assert len(load(open_dates, transform="differences")) == 89
    with pytest.raises(InputError, match=r"row 3: '01/02/1965' may be .*--months depends.*--dates"):
        load(open_dates, months="1-6")
    assert len(load(open_dates, months="1-6", dates="dmy")) == 48
    assert len(load(open_dates, months="1-6", dates="mdy")) == 90
    with pytest.raises(InputError, match="can only be read day first"):
        load({"date": DAYS.strftime("%d/%m/%Y")}, dates="mdy")


def test_a_few_unreadable_dates_keep_their_place(load):
    dates = list(DAYS.strftime("%Y-%m-%d"))
    dates[5], dates[9] = "1999-02-30", ""
    frame = load({"date": dates})
    assert_times(frame, DAYS)
    assert "row 7: '1999-02-30' cannot be read" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    "dates",
    [["2020-01-01"] * 90, [*DAYS[:70].strftime("%F"), *["unknown"] * 20], ["13/13/13"] * 90],
)
def test_useless_dates_still_give_an_answer(load, dates):
    frame = load({"date": dates})
    assert (len(frame), frame.attrs["time"]) == (90, None)
    with pytest.raises(InputError, match=r"--time|DataFrame"):
        load({"date": dates}, months="1")


def test_repeated_times(load):
    columns = {"date": DAYS[:45].repeat(2)}
    assert load(columns).attrs["time"]["per_year"] == pytest.approx(730.5)
    with pytest.raises(InputError, match="45 rows repeat a time"):
        load(columns, transform="differences")
    assert len(load(columns, transform="differences", time="rows")) == 89


def test_files_are_joined_on_their_times(tmp_path, recwarn):
    a, b = np.random.default_rng(0).normal(size=(2, 90)).round(4)
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    pd.DataFrame({"date": DAYS, "a": a})[::-1].to_csv(paths[0], index=False)
    other = pd.DataFrame({"y": DAYS.year, "m": DAYS.month, "d": DAYS.day, "b": b})
    other.columns = ["year", "month", "day", "b"]
    other[10:].to_csv(paths[1], index=False, sep=";", decimal=",")
    assert_array_equal(read(paths, columns=["b", "a"]), np.column_stack([b, a])[10:])
    other[:20].to_csv(paths[1], index=False)
    with pytest.raises(InputError, match=r"20 times in common.* from 1999-12-10 to 1999-12-29"):
        read(paths)
    pd.concat([other, other]).to_csv(paths[1], index=False)
    with pytest.raises(InputError, match=r"b\.csv: 90 rows repeat a time"):
        read(paths)
    other[["b"]].to_csv(paths[1], index=False)
    with pytest.raises(InputError, match=r"b\.csv: joining files needs dates"):
        read(paths)


@pytest.mark.parametrize(
    ("times", "layout"),
    [
        *(
            (pd.date_range("1999-09-10", periods=90), f)
            for f in ["%d%b%Y", "%d%b%y", "%Y-%j", "%Y%j"]
        ),
        *(
            (HOURS, f)
            for f in ["%d%b%Y:%H:%M:%S", "%d.%m.%Y %H.%M", "%Y%m%d %H%M", "%d/%m/%Y %Hh%M"]
        ),
        *((pd.date_range("1890", "2020", freq="MS"), f) for f in ["%b-%y", "%m/%d/%y"]),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_rarer_spellings_and_short_years_over_a_century(load, times, layout):
    assert_times(load({"date": times.strftime(layout)}), times)


@pytest.mark.parametrize(
    "clock",
    [
        {"Time": HOURS.strftime("%H%M")},
        {"Time": np.round(HOURS.hour / 24, 6)},
        {"Hour": HOURS.hour * 100},
        {"Hour Beginning": HOURS.hour},
    ],
)
def test_a_time_of_day_that_is_a_number(load, clock):
    assert_times(load({"Date": HOURS.strftime("%Y-%m-%d"), **clock}), HOURS)


def test_years_with_quarters_or_weeks(load):
    quarters = pd.date_range("1990", periods=90, freq="QS")
    assert_times(load({"Year": quarters.year, "Quarter": quarters.quarter}), quarters)
    weeks = pd.date_range("1990", periods=50, freq="7D")
    assert_times(load({"Year": weeks.year, "Week": range(1, 51)}), weeks)


def test_measurements_named_like_a_part_of_the_time_are_kept(load):
    low = np.random.default_rng(1).uniform(0, 12, 90)
    hourly = {"date": HOURS.strftime("%Y-%m-%d"), "hour": HOURS.hour}
    assert "min" in load({**hourly, "min": low})
    frame = load({**hourly, "min": low.round(), "max": low + 5})
    assert "min" in frame
    assert list(frame.index) == list(HOURS)
    assert "hour" in load({"date": DAYS, "hour": low})
    assert "time" in load({"date": hourly["date"], "time": low})


def test_the_date_of_the_download_is_passed_over(load):
    assert_times(load({"download date": ["2024-01-31"] * 90, "day": DAYS}), DAYS)


def test_dates_that_a_spreadsheet_has_cut_short_are_not_unix_time(load):
    frame = load({"date": [f"{int(each):.5E}" for each in HOURS.strftime("%Y%m%d%H%M")]})
    assert frame.attrs["time"] is None
    assert "no times can be read from 'date'" in frame.attrs["notes"][0]


def test_series_that_are_stacked_in_one_file_are_warned_of(load):
    (warning,) = load({"date": [*DAYS] * 3}).attrs["warnings"]
    assert "come about 3 times" in warning
    events = np.sort(np.random.default_rng(0).choice(DAYS, 270))
    assert load({"date": events}).attrs["warnings"] == []


@pytest.mark.parametrize(
    ("times", "later"), [(DAYS, pd.Timedelta("9h")), (MONTHS, pd.offsets.MonthEnd())]
)
def test_files_that_date_a_day_or_month_differently_are_joined(tmp_path, times, later):
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    values = np.random.default_rng(0).normal(size=(90, 2))
    for file, dates, column in zip(files, (times, times + later), values.T, strict=True):
        pd.DataFrame({"date": dates, file.stem: column}).to_csv(file, index=False)
    with pytest.warns(UserWarning, match="rows of the same (day|month) are joined"):
        frame = read(files)
    assert_times(frame, times)
    assert_array_equal(frame, values)
    with pytest.raises(InputError, match="none of the files has a column 'when'"):
        read(files, time="when")


@pytest.mark.parametrize("gap", ["999999999w", "0.00001s"])
def test_a_gap_out_of_range(load, gap):
    with pytest.raises(InputError, match="out of range"):
        load({"date": DAYS}, decluster=gap)


@pytest.mark.parametrize(
    "times",
    [
        HOURS.strftime("%d.%m.%Y %H:%M - ") + HOURS.shift(1).strftime("%d.%m.%Y %H:%M"),
        HOURS.strftime("%FT%H:%MZ/") + HOURS.shift(1).strftime("%FT%H:%MZ"),
        HOURS.strftime("%F %H:%M-") + HOURS.shift(1).strftime("%H:%M"),
        HOURS.strftime("%F %H:%M to ") + HOURS.shift(1).strftime("%H:%M"),
        pd.IntervalIndex.from_arrays(HOURS, HOURS.shift(1), "left").astype(str),
        *map(HOURS.strftime, ["%F-%H", "%F_%H", "%Y/%m/%d %H", "%F-%H-%M", "%d/%m/%Y - %H:%M"]),
        HOURS - pd.to_timedelta(np.arange(90) * 7, "ms"),
    ],
    ids=lambda times: str(times[1]),
)
def test_intervals_hours_after_a_dash_and_drifting_milliseconds(load, times):
    assert_times(load({"Time (UTC)": times}), HOURS)


def test_early_years(load):
    days = np.datetime64("0850-01-01") + np.arange(1096)
    for columns in ({"time": days.astype(str)}, {"x": np.char.lstrip(days.astype(str), "0")}):
        assert load(columns, time=[*columns] * ("x" in columns)).attrs["time"] == {
            "start": "0850-01-01",
            "end": "0852-12-31",
            "years": 1096 / 365.25,
            "per_year": 365.25,
        }


@pytest.mark.parametrize("unit", ["Y", "Q", "M", "W", "h"])
def test_the_periods_of_parquet(load, tmp_path, unit):
    periods = pd.period_range("1990", periods=90, freq=unit)
    load({"time": DAYS}).set_axis(periods).to_parquet(tmp_path / "data.parquet")
    assert_times(read(tmp_path / "data.parquet"), periods.start_time)


@pytest.mark.parametrize(
    ("times", "parts"),
    [
        (DAYS, ["year", "month", "day"]),
        (DAYS, ["day", "month", "year"]),
        (DAYS, ["year", "day_of_year"]),
        (HOURS, ["year", "month", "day", "hour"]),
        (MONTHS, ["year", "month"]),
    ],
)
def test_parts_of_a_date_without_a_header(tmp_path, times, parts):
    values = np.random.default_rng(0).integers(1, 13, (90, 2))
    rows = np.column_stack([*(getattr(times, part) for part in parts), values])
    np.savetxt(tmp_path / "data.txt", rows, "%d", "\t")
    frame = read(tmp_path / "data.txt")
    assert list(frame.index) == list(times)
    assert_array_equal(frame, values)


def test_day_beside_a_date_is_a_measurement_unless_it_follows_the_date(load):
    assert "DAY" in load({"date": DAYS, "DAY": np.random.default_rng(1).integers(1, 12, 90)})
    for days in (DAYS.day, DAYS.day_of_week, DAYS.day_of_year):
        assert_times(load({"date": DAYS, "DAY": days}), DAYS)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"time": ["noon"] * 90}, "'time', which holds 'noon': that is no known layout"),
        ({"Time": HOURS.strftime("%H:%M")}, "a time with no date"),
        ({"week": DAYS.strftime("%G-W%V")}, "'week', which holds .* no known layout"),
        ({"time": np.arange(90) / 4}, "--time time and --per-year"),
        ({"Policy start": DAYS[::-1], "Loss date": DAYS}, "'Loss date'.*--time 'Policy start'"),
    ],
)
def test_a_note_tells_what_was_read_or_why_not(load, columns, said):
    assert re.search(said, load(columns).attrs["notes"][0])


def test_rows_of_different_dates_are_no_copies(load):
    rng = np.random.default_rng(0)
    stage, dates = rng.gumbel(size=500).round(1), pd.date_range("1980", periods=500, freq="9D")
    assert load({"date": dates, "a": stage, "b": np.exp(stage)}).attrs["warnings"] == []
    a, b = rng.normal(size=(2, 250)).repeat(2, axis=1)
    assert "copies" in load({"date": dates, "a": a, "b": b}).attrs["warnings"][0]


@pytest.mark.parametrize("name", ["Water level, metres above datum", "Tide (mm, chart datum)"])
def test_the_datum_of_a_gauge_is_no_date(load, name):
    level = np.random.default_rng(1).gumbel(5000, 300, len(DAYS)).round()
    frame = load({name: level, "Mess-Datum": DAYS})
    assert (list(frame), list(frame.index)) == ([name, "a", "b"], list(DAYS))
