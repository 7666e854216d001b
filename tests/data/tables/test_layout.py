import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stdfsim.errors import InputError

SAME = {
    "commas": (["wave,surge"], "{a},{b}", []),
    "tabs": (["wave\tsurge"], "{a}\t{b}", []),
    "semicolons": (["wave;surge"], "{a};{b}", []),
    "aligned": (["   wave    surge"], "{a:9} \t{b:9}  ", []),
    "padded": ([" wave , surge "], " {a} , {b} ", []),
    "quoted": (['"wave","surge"'], '"{a}","{b}"', []),
    "markdown": (["| wave | surge |", "|---|--:|"], "| {a} | {b} |", []),
    "write.table": (['"wave" "surge"'], '"{i}" {a} {b}', []),
    "write.table with tabs": (["wave\tsurge"], "r{i}\t{a}\t{b}", []),
    "write.csv": (['"","wave","surge"'], '"{i}",{a},{b}', []),
    "pandas index": ([",wave,surge"], "{i}7,{a},{b}", []),
    "savetxt": (["# wave surge"], "{a:.18e} {b:.18e}", []),
    "savetxt with commas": (["# wave,surge"], "{a},{b}", []),
    "title": (["Storms, 1971 to 1977", "", "wave,surge"], "{a},{b}", []),
    "title over spaces": (["Storms of 1971", "wave surge"], "{a} {b}", []),
    "title of two words": (["Storm data", "wave surge"], "{a} {b}", []),
    "comments": (['# a "b', "#c,d,e", "wave,surge", "# one,two"], "{a},{b}", ["# 1,2"]),
    "long preamble": ([f"# note {i}" for i in range(400)] + ["wave,surge"], "{a},{b}", []),
    "export details": (["Station,12", "Depth,3.5", "wave,surge"], "{a},{b}", []),
    "table of details": (["lat,lon", "50.1,-5.5", "", "wave,surge"], "{a},{b}", []),
    "units": (["wave,surge", "m,m"], "{a},{b}", []),
    "unlike units": (["wave,surge", "(ft),m3/s"], "{a},{b}", []),
    "groups": (["sea,sea", "wave,surge"], "{a},{b}", []),
    "empty columns": ([",,,", ",wave,,surge,"], ",{a},,{b},", [",,,,", ""]),
    "trailing comma in rows only": (["wave,surge"], "{a},{b},", []),
    "notes left off": (["wave,surge,note"], "{a},{b}", []),
    "spaces, then tabs": (["41.0", "Year Month wave surge"], "2000 01\t{a}\t{b}", []),
    "spaces, then tabs, in the header too": (["Year Month\twave\tsurge"], "2000 1\t{a}\t{b}", []),
    "tabs, then spaces": (["site wave surge"], "A\t{a} {b}", []),
    "a date and an hour before tabs": (["day at wave surge"], "2020-01-01 9:00\t{a}\t{b}", []),
    "a time with a space before tabs": (["at\twave\tsurge"], "2020-01-01 9:00\t{a}\t{b}", []),
    "a place with a space before tabs": (["the site\twave\tsurge"], "St Ives\t{a}\t{b}", []),
    "dates with spaces": (["when,wave,surge"], "1 2 2020 {i},{a},{b}", []),
    "text with separators": (["site,wave,surge"], '"a;b, c\td\ne",{a},{b}', []),
    "source line": (["wave,surge"], "{a},{b}", ["Source: the harbour master"]),
    "row count": (["wave surge"], "{a} {b}", ["(60 rows in all)"]),
    "note after a gap": (["wave,surge"], "{a},{b}", [",", "provisional,"]),
    "rule": (["wave surge", "---- -----"], "{a} {b}", []),
    "field formats": (["site\twave\tsurge", "5s\t14n\t14n"], "A\t{a}\t{b}", []),
    "a word after each row": (["wave surge"], "{a} {b} Provisional", []),
    "one ticker": (["Price,wave,surge", "Ticker,A,A", "Date,,"], "2020-01-01,{a},{b}", []),
    "totals": (["site,wave,surge"], "A,{a},{b}", ["Total,5,6", "Mean,1,2"]),
}


