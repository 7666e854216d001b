import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stdfsim.errors import InputError


@pytest.mark.parametrize(
    ("name", "cell", "reason"),
    [
        ("when", lambda i: f"31.01.{1950 + i}", "dates"),
        ("when", lambda i: 20200101 + i % 28, "dates"),
        ("Year", lambda i: 1990 + i // 7, "dates"),
        ("start_date", lambda i: 43831.5 + i, "dates"),
        ("site", lambda i: f"A{i}", "text"),
        ("flag", lambda i: i % 2 == 0, "text"),
        ("StationID", lambda i: i % 3, "identifiers"),
        ("Unnamed: 0", lambda i: i * i, "identifiers"),
        ("storm", lambda i: 7 * i % 60, "row numbers"),
        ("note", lambda i: "", "empty"),
        ("NO", lambda i: i % 17, None),
        ("index", lambda i: 100.5 + i % 17, None),
        ("loss per day", lambda i: i % 17, None),
    ],
)
def test_only_measurements_are_used_unasked(read, lines, name, cell, reason):
    table = read(f"{name},a,b", *(f"{cell(i)},{line}" for i, line in enumerate(lines())))
    assert table.left_out.get(name) == reason
    assert table.columns == (("a", "b") if reason else (name, "a", "b"))


@pytest.mark.parametrize(("words", "reason"), [(9, "text"), (6, "text"), (0, None)])
def test_a_long_column_is_text_if_most_of_it_is(read, lines, words, reason):
    cells = ("calm" if i % 10 < words else i % 7 / 2 for i in range(3000))
    table = read(
        "a,b,c", *(f"{line},{cell}" for line, cell in zip(lines() * 50, cells, strict=True))
    )
    assert table.left_out.get("c") == reason


def test_a_rising_column_is_pointed_out(read, lines):
    (notice,) = read("t,a,b", *lines("{i}.5,{a},{b}")).notices
    assert notice.startswith("column 't' rises in every row")


def test_columns_of_ranks_are_used(read):
    assert read("a,b", *(f"{i},{7 * i % 60}" for i in range(60))).columns == ("a", "b")


def test_choosing_by_name_or_position(read, lines, values):
    rows = ["id,Wave Height,marée,junk", *lines("{i},{a},{b},NA")]
    table = read(*rows, columns=["MARE\u0301E", " waveheight", "1"], lower=["2", "Wave Height"])
    assert (table.columns, table.lower) == (("marée", "Wave Height", "id"), ("Wave Height",))
    assert_array_equal(table.values.T, [values[:, 1], -values[:, 0], np.arange(1, 61)])
    assert table.index("3") == 0


def test_names_that_differ_only_in_case(read, lines, values):
    assert_array_equal(read("x,X", *lines(), columns=["X", "x"]).values, values[:, ::-1])


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("s,wave,surge", {"columns": ["wav", "surge"]}, "no column 'wav'; did you mean 'wave'"),
        ("s,a,b", {"columns": ["a", "4"]}, "no column 4"),
        ("s,a,b", {"columns": ["a", "A"]}, "'a' is chosen twice"),
        ("s,a,b", {"columns": ["a"]}, "at least two columns"),
        ("s,a,b", {"columns": ["a", "s"]}, "row 2, column 's': 'x' is not a number"),
        ("s,a,b", {"lower": ["s"]}, "'s' is not among those in use: a, b"),
        ("s,a,a", {}, "columns 2 and 3 are both called 'a'"),
        ("a,a,b", {"columns": ["a", "b"]}, "columns 1 and 2 are both called 'a'"),
        ("s,year,b", {}, r"only 'b' is usable; left out: 's' \(text\), 'year' \(dates\)"),
        ("s,a,b", {"sheet": "1"}, "not a workbook"),
    ],
)
def test_refusals(read, lines, header, options, cause):
    with pytest.raises(InputError, match=f"data.txt: .*{cause}"):
        read(header, *lines("x,{a:.0f},{b}"), **options)


@pytest.mark.parametrize(
    ("name", "cell", "reason"),
    [
        ("depth", lambda i: 7.5, "constant"),
        ("QN_4", lambda i: [3, 10, 3, -999][i % 4], "quality flags"),
        ("rain_flag", lambda i: i % 2, "quality flags"),
        ("Q", lambda i: i * i % 53, None),
        ("storms", lambda i: i % 4, None),
        ("STN", lambda i: 200 + i % 3, "identifiers"),
        ("claimnum", lambda i: 20_000 + i * i % 53, "identifiers"),
        ("ClaimNum", lambda i: i % 4, None),
        ("VIS", lambda i: 99.0 if i > 5 else i / 2, "nearly empty"),
        ("TIDE", lambda i: "MM" if i > 5 else i / 2, "nearly empty"),
    ],
)
def test_what_providers_put_beside_measurements(read, lines, name, cell, reason):
    table = read(f"a,b,{name}", *(f"{line},{cell(i)}" for i, line in enumerate(lines())))
    assert table.left_out.get(name) == reason


def test_a_flag_is_kept_where_too_few_columns_would_remain(read, values):
    rows = (f"{a},{i % 3},5" for i, a in enumerate(values[:, 0]))
    assert read("a,Q_a,site", *rows).columns == ("a", "Q_a")
