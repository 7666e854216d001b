import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import stdfsim
from stdfsim import InputError


@pytest.mark.parametrize("event", ["all", "at_least_one"])
def test_each_point_has_the_period_by_exceedance(fit, data, event):
    found = fit(data[:, :2] * [1, -1], lower="b")
    curve = found.return_curve(2000, event)
    for point in curve[4:-4:4].itertuples():
        (joint,) = (
            found.exceedance({"a": point.a, "b": point.b}).query("event == @event").itertuples()
        )
        assert joint.return_period == pytest.approx(2000, rel=0.02)
        assert point.upper == pytest.approx(joint.upper, rel=0.05)
    assert (
        np.diff(
            curve[["a", "b"]] * [1 if event == "all" else -1, 1 if event == "all" else -1], axis=0
        )
        <= 1e-9
    ).all()


def test_it_is_near_the_true_curve_and_its_design_event_near_the_diagonal(fit):
    model = stdfsim.make_model("gaussian", theta=0.6)
    curve = fit(model.sample(20_000, 0)).return_curve(2000)
    true = model.joint_survival(norm.sf(curve[["a", "b"]]))
    assert (abs(np.log2(2000 * true)) < 1).all()
    (design,) = curve[curve.design].itertuples()
    assert design.a == pytest.approx(design.b, abs=0.5)


@pytest.mark.parametrize("event", ["all", "at_least_one"])
def test_the_rows_beyond_a_curve_are_those_whose_own_event_is_rarer(fit, data, event):
    found = fit(data[:, :2], interval=False)
    largest = found.data[found.data.max(axis=1) > 3.5]
    own = [
        found.exceedance(row).set_index("event").return_period[event]
        for _, row in largest.iterrows()
    ]
    beyond = found.return_curve([100, 300], event).groupby("period").beyond.first()
    assert beyond[100] >= 2
    assert beyond.tolist() == pytest.approx([(np.array(own) > t).sum() for t in (100, 300)], abs=1)


def test_every_period_is_in_every_format(fit, data):
    found = fit(data[:, :2], per_year=20, return_curve=[100, 10])
    document, rows = found.to_dict(), found.summary().query("quantity == 'return_curve'")
    assert [(c["unit"], c["probability"]) for c in document["return_curves"]] == [
        ("years", 1 / 2000),
        ("years", 1 / 200),
    ]
    assert document["return_curve"] == document["return_curves"][1]
    levels = [point["levels"] for point in document["return_curves"][0]["points"]]
    assert [list(map(float, x.split("|"))) for x in rows.x[rows.value == 1 / 2000]] == levels
    lines = found.plot("return_curves").axes[0].lines
    assert lines[2].get_xydata().tolist() == levels
    assert lines[3].get_xydata().tolist() == [document["return_curves"][0]["design"]]
    assert "once in 100 years" in str(found) and "once in 10 years" in str(found)


@pytest.mark.parametrize(
    ("d", "arguments", "cause"),
    [
        (3, [100], "needs two columns, not 3"),
        (2, [1], "less than two rows"),
        (2, [-5], "should be a period"),
        (2, [100, "either"], "choose from all, at_least_one"),
    ],
)
def test_refusals(fit, data, d, arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit(data[:, :d]).return_curve(*arguments)


def test_annual_maxima_have_a_curve_of_two_years(data):
    years = pd.date_range("1950", periods=60, freq="YS")
    curve = stdfsim.fit(pd.DataFrame(data[:60, :2], years), interval=False).return_curve(2)
    assert curve.probability[0] == pytest.approx(0.5, rel=0.01)
