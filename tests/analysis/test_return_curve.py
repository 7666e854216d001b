import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import stdfsim
from stdfsim.analysis.exceedance import exceedance
from stdfsim.analysis.export import as_csv, as_json
from stdfsim.analysis.plot import draw
from stdfsim.analysis.request import parse_period, parse_rarities
from stdfsim.analysis.return_curve import curve_of
from stdfsim.data.series.timeline import Timeline
from stdfsim.errors import InputError


def test_each_point_has_the_period_by_exceed(answer, data):
    result = answer(data[:, :2] * [1, -1], lower=["b"], level=0.95)
    curve = curve_of(result, 2000)
    for point in curve.points[4:-4:4]:
        both = exceedance(result, dict(enumerate(point.levels))).both
        assert both.return_period == pytest.approx(2000, rel=0.02)
        assert point.chance.upper == pytest.approx(both.upper, rel=0.05)
    levels = np.array([point.levels for point in curve.points])
    assert (np.diff(levels, axis=0) <= 1e-9).all()


def test_it_is_near_the_true_curve(answer):
    model = stdfsim.make_model("gaussian", theta=0.6)
    curve = curve_of(answer(model.sample(20_000, np.random.default_rng(0))), 2000)
    true = model.joint_survival(norm.sf([point.levels for point in curve.points]))
    assert (abs(np.log2(2000 * true)) < 1).all()


def test_with_times_the_period_is_in_years_in_every_format(answer, data):
    result = replace(answer(data[:, :2]), timeline=Timeline(years=50))
    curve = curve_of(result, 100)
    found = json.loads(as_json(result, None, curve))["return_curve"]
    assert (found["unit"], found["probability"]) == ("years", 1 / 2000)
    levels = [point["levels"] for point in found["points"]]
    rows = csv.DictReader(as_csv(result, None, curve).splitlines())
    written = [row["x"].lstrip("'") for row in rows if row["quantity"] == "return_curve"]
    assert [list(map(float, x.split("|"))) for x in written] == levels
    assert draw(result, curve).axes[-1].lines[0].get_xydata().tolist() == levels


def test_refusals(answer, data):
    with pytest.raises(InputError, match="needs two columns"):
        curve_of(answer(data), 100)
    with pytest.raises(InputError, match="less than two rows"):
        curve_of(answer(data[:, :2]), 1)
    with pytest.raises(InputError, match="should be a period"):
        parse_period("-5")
    with pytest.raises(InputError, match="between 0 and 1"):
        parse_rarities(["0.01,5"])
    assert parse_rarities(["1%,1/1000", "0.01"]) == [0.01, 0.001]
