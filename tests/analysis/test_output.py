import csv
import json

import pytest
from matplotlib.text import Text

import stdfsim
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
    assert float(rows["return_period_both"]["lower"]) == 1 / both["upper"]
    limit = document["exceedance"]["limit"]["both"]["probability"]
    assert float(rows["probability_both_limit"]["value"]) == limit
    for key, figure in (("chi_at", document["chi_at"][-1]), ("eta", document["eta"])):
        value, lower, upper = (figure[end] for end in ("value", "lower", "upper"))
        assert [float(rows[key][end]) for end in ("value", "lower", "upper")] == [
            value,
            lower,
            upper,
        ]
        assert f"{value:.3f}      {lower:.3f} to {upper:.3f}" in text
    assert [chi["p"] for chi in document["chi_at"]] == [0.01, float(rows["chi_at"]["x"])]


def test_fitted_parameters_are_printed(answer, data):
    result = answer(data[:, :2], estimator=["parametric"], k="100")
    (fitted,) = json.loads(as_json(result, None))["parameters"]
    assert fitted["value"] == pytest.approx(0.5, abs=0.1)
    assert f"k = 100: s = {fitted['value']:.3g}" in as_table(result, None)
    assert "\nparameter_s," in as_csv(result, None)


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
    _, _, pickands, q_curve, chi = figure.axes
    p, drawn = chi.lines[1].get_xydata()[30]
    assert drawn * p == pytest.approx(stdfsim.joint_probability(data[:, :2], [p, p])[0].item())
    centre = result.estimates[0].value
    assert pickands.lines[0].get_xydata()[15] == pytest.approx([0.5, centre])
    assert q_curve.lines[0].get_xydata()[15] == pytest.approx([0.5 / centre] * 2)
    assert "90% interval at each point" in [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize(("name", "cause"), [("data.csv", "end in .png"), ("x/p.png", "no folder")])
def test_bad_places_for_a_plot(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_destination(tmp_path / name)
