import csv
import json

import pytest
from matplotlib.text import Text

from stdfsim.analysis.display import as_table
from stdfsim.analysis.exceedance import exceedance
from stdfsim.analysis.export import as_csv, as_json
from stdfsim.analysis.plot import check_destination, draw, save_plot
from stdfsim.errors import InputError

ODD_NAMES = ["=1+1", r"$\bad$ [red]波", "a\x1b[2Jb"]


def test_the_three_formats_give_the_same_figures(answer, data):
    result = answer(data[:, :2], level=0.95)
    chances = exceedance(result, {0: 6.0, 1: 7.0})
    document = json.loads(as_json(result, chances))
    rows = {row["quantity"]: row for row in csv.DictReader(as_csv(result, chances).splitlines())}
    text = as_table(result, chances)

    (chi,) = document["chi"]
    assert [float(rows["chi"][key]) for key in ("value", "lower", "upper")] == [
        chi[key] for key in ("value", "lower", "upper")
    ]
    assert f"{chi['value']:.3f}      {chi['lower']:.3f} to {chi['upper']:.3f}" in text
    both = document["exceedance"]["both"]
    assert float(rows["return_period_both"]["value"]) == both["return_period"]
    assert (rows["probability_both"]["columns"], rows["probability_both"]["x"]) == ("a|b", "6|7")
    assert f"{both['probability']:.3g}" in text.split("\nboth")[1]
    assert document["summary"] in text


def test_an_impossible_event_is_valid_json(answer, data):
    result = answer(data[:, :2], lower=["a", "b"])
    chances = exceedance(result, {0: -99.0, 1: -99.0})
    both = json.loads(as_json(result, chances))["exceedance"]["both"]
    assert (both["probability"], both["observed"]) == (0, 0)
    assert both["return_period"] is both["return_period_years"] is None


def test_names_stay_text(answer, data):
    result = answer(data, ODD_NAMES)
    text, sheet = as_table(result, None), as_csv(result, None)
    assert ODD_NAMES[1] in text
    assert "\x1b" not in text + sheet + as_json(result, None)
    pairs = [
        row["columns"] for row in csv.DictReader(sheet.splitlines()) if row["quantity"] == "chi"
    ]
    assert len(pairs) == 3
    assert pairs[0] == f"'=1+1|{ODD_NAMES[1]}"


@pytest.mark.filterwarnings("error")
def test_the_plot_takes_any_names(answer, data, tmp_path):
    save_plot(answer(data, ODD_NAMES), tmp_path / "plot.svg")
    assert "first two of 3 columns" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_the_plot_shows_the_estimates(answer, data):
    result = answer(data[:, :2], level=0.9)
    figure = draw(result)
    _, _, pickands, q_curve = figure.axes
    centre = result.estimates[0].value
    assert pickands.lines[0].get_xydata()[15] == pytest.approx([0.5, centre])
    assert q_curve.lines[0].get_xydata()[15] == pytest.approx([0.5 / centre] * 2)
    assert "90% interval at each point" in [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize(("name", "cause"), [("data.csv", "end in .png"), ("x/p.png", "no folder")])
def test_bad_places_for_a_plot(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_destination(tmp_path / name)