@pytest.mark.parametrize(("above", "template", "below"), SAME.values(), ids=SAME)
def test_untidy_files_read_as_the_clean_one(read, lines, values, above, template, below):
    table = read(*above, *lines(template), *below)
    assert (table.columns, table.rows_dropped) == (("wave", "surge"), 0)
    assert_array_equal(table.values, values)


@pytest.mark.parametrize("newline", ["\r\n", "\r", "\n\n", "\r\r\n"])
def test_line_ends(read, lines, values, newline):
    assert_array_equal(read("a,b", *lines(), newline=newline).values, values)


@pytest.mark.parametrize("above", [[], ["Storm data"], ["# made by hand, in 1971, at sea"]])
def test_no_header(read, lines, values, above):
    table = read(*above, *lines())
    assert table.columns == ("V1", "V2")
    assert_array_equal(table.values, values)
    assert "no header" in table.notices[-1]


def test_a_missing_first_row_is_not_a_header(read, lines):
    table = read("NA,NA", "#N/A,1", *lines())
    assert (table.columns, table.rows_dropped) == (("V1", "V2"), 2)


@pytest.mark.parametrize(
    ("header", "template", "names"),
    [
        ("0,1", "{a},{b}", ("0", "1")),
        (",0,1", "{i},{a},{b}", ("0", "1")),
        ("site,2019,2020", "A,{a},{b}", ("2019", "2020")),
        ("date,10384,10385", "2020-01-01,{a:.0f},{b:.0f}", ("10384", "10385")),
        ("m,s", "{a},{b}", ("m", "s")),
        ("Na,Cl", "{a},{b}", ("Na", "Cl")),
    ],
)
def test_names_that_look_like_something_else(read, lines, header, template, names):
    table = read(header, *lines(template))
    assert (table.columns, len(table.values)) == (names, 60)


def test_whole_numbers_in_the_first_row_are_data_among_their_like(read, lines):
    assert len(read("3,4", *lines("{a:.0f},{b:.0f}")).values) == 61


def test_skipped_rows_are_told(read, lines):
    table = read("Storms", "wave,surge", "m,m", *lines(), "Source: us")
    assert table.notices == ("skipped as title, comment, units or footer: rows 1, 3, 64",)


def test_a_category_called_total_is_data(read, lines, values):
    assert_array_equal(read("loss,a,b", *lines("total,{a},{b}")).values, values)


def test_a_last_row_without_values_is_counted(read, lines):
    assert read("site,a,b", *lines("Newlyn,{a},{b}"), "Newlyn,,").rows_dropped == 1


def test_unlabelled_totals_are_refused(read, lines, values):
    with pytest.raises(InputError, match="row 62 holds the total"):
        read("a,b", *lines(), "{},{}".format(*np.sum(values, axis=0).round(2)))


@pytest.mark.parametrize("at", [0, 1, 30, 60])
@pytest.mark.parametrize(
    ("header", "template", "row", "cause"),
    [
        ("a,b", "{a},{b}", "1,234.5,0.3", " has 3 fields where the table has 2"),
        ("a,b,note", "{a},{b},", "1,234.5,0.3,", " has 4 fields"),
        ("a b", "{a} {b}", "1.5", " has 1 field where"),
        ("a,b", "{a},{b}", "1,234.5,NA", " has 3 fields"),
        ("a,b,note", "{a},{b},ok", "1,234.5,0.3,ok", " has 4 fields"),
        ("a,b", "{a},{b}", "T,0.3", ", column 'a': 'T' is not a number"),
        ("a,b", "{a},{b}", "calm,0.3", ", column 'a': 'calm' is not a number"),
        ("a,b", "{a},{b}", "calm,calm", ", column 'a': 'calm'"),
        ("a,b", "{a},{b}", "calm,NA", ", column 'a': 'calm'"),
        ("t,a,b", "1.2.2020,{a},{b}", "1.2.2020,calm,dry", ", column 'a': 'calm'"),
        ("a,b", "{a},{b}", "<0.1,<0.2", ", column 'a': '<0.1'"),
        ("a,b", "{a},{b}", "1.5,-inf", ", column 'b': the value is infinite"),
    ],
)
def test_a_bad_row_is_named_wherever_it_is(read, lines, at, header, template, row, cause):
    rows = lines(template)
    with pytest.raises(InputError, match=f"row {at + 2}{cause}"):
        read(header, *rows[:at], row, *rows[at:])


