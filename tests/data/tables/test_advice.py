"""Warnings and refusals name the true cause, and their advice works when it is followed."""

import csv
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import stdfsim
from stdfsim.data.tables.codes import suspected_codes
from stdfsim.data.tables.directions import is_direction
from stdfsim.errors import InputError
from tests.data.tables.reading import read_table

N = 400
RNG = np.random.default_rng(0)
A, B, C = RNG.gumbel(5, 1, (3, N)).round(3)
ANGLES = np.degrees(RNG.vonmises(0, 1, N)).round(1) % 360
PRICE = (1400 * np.exp(RNG.normal(0.01, 0.01, N).cumsum())).round(2)


def advice(message):
    """The options that a message offers, as the command line reads them."""
    offered = re.findall(r"--(columns|na|decimal) ((?:'[^']*'|[^\s;'])+)", str(message))
    options = {key: next(csv.reader(shlex.split(words))) for key, words in offered}
    return options | {"decimal": options["decimal"][0]} if "decimal" in options else options


@pytest.fixture
def save(tmp_path):
    def write(columns, sep=",", name="data.csv"):
        pd.DataFrame(columns).to_csv(tmp_path / name, sep=sep, index=False)
        return tmp_path / name

    return write


def gappy(values, share):
    return np.where(np.arange(N) * 37 % 100 < 100 * share, np.nan, values)


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "helpers",
    [
        {"Period measured (days)": gappy(C, 0.55)},
        {"Schneehöhe, cm": gappy(C, 0.3)},
        {"gust": gappy(C, 0.6), "gust peak": gappy(C + 1, 0.6)},
    ],
    ids=["one", "a comma in its name", "two with the same gaps"],
)
@pytest.mark.parametrize("sep", ",;\t")
def test_columns_that_cost_many_rows(save, helpers, sep):
    path = save({"a, m": A, **helpers, "b": B}, sep)
    (warning,) = read_table(path).warnings
    assert all(name in warning for name in helpers)
    table = read_table(path, **advice(warning))
    assert (table.columns, len(table.values), table.warnings) == (("a, m", "b"), N, ())


def test_one_of_a_pair_that_costs_most_rows(save):
    (warning,) = read_table(save({"a": A, "b": gappy(B, 0.7)})).warnings
    assert warning == "gaps in column 'b' cost 280 of the 400 rows that the rest have"


@pytest.mark.parametrize(
    "columns",
    [
        {"a": gappy(A, 0.6), "b": gappy(B, 0.6), "c": gappy(C, 0.6)},
        {"a": A, "b": B, "c": gappy(C, 0.1)},
        {f"s{j}": np.roll(gappy(A, 0.04), j) for j in range(12)},
    ],
    ids=["shared", "few", "a few in each"],
)
def test_ordinary_gaps_get_no_warning(save, columns):
    assert read_table(save(columns)).warnings == ()


@pytest.mark.parametrize(
    ("name", "angles"),
    [
        ("wave direction (°)", ANGLES),
        ("WDIR", (ANGLES / 10).round() * 10),
        ("MWD", 200 + ANGLES / 4),
        ("Windrichtung", ANGLES),
        ("Dirección del viento", ANGLES),
        ("wind_dir_10m", ANGLES - 180),
        ("currentHeading", np.radians(ANGLES)),
        ("DV (°)", ANGLES),
        ("x7", ANGLES),
    ],
)
def test_directions(save, name, angles):
    path = save({"a": A, name: angles, "b": B})
    (warning,) = read_table(path).warnings
    assert f"{name!r} seems to be a direction" in warning
    assert read_table(path, **advice(warning)).warnings == ()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("temperature (°F)", np.linspace(-40, 110, N)),
        ("direct losses", A),
        ("directional spread", 10 * A),
        ("nadir", A),
        ("bearing temperature", 10 * A),
        ("longitude (deg)", A),
        ("dir", 150 * A),
        ("dir", A / 10),
        ("rain", 359 * np.linspace(0, 1, N) ** 9),
        ("term", np.minimum(np.arange(N * 2.0), 360)),
    ],
)
def test_what_is_no_direction(name, values):
    assert not is_direction(name, values)


