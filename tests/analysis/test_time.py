import csv
import json

import numpy as np
import pandas as pd
import pytest

from stdfsim.analysis.answer import analyse
from stdfsim.analysis.display import as_table
from stdfsim.analysis.exceedance import exceedance
from stdfsim.analysis.export import as_csv, as_json
from stdfsim.analysis.plot import draw
from stdfsim.analysis.request import build_estimators, parse_reading
from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.errors import InputError


@pytest.fixture
def daily(tmp_path, data):
    """The answer for a daily series in which each value lasts so many days."""

    def run(days=1, dated=True, **options):
        values = np.repeat(data[:, :2], days, axis=0)
        values += np.random.default_rng(0).normal(0, 1e-4, values.shape)
        frame = pd.DataFrame(values, pd.date_range("2001-01-01", periods=len(values)), ["a", "b"])
        frame.to_csv(tmp_path / "days.csv", index=dated)
        record = read_record([tmp_path / "days.csv"], None, RecordOptions(**options))
        estimators = build_estimators(["ring_agg"], None, ())
        return analyse(record.table, estimators, np.ones((1, 2)), 0.95, record.timeline)

    return run


def test_return_periods_in_years(daily):
    answer = daily()
    chances = exceedance(answer, {0: 6.0, 1: 7.0})
    document = json.loads(as_json(answer, chances))
    years = pytest.approx(1000 / 365.25)
    span = {"start": "2001-01-01", "end": "2003-09-27"}
    assert document["time"] == span | {"years": years, "per_year": pytest.approx(365.25)}
    both = document["exceedance"]["both"]
    assert both["return_period_years"] == pytest.approx(both["return_period"] / 365.25)
    rows = {row["quantity"]: row for row in csv.DictReader(as_csv(answer, chances).splitlines())}
    assert float(rows["return_period_years_both"]["value"]) == both["return_period_years"]
    assert f"{both['return_period_years']:.3g} years" in as_table(answer, chances)


def test_without_times_there_are_no_years(daily):
    document = json.loads(as_json(daily(dated=False), None))
    assert (document["time"], document["notes"]) == (None, [])
    told = json.loads(as_json(daily(dated=False, per_year=250), None))["time"]
    assert told == {"start": None, "end": None, "years": 4, "per_year": 250}


def test_times_widen_the_interval_of_a_series_and_bring_a_warning(daily):
    dated, undated = daily(5), daily(5, dated=False)
    assert dated.chi[0].value == undated.chi[0].value
    widths = [answer.chi[0].upper - answer.chi[0].lower for answer in (dated, undated)]
    assert widths[0] > 1.5 * widths[1]
    document = json.loads(as_json(dated, None))
    assert "--decluster" in document["warnings"][-1]
    assert document["warnings"][-1] in document["notes"]


def test_the_plot_marks_the_storms(daily):
    answer = daily(decluster="14d", lower=["b"])
    *_, upper, lower = draw(answer).axes
    assert f"its {answer.sample.n} storms" in upper.get_title()
    assert sorted(-lower.lines[1].get_ydata()) == sorted(answer.table.values[:, 1])


def test_a_bad_option_is_named_as_it_is_typed():
    with pytest.raises(InputError, match=r"--per-year should be .*; --months should be .* not 13"):
        parse_reading({"months": ["6,13"]}, per_year="0")
