"""The functions on arrays warn of what the command would."""

import warnings

import numpy as np
import pandas as pd
import pytest

import stdfsim

DEPENDENT = stdfsim.make_model("logistic", s=0.5).sample(1000, 0)
FUNCTIONS = [stdfsim.estimate, stdfsim.confidence_interval, stdfsim.joint_probability]
every_function = pytest.mark.parametrize("function", FUNCTIONS)


def said(function, data, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(data, [0.01, 0.01], **options)
    assert {(each.category, each.filename) for each in caught} <= {(stdfsim.DataWarning, __file__)}
    return [str(each.message) for each in caught]


@every_function
def test_sound_data_bring_no_warning(function):
    assert said(function, DEPENDENT) == []


@pytest.mark.parametrize("function", FUNCTIONS[:2])
def test_normal_data(function):
    data = stdfsim.make_model("gaussian", theta=0.6).sample(2000, 0)
    (warning,) = said(function, data)
    assert "asymptotic independence" in warning
    assert [warning] == stdfsim.fit(data).warnings


@every_function
def test_ties_name_their_column(function):
    frame = pd.DataFrame({"a": DEPENDENT[:, 0], "b": np.maximum(DEPENDENT[:, 1], 1)})
    assert said(function, frame) == stdfsim.fit(frame).warnings != []


@every_function
@pytest.mark.parametrize(
    "index",
    [
        lambda days: days,
        pd.DatetimeIndex.to_period,
        lambda days: days.date,
        lambda days: days.astype(str),
    ],
)
def test_a_dated_frame_points_to_fit(function, index):
    frame = pd.DataFrame(DEPENDENT, index(pd.date_range("2001-01-01", periods=1000)))
    (warning,) = said(function, frame)
    assert "stdfsim.fit" in warning
    with pytest.raises(stdfsim.InputError, match=r"stdfsim\.fit"):
        function(frame.reset_index(), [0.01] * 3)


def test_a_series_that_is_taken_as_independent_rows():
    series = np.repeat(DEPENDENT, 3, axis=0) + np.random.default_rng(0).normal(0, 1e-6, (3000, 2))
    assert "come in clusters" in " ".join(said(stdfsim.confidence_interval, series))
    assert "come in clusters" not in " ".join(
        said(stdfsim.confidence_interval, series, series=True)
    )


def test_name_is_not_silently_ignored():
    with pytest.raises(stdfsim.InputError, match="write estimator='auto'"):
        stdfsim.estimate(DEPENDENT, [1, 1], name="auto")


def test_too_many_estimates_are_refused_at_once():
    with pytest.raises(stdfsim.InputError, match=r"points × values of k\) are past the limit"):
        stdfsim.estimate(DEPENDENT, np.ones((40_000, 2)), "empirical")


def test_at_least_one_of_two():
    p = [0.002, 0.005]
    both, lower, upper = np.ravel(stdfsim.joint_probability(DEPENDENT, p))
    either = np.ravel(stdfsim.joint_probability(DEPENDENT, p, at_least=1))
    assert either == pytest.approx([0.007 - both, 0.007 - upper, 0.007 - lower])
    with pytest.raises(stdfsim.InputError, match="from 1 to 2, not 3"):
        stdfsim.joint_probability(DEPENDENT, p, at_least=3)


@pytest.mark.parametrize(
    ("only", "skipped"),
    [({}, True), ({"message": "other"}, False), ({"module": "other"}, False)],
)
def test_the_checks_are_skipped_only_where_nobody_could_hear(monkeypatch, only, skipped):
    checked = []
    monkeypatch.setattr("stdfsim.inference.api.about_limit", lambda *_: checked.append(1) or ())
    with warnings.catch_warnings(action="always"):
        warnings.filterwarnings("ignore", category=stdfsim.DataWarning, **only)
        stdfsim.estimate(stdfsim.make_model("logistic", s=0.5).sample(500, 1), [1, 1])
    assert (not checked) == skipped