def test_a_header_repeated_in_joined_files_loses_no_rows(read, lines):
    with pytest.raises(InputError, match="row 62, column 'a': 'a' is not a number"):
        read("a,b", *lines(), "a,b", *lines())
    with pytest.raises(InputError, match="several tables"):
        read("a,b", *lines(), "", "a,b", *lines())


def test_a_stray_quote_cannot_swallow_rows(read, lines):
    rows = lines("x,{a},{b}")
    rows[5], rows[9] = '"x,1,2', 'x",3,4'
    with pytest.raises(InputError, match="row 7: a quotation mark"):
        read("site,a,b", *rows)


@pytest.mark.parametrize(
    ("header", "template", "cause"),
    [
        ("wave,surge", "{i},5,{i},25", "has 2 names, but the rows below have 4 fields"),
        ("wave,surge", "{a},{b},{b}", "has 2 names, but the rows below have 3 fields"),
        ("wave", "{i},{a:.0f}", "a single column with decimal commas"),
        ("wave", "{a}", "two columns of numbers are needed, and only 'wave' is"),
        ("a,b", "x,y", "two columns of numbers are needed, and none is"),
        ("a,b", "", "no rows of data"),
        ("", " ", "the file is empty"),
        ('{"a": [', "{a},{b},", "looks like JSON"),
    ],
)
def test_files_that_hold_no_table(read, lines, header, template, cause):
    with pytest.raises(InputError, match=cause):
        read(header, *(line.replace("-", "") for line in lines(template)))


@pytest.mark.parametrize("above", ["Wave,Wave,Surge,Surge", "Wave,,Surge,"])
def test_names_in_parts(read, lines, values, above):
    table = read(above, "up,down,up,down", *lines("{a},{b},{b},{a}"))
    assert table.columns == ("Wave up", "Wave down", "Surge up", "Surge down")
    assert_array_equal(table.values[:, :2], values)


def test_a_name_that_needs_no_parts_may_be_given_with_them(read, lines):
    assert read("sea,sea", "a,b", *lines(), columns=["sea b", "a"]).columns == ("b", "a")


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
@pytest.mark.parametrize("wanted", ["2", "south", "Gauges in the south"])
def test_one_of_several_tables(read, lines, values, delimiter, wanted):
    north, south = ["a,b", *lines()], ["c,d,e", *lines("{b},{a},{b}")]
    rows = ["Gauges in the north", *north, "Gauges in the south", *south, "", "Source: us"]
    rows = [row.replace(",", delimiter) for row in rows]
    assert_array_equal(read(*rows, table=wanted).values, values[:, [1, 0, 1]])
    assert_array_equal(read(*rows, table="1").values, values)
    with pytest.raises(InputError, match=r"1: 'Gauges in the north'; 2: 'Gauges in the south'"):
        read(*rows, table="gauges")


def test_a_table_too_short_to_use_is_passed_over(read, lines, values):
    table = read("a,b", *lines(), "", "Annual", "a,b", *lines()[:5])
    assert_array_equal(table.values, values)
    assert "number 1 is used" in table.warnings[0]


@pytest.mark.parametrize(
    ("above", "dated"),
    [
        (["TOA5,mast,CR1000", "TIMESTAMP,a,b", "TS,m/s,%", ",Avg,Smp"], True),
        (["Series,One,Two", "Unit:,Percent,Percent", "Multiplier:,1,1", "Period,a,b"], True),
        (["a,b", "height,height", "m,m"], False),
    ],
)
def test_rows_that_describe_the_columns(read, lines, values, above, dated):
    table = read(*above, *lines("2024-01-31," * dated + "{a},{b}"))
    assert table.columns == ("a", "b")
    assert_array_equal(table.values, values)
