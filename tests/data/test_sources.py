import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import stdfsim
from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.sources import is_dated
from stdfsim.errors import DataWarning, InputError

DAYS = pd.date_range("2000-01-01", periods=1500, name="date")
VALUES = np.random.default_rng(0).gumbel(size=(1500, 2)).round(4)


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS[::-1],
        DAYS.tz_localize("Australia/Sydney"),
        pd.date_range("2040-03-01", periods=1500, freq="h", tz="Europe/Paris", name="date"),
        DAYS.to_period(),
        pd.period_range("1850-01", periods=1500, freq="M", name="date"),
        pd.Index(DAYS.date, name="date"),
        DAYS.strftime("%d/%m/%Y"),
    ],
    ids=lambda index: str(index[0]),
)
def test_a_frame_is_read_as_its_file_is(tmp_path, recwarn, index):
    frame = pd.DataFrame(VALUES.cumsum(axis=0).round(3), index, ["a", "b"])
    frame.iloc[7, 1] = np.nan
    frame.to_csv(tmp_path / "data.csv")
    frame.to_parquet(tmp_path / "data.parquet")
    expected = stdfsim.read(tmp_path / "data.csv")
    assert is_dated(frame)
    assert expected.attrs["time"]
    assert [each.category for each in recwarn] == [DataWarning]
    for source in (frame, frame.reset_index(), tmp_path / "data.parquet"):
        found = stdfsim.read(source)
        assert_frame_equal(found, expected)
        assert found.attrs == expected.attrs


def test_the_index_dates_a_frame_that_has_other_dates():
    frame = pd.DataFrame({"a": VALUES[:, 0], "due date": DAYS.shift(9)}, DAYS.rename(None))
    assert list(stdfsim.read(frame).index) == list(DAYS)
    assert list(stdfsim.read(frame, time="due date").index) == list(DAYS.shift(9))


def test_an_index_of_numbers_holds_years_only_if_it_says_so():
    frame = pd.DataFrame(VALUES[:300], range(1700, 2000))
    assert stdfsim.read(frame.rename_axis("year")).attrs["time"]["start"] == "1700-01-01"
    assert stdfsim.read(frame).attrs["time"] is None
    assert stdfsim.read(frame.rename_axis("id")).attrs["time"] is None


def test_arrays_and_series():
    masked = np.ma.masked_greater(VALUES, 5)
    assert_array_equal(stdfsim.read(masked), VALUES[(VALUES <= 5).all(axis=1)])
    assert_array_equal(stdfsim.read([[None, 1], *VALUES.tolist()]), VALUES)
    assert list(stdfsim.read(VALUES)) == ["x1", "x2"]
    assert list(stdfsim.read(VALUES[:, 0])) == ["x1"]
    a, b = (pd.Series(column, DAYS) for column in VALUES.T)
    assert list(stdfsim.read(a.rename("flow"))) == ["flow"]
    assert_array_equal(stdfsim.read(a, b[10:]), VALUES[10:])
    assert not is_dated(VALUES)
    assert not is_dated(pd.DataFrame(VALUES))


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (3, {}, "should be a path.* not int"),
        ({"a": [1, 2]}, {}, "not dict"),
        (np.zeros((40, 2, 2)), {}, r"shape \(40, 2, 2\)"),
        (VALUES * 1j, {}, "complex"),
        ([[1, 2], [3]], {}, "rows have one length"),
        (pd.DataFrame(), {}, "empty"),
        ((), {}, "either a file or --dataset"),
        (VALUES, {"dataset": "texmex/rain"}, "either a file or --dataset"),
        (VALUES, {"dataset": VALUES}, "takes a name"),
        (VALUES, {"sheet": 1}, "--sheet is for a file"),
        ((), {"dataset": "texmex/rain", "decimal": "comma"}, "--decimal is for a file"),
    ],
)
def test_refusals(source, options, cause):
    with pytest.raises(InputError, match=cause):
        stdfsim.read(source, **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"decluster": "auto"},
        {"decluster": "4d", "months": "3-10"},
        {"transform": "differences"},
    ],
)
@pytest.mark.parametrize("apart", [False, True])
def test_a_column_alone_is_as_if_read_alone(options, apart):
    frame = pd.DataFrame(VALUES, DAYS, ["a", "b"]).rolling(3, min_periods=1).max()
    frame.iloc[:400, 0] = frame.iloc[900:1000, 1] = np.nan
    source = [frame[name].dropna() for name in frame] if apart else frame
    record = read_record(source, None, RecordOptions(lower="b", **options))
    for j, name in enumerate(frame):
        own = RecordOptions(lower=[name] * j, **options)
        alone, expected = record.alone(j), read_record(frame[name], None, own, fewest_columns=1)
        assert_array_equal(alone.table.values, expected.table.values)
        assert_array_equal(alone.timeline.segments, expected.timeline.segments)
        assert alone.exposure == pytest.approx(expected.timeline.years, rel=1e-3)
        assert alone.exposure > record.exposure
        assert alone.table.notices == ()


def test_without_years_the_exposure_counts_rows():
    assert read_record(VALUES, None, RecordOptions(decluster=5)).exposure == 1500


def test_the_rows_in_a_year_are_those_of_the_join():
    a, b = (pd.Series(column, DAYS) for column in VALUES.T)
    record = read_record([a, b[::7]], None, RecordOptions(per_year=365.25 / 7))
    assert [record.alone(j).exposure for j in (0, 1)] == pytest.approx([1500 / 365.25] * 2, 0.01)