@pytest.mark.parametrize(
    ("level", "rows"),
    [
        (PRICE, np.arange(7, N, 80)),
        (PRICE, [0]),
        (PRICE, [200, 201, 202, N - 1]),
        (-PRICE, [9, 99]),
        (1000 + B, [50]),
        (12 + np.sin(np.arange(N) / 20).round(2) * 9, np.arange(5, N, 7)),
    ],
    ids=["holidays", "first", "a run", "negative", "pressure", "weekly"],
)
def test_isolated_zeros(save, level, rows):
    path = save({"close": A, "low": np.where(np.isin(np.arange(N), rows), 0, level)})
    (warning,) = read_table(path).warnings
    assert "--na low=0" in warning
    table = read_table(path, **advice(warning))
    assert (table.rows_dropped, table.warnings) == (len(rows), ())


@pytest.mark.parametrize("seed", range(10))
def test_zeros_that_belong_to_a_series(seed):
    rng = np.random.default_rng(seed)
    rain = rng.gamma(0.6, 8, N) * (rng.random(N) < 0.4)
    river = np.convolve(rain * (rng.random(N) < 0.1), 0.6 ** np.arange(30))
    sun = np.maximum(np.sin(np.arange(N) * np.pi / 12), 0) * rng.uniform(500, 900, N)
    crossing = (rng.normal(size=N), rng.normal(size=N).cumsum(), 8 * rng.weibull(2, N))
    for series in (rain, river, sun, rng.poisson(6, N) * 1.0, *crossing):
        assert list(suspected_codes(series.round(1))) == []


@pytest.mark.parametrize(
    ("header", "template", "name"),
    [
        ("a,level (m, datum),b,wind", "{a},{i}.5,{b},{a}", "level (m, datum)"),
        ("a,level [m,ODN],b,wind", "{a},{i}.5,{b},{a},", "level [m,ODN]"),
        ("Portland, OR,a,b", "{i}.5,{a},{b}", "Portland, OR"),
        ("a,flow,m3/s,b", "{a},{i}.5,{b}", "flow,m3/s"),
        ("a;b;Pegel (cm; NN)", "{a};{b};{i}.5", "Pegel (cm; NN)"),
    ],
)
def test_a_name_split_at_its_delimiter(read, lines, values, header, template, name):
    said = refusal(read, header, *lines(template), columns=["a", "b"])
    assert "header" in said
    assert repr(name) in said
    table = read(header.replace(name, f'"{name}"'), *lines(template), columns=["a", "b"])
    assert_array_equal(table.values, values)


@pytest.mark.parametrize("header", ["a,b,note", "a, b, note", "a,b,note,,"])
def test_any_other_name_too_many_gets_a_warning(read, lines, header):
    (warning,) = read(header, *lines()).warnings
    assert "header on row 1 has 3 names, but no row has more than 2" in warning


def test_a_header_that_is_taken_for_a_title_gets_a_warning(read, lines):
    (warning,) = read("wave height surge", *lines("{a} {b}")).warnings
    assert "if it is the header, put each name in quotes" in warning
    assert read('"wave height" surge', *lines("{a} {b}")).columns == ("wave height", "surge")


def test_names_that_do_no_harm(read, lines):
    assert read("a,b,,,", *lines()).warnings == ()
    assert read("a,b,note", *lines(), "1,2,checked").warnings == ()


def test_an_empty_column_is_named_and_no_constant_is_blamed(save):
    path = save({"lat": 18.0, "a": A, "surge": np.nan})
    said = refusal(read_table, path)
    assert "'surge' (empty)" in said
    assert not advice(said)


@pytest.mark.parametrize("flagged", ["{}M", "{} N", "<{}", "{}?"])
def test_flags_on_many_values_lead_to_a_data_frame(read, flagged):
    cells = [flagged.format(a) if i % 20 == 9 else a for i, a in enumerate(A)]
    said = refusal(read, "a;b", *(f"{cell};{b}" for cell, b in zip(cells, B, strict=True)))
    assert f"row 11, column 'a': {cells[9]!r} is not a number, but one with a flag" in said
    assert "DataFrame" in said
    assert not advice(said)


