import csv
import json

import numpy as np
import pytest
from matplotlib.text import Text

import stdfsim
from stdfsim.analysis.export import as_csv

ODD_NAMES = ["=1+1", r"$\bad$ <b>波", "a\x1b[2Jb"]
ENDS = ("value", "lower", "upper")


def test_the_three_formats_give_the_same_figures(fit, data):
    found = fit(data[:, :2], dated=True, exceed={"a": 6, "b": 7}, return_levels=100, within=50)
    document, text = json.loads(json.dumps(found.to_dict(), allow_nan=False)), str(found)
    rows = {row["quantity"]: row for row in csv.DictReader(as_csv(found.summary()).splitlines())}
    assert document == found.to_dict()

    for key, figure in (
        ("chi", document["chi"][-1]),
        ("chi_at", document["chi_at"][-1]),
        ("eta", document["eta"]),
    ):
        assert [float(rows[key][end]) for end in ENDS] == [figure[end] for end in ENDS]
        assert "{value:.3f}      {lower:.3f} to {upper:.3f}".format(**figure) in text
    both = document["exceedance"]["both"]
    assert float(rows["return_period_years_both"]["value"]) == both["return_period_years"]
    assert both["return_period_years"] == pytest.approx(both["return_period"] / 365.25)
    assert float(rows["return_period_both"]["lower"]) == 1 / both["upper"]
    assert float(rows["probability_within_all"]["value"]) == both["probability_within"]
    assert (rows["probability_both"]["columns"], rows["probability_both"]["x"]) == ("a|b", "6|7")
    assert f"{both['probability']:.3g}" in text.split("\nboth")[1]
    level = document["return_levels"][-1]
    assert float(rows["return_level"]["upper"]) == level["upper"]
    assert float(text.split("100 years")[2].split()[0]) == pytest.approx(level["level"], abs=0.05)
    assert rows["rows_used"]["value"] == "1000"
    assert document["summary"] in text
    assert (
        text.index("return level")
        < text.index("return period  ", text.index("probability"))
        < text.index("L(0.5")
    )


def test_times(fit, data):
    span = {"start": "2001-01-01", "end": "2003-09-27"}
    years = {"years": pytest.approx(1000 / 365.25), "per_year": pytest.approx(365.25)}
    assert fit(data, dated=True).to_dict()["time"] == span | years
    assert (fit(data).to_dict()["time"], fit(data).notes) == (None, [])
    told = fit(data, per_year=250).to_dict()["time"]
    assert told == {"start": None, "end": None, "years": 4, "per_year": 250}


def test_times_widen_the_interval_of_a_series_and_bring_a_warning(fit, data):
    values = np.repeat(data[:, :2], 5, axis=0) + np.random.default_rng(0).normal(0, 1e-4, (5000, 2))
    dated, undated = (fit(values, dated=flag) for flag in (True, False))
    wide, narrow = (each.stdf([1, 1]).iloc[0] for each in (dated, undated))
    assert wide.value == narrow.value
    assert wide.upper - wide.lower > 1.5 * (narrow.upper - narrow.lower)
    (warning,) = (text for text in dated.warnings if "decluster" in text)
    assert warning in dated.notes


def test_fitted_parameters_are_printed(fit, data):
    found = fit(data[:, :2], estimator="parametric", k=100)
    (fitted,) = found.to_dict()["parameters"]
    assert fitted["value"] == pytest.approx(0.5, abs=0.1)
    assert f"k = 100: s = {fitted['value']:.3g}" in str(found)
    assert "parameter_s" in found.summary().quantity.tolist()


@pytest.mark.parametrize("tail_fit", ["bayes", "mle"])
def test_an_impossible_event_is_valid_json(fit, data, tail_fit):
    found = fit(data[:, :2], lower=["a", "b"], exceed=-1e300, tail_fit=tail_fit, per_year=1)
    both = json.loads(json.dumps(found.to_dict(), allow_nan=False))["exceedance"]["both"]
    assert both["probability"] < 1e-20 and both["observed"] == 0
    assert "both" in str(found)


