import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stdfsim.data.tables.checks import suspected_copies
from stdfsim.data.tables.codes import find_codes, suspected_codes
from stdfsim.errors import InputError

RNG = np.random.default_rng(0)
WIND = (8 * RNG.weibull(2, 1000)).round(1)
RAIN = (RNG.gamma(0.6, 8, 1000) * (RNG.random(1000) < 0.4)).round(1)
RETURNS = RNG.standard_t(3, 1000).round(2)
PRESSURE = RNG.normal(1010, 9, 1000).round(1)
FLOW = RNG.lognormal(6, 1.2, 1000).round()


@pytest.mark.parametrize("count", [1, 50, 9000])
@pytest.mark.parametrize(
    ("column", "codes"),
    [
        (WIND, [99.0]),
        (WIND, [-7999.0, 3276.7, 2147483647.0]),
        (RETURNS, [-9.99e33, -9.99e8, -999.25]),
        (WIND, [-9.0, 99.9, 999.9]),
        (RAIN, [999.9]),
        (RAIN, [9.96921e36]),
        (RETURNS, [-999.0, -99.99]),
        (RETURNS, [float(np.float32(-99.99))]),
        (PRESSURE, [9999.9]),
        (PRESSURE, [99.0]),
        (FLOW, [-99.0]),
        (FLOW, [999_999.0]),
    ],
)
def test_a_code_apart_is_found_however_many_rows_it_fills(column, codes, count):
    assert find_codes(np.append(column, codes * count)) == codes


@pytest.mark.parametrize(
    "column",
    [
        np.append(PRESSURE, [999.0, 999.9]),
        np.minimum(RNG.normal(80, 12, 500).round(), 99),
        np.minimum(FLOW, 9999),
        np.minimum(FLOW, 999),
        np.minimum(1000 * RNG.pareto(1.1, 2000).round(2), 99_999),
        RNG.integers(0, 10, 200) * 11.0,
        np.append(RNG.normal(-40, 20, 300).round().clip(-95), -99),
    ],
)
def test_a_nine_among_the_values_and_a_capped_loss_are_numbers(column):
    assert find_codes(column) == []


def test_a_code_within_the_range_is_pointed_out_if_it_is_frequent():
    assert list(suspected_codes(np.append(PRESSURE, [999.9] * 2))) == []
    assert list(suspected_codes(np.append(PRESSURE, [999.9] * 60))) == [999.9]


@pytest.mark.parametrize(("column", "code"), [(WIND, 255), (PRESSURE, 0), (WIND, -1)])
def test_any_repeated_number_apart_is_pointed_out(column, code):
    assert list(suspected_codes(np.append(column, [code] * 40))) == [code]


def test_classes_zeros_and_a_mild_frost_are_not_suspected():
    frost = np.repeat(np.arange(-1.0, 20), np.arange(6, 27))
    for column in (RAIN, RETURNS, frost, np.repeat([0.0, 1, 100], 50)):
        assert list(suspected_codes(column)) == []


def test_keep_codes(read, lines):
    rows = ["a,b", *lines(), "999,-999"]
    table = read(*rows)
    assert (table.rows_dropped, len(table.warnings)) == (1, 1)
    assert table.warnings[0].startswith("column 'b' holds -999 in 1 of 61 rows")
    assert read(*rows, keep_codes=True).values[-1].tolist() == [999, -999]


@pytest.mark.parametrize("na", [["B=3", "b=calm"], {"2": [3, "calm"]}])
def test_a_code_for_one_column(read, lines, na):
    table = read("a,b", *lines(), "3,1", "1,3.0", "1,calm", na=na)
    assert (table.rows_dropped, table.values[-1].tolist()) == (2, [3, 1])


def test_a_code_for_a_column_that_is_not_there(read, lines):
    with pytest.raises(InputError, match="--na c=3: there is no column 'c'"):
        read("a,b", *lines(), na="c=3")
    assert read("a,b", *lines(), "c=3,1", na="c=3").rows_dropped == 1


def test_marks_for_a_missing_value(read, lines, values):
    marks = [".", "..", "...", "---", "M", "MM", ":", "?", "***", "Missing", "Ice", "--.-"]
    table = read("a,b", "M,M", *(f"1,{mark}" for mark in marks), *lines())
    assert_array_equal(table.values, values)
    assert table.rows_dropped == len(marks) + 1


@pytest.mark.parametrize("cell", ["T", "<0.1", "ND", "-", "1.2M", "5k"])
def test_a_mark_that_may_carry_a_value_is_refused(read, lines, cell):
    with pytest.raises(InputError, match=f"row 62, column 'b': '{cell}' is not a number"):
        read("a,b", *lines(), f"1,{cell}")


def test_footnote_marks(read, lines):
    cells = ["1.5*", "2.5#", "3.5 [2]", "4.5(p)", "5.5e", "6.5†"]
    table = read("a,b", *(f"1,{cell}" for cell in cells), *lines())
    assert table.values[:6, 1].tolist() == [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]
    assert table.notices == ("column 'b' is read without 6 footnote marks",)


@pytest.mark.parametrize("decimals", [0, 1, 2])
@pytest.mark.parametrize("n", [100, 5000])
def test_rounding_makes_no_copies(decimals, n):
    rng = np.random.default_rng(0)
    close = rng.normal(size=(n, 1)) + 0.2 * rng.normal(size=(n, 2))
    for values in (close, np.maximum(close, 0)):
        assert list(suspected_copies(values.round(decimals))) == []


def test_copied_rows(values):
    (notice,) = suspected_copies(np.vstack([values, values[:30]]))
    assert notice.startswith("30 of 90 rows are exact copies")