def test_a_tide_gauge_with_flags_below_a_row_of_formats(read):
    rows = [f"{i}) 2003/01/01 00:00:00 {a}{'M' * (i % 20 == 9)} {a}" for i, a in enumerate(A)]
    said = refusal(read, "Cycle Date Time Level Surge", "Number yyyy mm dd hh mi ssf f f", *rows)
    assert f"'{A[9]}M'" in said
    assert "DataFrame" in said


def test_a_column_of_numbers_with_units_is_not_passed_over_in_silence(save):
    (warning,) = read_table(save({"a": A, "b": B, "c": [f"{c} m" for c in C]})).warnings
    assert re.search("'c' holds numbers with flags.*DataFrame", warning)
    assert read_table(save({"a": A, "b": B, "c": [f"{c:.0f}A" for c in C]})).warnings == ()


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"a": [*A[3:], "calm", "n, d", "inf"], "b": ["T", *B[1:]]}, {}),
        ({"a": [*A[2:], "calm", "dry"], "b": B}, {"na": ["dry"]}),
        ({"a": [*A[1:], "a"], "b": [*B[1:], "b"]}, {}),
        ({"a": A, "b": B, "c": gappy(C, 0.97)}, {}),
        ({"a": A, "b": B, "c": 1}, {"columns": ["a", "b", "c"]}),
        ({"site": "x", "id": B.round(), "a": A, "lat": 1}, {}),
    ],
    ids=["words", "a further word", "header again", "no overlap", "constant", "left out"],
)
def test_the_advice_of_a_refusal_is_enough(save, columns, options):
    path = save(columns)
    offered = advice(refusal(read_table, path, **options))
    assert len(read_table(path, **options | offered).values) >= N - 4


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"a": A, "site": "x"}, {}, "only 'a' is usable"),
        ({"a": A, "site": "x"}, {"columns": ["a", "site"]}, "'x' is not a number"),
        ({"a": A, "b": [f"{b} m" for b in B]}, {}, "numbers with flags, units"),
        ({f"day {j}": [a, -a, 1] for j, a in enumerate(A)}, {}, "transpose"),
    ],
)
def test_where_no_option_helps_none_is_offered(save, columns, options, cause):
    said = refusal(read_table, save(columns), **options)
    assert cause in said
    assert "DataFrame" in said
    assert "--" not in said


def test_one_column_with_decimal_commas(tmp_path):
    path = tmp_path / "flow.csv"
    path.write_text("\n".join(["flow", *(f"{a:.2f}".replace(".", ",") for a in A)]))
    said = refusal(read_table, path)
    assert "--decimal comma" in said
    assert "only 'flow' is usable" in refusal(read_table, path, decimal="comma")


def test_a_sheet_or_table_is_chosen_in_the_one_file_that_has_several(tmp_path, save):
    days = pd.date_range("2020-01-01", periods=N).strftime("%Y-%m-%d")
    plain = save({"date": days, "c": C})
    north, south = (pd.DataFrame({"date": days, "a": a, "b": a + B}) for a in (A, C))
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        north.to_excel(book, sheet_name="North", index=False)
        south.to_excel(book, sheet_name="South", index=False)
    stacked = tmp_path / "stacked.csv"
    stacked.write_text(f"North\n{north.to_csv(index=False)}\nSouth\n{south.to_csv(index=False)}")
    for path, key in ((tmp_path / "book.xlsx", "sheet"), (stacked, "table")):
        assert f"--{key}" in refusal(stdfsim.read, [path, plain])
        assert_array_equal(stdfsim.read([path, plain], **{key: "South"})["a"], C)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(plain, "plain.csv")
        archive.write(stacked, "stacked.csv")
    assert "unpack the archive" in refusal(read_table, tmp_path / "all.zip", table="stacked")
