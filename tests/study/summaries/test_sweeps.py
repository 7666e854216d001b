"""Which settings vary, and which entries lie on one line."""

import io
import json

import pandas as pd
import pytest

from stdfsim.study.summaries.api import summary
from stdfsim.study.summaries.export import as_csv, as_json
from stdfsim.study.summaries.summary import COLUMNS
from stdfsim.study.summaries.sweeps import Line, Sweeps


def sweeps(*entries):
    labelled = [{"label": f"e(i={i})", **entry} for i, entry in enumerate(entries)]
    return Sweeps({"models": labelled}, "model")


def columns(*entries):
    return {name: list(values.values()) for name, values in sweeps(*entries).values.items()}


def test_a_setting_varies_within_a_family():
    student, gaussian = {"name": "student", "theta": 0.5}, {"name": "gaussian", "theta": 0.3}
    assert columns(student, gaussian) == {}
    assert columns(student, gaussian, gaussian | {"theta": 0.9}) == {"theta": [0.5, 0.3, 0.9]}


def test_a_nested_model_has_its_own_family():
    inner = [{"name": "bpii", "beta": 3}, {"name": "bpii", "beta": 4}, {"name": "student", "nu": 2}]
    assert columns(*({"name": "mixture", "p": 0.5, "model": model} for model in inner)) == {
        "model": ["bpii", "bpii", "student"],
        "model_beta": [3, 4],
    }


@pytest.mark.parametrize(
    ("given", "found"),
    [
        ([[50], [100]], [50, 100]),
        ([[1], [1, 2]], ["[1]", "[1, 2]"]),
        (["all", {"from": 5}], ["all", '{"from": 5}']),
        ([None, 3], [3]),
        ([1, float("inf"), float("nan")], [1, "Infinity", "NaN"]),
    ],
)
def test_values_fit_a_cell(given, found):
    assert columns(*({"function": "a.py:f", "k": k} for k in given)) == {"k": found}


def test_a_line_holds_all_else_fixed_and_rises():
    grid = [{"name": "ring", "a": a, "rho": rho} for a in (0.6, 0.2) for rho in (-1, -2, "pooled")]
    lines = sweeps(*grid).lines
    assert [line.name for line in lines["a"]] == ["e(rho=-1)", "e(rho=-2)", "e(rho=pooled)"]
    assert list(lines["a"][0].values.items()) == [("e(i=3)", 0.2), ("e(i=0)", 0.6)]
    assert lines["rho"][0] == Line("e(a=0.6)", {"e(i=1)": -2, "e(i=0)": -1})


def test_two_functions_of_one_name_make_two_lines():
    entries = [{"function": "f", "w": w, "label": f"{s}(w={w})"} for s in "gh" for w in (1, 2)]
    assert [line.name for line in sweeps(*entries).lines["w"]] == ["g", "h"]


def test_a_long_sweep_is_thinned_except_along_itself():
    found = sweeps(*({"name": "student", "nu": nu} for nu in range(41)))
    assert {f"e(i={i})" for i in range(41)} - found.left_out(6, 3) == {
        f"e(i={i})" for i in (0, 20, 40)
    }
    assert not found.left_out(6, 3, but="nu")


def test_the_columns_follow_the_fixed_fields(mixed):
    rows = summary(mixed)
    added = ["rmse", "rmse_se", "variance", "variance_se", "bias2", "bias2_se", "interval"]
    assert list(rows) == [*COLUMNS, "model_s", "estimator_a", "note", *added]
    assert dict(zip(rows.model, rows.model_s, strict=True)) == {
        "logistic(s=0.5)": 0.5,
        "logistic(s=0.7)": 0.7,
    }
    a = rows.groupby("estimator").estimator_a.first().dropna().to_dict()
    assert a == {"ring_aggc(a=0.4)": 0.4, "ring_aggc(a=0.41)": 0.41, "ring_agg": 0.4}
    for copy in (pd.read_csv(io.StringIO(as_csv(rows))), pd.DataFrame(json.loads(as_json(rows)))):
        assert list(copy) == list(rows)
        pd.testing.assert_series_equal(copy.estimator_a, rows.estimator_a)


def test_a_setting_stays_a_number_or_text_in_a_spreadsheet(mixed):
    rows = summary(mixed).iloc[:3].assign(estimator_a=pd.Series([-1, "=1+1", True], dtype=object))
    assert list(pd.read_csv(io.StringIO(as_csv(rows))).estimator_a) == ["-1", "'=1+1", "True"]
