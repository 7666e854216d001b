import pytest
from numpy.testing import assert_array_equal

from stdfsim.errors import InputError


@pytest.fixture
def first(read, lines):
    """Column a, from these cells and then copies of them, beside whole numbers."""

    def run(*cells, delimiter=";", **options):
        rows = [f'"{cells[i % len(cells)]}"{delimiter}{i * i}' for i in range(60)]
        return read(f"a{delimiter}b", *rows, **options).values[: len(cells), 0].tolist()

    return run


@pytest.mark.parametrize("delimiter", [";", "\t", " ", "|"])
@pytest.mark.parametrize(
    "marks", [",.", ".,", "\xa0,", "\u202f,", "'.", ["", ","]], ids=lambda marks: ascii(marks)
)
def test_decimal_and_thousands_marks(read, lines, values, delimiter, marks):
    table = str.maketrans({",": marks[0], ".": marks[1]})
    rows = [line.translate(table) for line in lines("{a:,}" + delimiter + "{b}")]
    assert_array_equal(read(f"a{delimiter}b", *rows).values, values)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["−1.5", "(2.5)", "3.5-", "+4"], [-1.5, -2.5, -3.5, 4]),
        (["1e3", "1.5E-2", "2.5D+01", ".5", "5."], [1000, 0.015, 25, 0.5, 5]),
        (["５．３３", "－１２", "4.5"], [5.33, -12, 4.5]),
        (["12%", "-3.5 %", "0"], [12, -3.5, 0]),
        (["$1,200.50", "-$3.00", "($4.00)"], [1200.5, -3, -4]),
        (["1 200,5 €", "3 €"], [1200.5, 3]),
        (["1,23,456.5", "7"], [123456.5, 7]),
        (["1,234", "0,567"], [1.234, 0.567]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1,234", "567"], [1234, 567]),
        (["1.234", "567"], [1234, 567]),
    ],
)
def test_spellings(first, cells, numbers):
    assert first(*cells) == numbers


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["1,234", "2,345"], "row 2, column 'a': '1,234' is ambiguous.*--decimal"),
        (["1.234", "2.345"], "row 2, column 'a': 1.234 is ambiguous"),
        (["1.5", "2.5", "3,5"], "row 4, column 'a': '3,5' does not fit"),
        (["1", "2", "3%"], "row 4, column 'a': '3%' is not a number"),
        (["$1", "$2", "€3"], "row 4, column 'a': '€3' is not a number"),
        (["1", "2", "12,34.5"], "'12,34.5' is not a number"),
        (["1", "2", "-"], "'-' is not a number.*--na"),
        (["1", "2", "#DIV/0!"], "'#DIV/0!' is not a number"),
        (["1", "2", "1e999"], "row 4, column 'a': the value is infinite"),
        (["7"], r"'a' \(constant\)"),
    ],
)
def test_refusals(first, cells, cause):
    with pytest.raises(InputError, match=cause):
        first(*cells)


def test_what_settles_an_ambiguous_mark(first, read):
    assert first("1,234", "2,345", decimal="comma") == [1.234, 2.345]
    assert first("1,234", "2,345", decimal=".") == [1234, 2345]
    assert first("1.234", "2.345", delimiter=",") == [1.234, 2.345]
    assert (
        read("a;b", *(f"1.{100 + 7 * i * i % 900};{i},5" for i in range(30))).values[0, 0] == 1100
    )
    with pytest.raises(InputError, match=r"should be 'point', 'comma'.* not 'dot'"):
        first("1", "2", decimal="dot")


def test_missing_values_are_dropped_and_counted(read, lines, values):
    gaps = [",1", "NA,1", "1,nan", "#N/A,", "1, N/A ", "-999.0,1", "1,Calm", "inf,1"]
    table = read("a,b", *gaps, *lines(), na=["-999", "calm", "inf"])
    assert_array_equal(table.values, values)
    assert table.rows_dropped == len(gaps)
    assert table.notices == ("dropped 8 of 68 rows for a missing value, first row 2 (column 'a')",)


def test_too_few_rows(read, lines):
    with pytest.raises(InputError, match=r"too few rows: 5 of 65 .*'b' is missing in 60"):
        read("a,b", *lines()[:5], *lines("{a},"))