def test_one_column(fit, data):
    found = fit(data[:, :1], per_year=10)
    document = found.to_dict()
    assert [row["period"] for row in document["return_levels"]] == [10, 100]
    assert document["return_levels"][0]["level"] == pytest.approx(np.log(100), abs=0.5)
    assert (document["estimates"], document["tree"], found.groups) == ([], [], [["a"]])
    assert found.simulate(10).shape == (10, 1)
    for question in (lambda: found.stdf([1]), found.chi, lambda: found.given("1%")):
        with pytest.raises(stdfsim.InputError, match="needs two columns or more"):
            question()


def test_names_stay_text(fit, data):
    found = fit(data, ODD_NAMES, given={ODD_NAMES[1]: "1%"}, return_levels=100)
    text, sheet, page = str(found), as_csv(found.summary()), found._repr_html_()
    assert ODD_NAMES[1] in text
    assert "\x1b" not in text + sheet + page
    assert "<b>波" not in page and "&lt;b&gt;波" in page
    rows = csv.DictReader(sheet.splitlines())
    assert (
        next(row["columns"] for row in rows if row["quantity"] == "chi") == f"'=1+1|{ODD_NAMES[1]}"
    )


@pytest.mark.filterwarnings("error::UserWarning", "ignore::stdfsim.DataWarning")
@pytest.mark.parametrize("kind", ["pair", "margins", "return_curves", "matrix"])
def test_the_plots_take_any_names(fit, data, kind):
    figure = fit(data[:300, :2], ODD_NAMES[1:], dated=True, interval=False).plot(kind)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert any(ODD_NAMES[1] in text.get_text() for text in figure.findobj(Text))


def test_the_plot_of_a_pair_shows_the_estimates(fit, data):
    found = fit(data, level=0.9)
    figure = found.plot("pair", columns=["a", "c"])
    _, _, pickands, q_curve, chi = figure.axes
    p, drawn = chi.lines[1].get_xydata()[30]
    assert drawn * p == pytest.approx(stdfsim.joint_probability(data[:, ::2], [p, p])[0].item())
    centre = stdfsim.estimate(data[:, ::2], [0.5, 0.5]).item()
    assert pickands.lines[0].get_xydata()[15] == pytest.approx([0.5, centre])
    assert q_curve.lines[0].get_xydata()[15] == pytest.approx([0.5 / centre] * 2)
    assert "90% interval at each point" in [text.get_text() for text in figure.findobj(Text)]


def test_the_return_level_plot_shows_the_levels_and_the_record(fit, data):
    found = fit(data, dated=True, decluster="3d", lower="b")
    curve, observed = found.plot("margins", columns="b").axes[0].lines
    period, level = curve.get_xydata()[-5]
    assert found.return_levels(period).level[1] == pytest.approx(level)
    assert observed.get_xydata()[0] == pytest.approx([1000 / 365.25, data[:, 1].min()], rel=0.01)


def test_thinning_keeps_every_extreme_point(fit):
    values = stdfsim.make_model("gaussian", theta=0.3).sample(40_000, 0)
    drawn = fit(values, interval=False).plot("return_curves").axes[0].collections[0].get_offsets()
    assert len(drawn) < 10_000
    for j in (0, 1):
        assert np.sort(drawn[:, j])[-400:].tolist() == np.sort(values[:, j])[-400:].tolist()


def test_the_plot_marks_the_clusters(fit, data):
    found = fit(data[:, :2], dated=True, decluster="14d", lower="b")
    *_, upper, lower = found.plot().axes
    assert f"its {len(found.data)} clusters" in upper.get_title()
    assert sorted(lower.lines[1].get_ydata()) == sorted(found.data.b)


def test_long_names_that_start_alike_are_told_apart(fit, data):
    names = [f"Discharge at the gauging station {number} (m3/s)" for number in (11, 12, 25)]
    heat_map = fit(data, names).plot().axes[0]
    ticks = sorted(text.get_text() for text in heat_map.get_yticklabels())
    assert ticks == ["…11 (m3/s)", "…12 (m3/s)", "…25 (m3/s)"]


@pytest.mark.slow
def test_a_pdf_has_a_page_of_diagnostics_for_each_column(fit, data, tmp_path):
    fit(data[:, :2], interval=False)._write_plot("margins", tmp_path / "pages.pdf")
    assert b"/Count 2" in (tmp_path / "pages.pdf").read_bytes()
    with pytest.raises(stdfsim.InputError, match="a page for each"):
        stdfsim.fit(np.random.default_rng(0).random((100, 33))).plot("margins")
