import numpy as np
import pandas as pd
import pytest
from scipy.stats import genpareto

import stdfsim
from stdfsim import InputError

FIGURES = ["probability", "lower", "upper"]


def test_the_limit_is_the_papers_formula(fit, data):
    found = fit(data, exceed={"a": 7, "c": 6.5}, tail_fit="mle").to_dict()["exceedance"]
    p = []
    for column, level in ((data[:, 0], 7), (data[:, 2], 6.5)):
        threshold = np.sort(column)[-201]
        tail = genpareto.fit(column[column > threshold] - threshold, floc=0)
        p.append(0.2 * genpareto.sf(level - threshold, *tail))
    at_least_one = stdfsim.estimate(data[:, [0, 2]], p).item()
    fitted = [margin["probability"] for margin in found["margins"]]
    assert fitted == pytest.approx(p, rel=1e-2)
    assert found["limit"]["at_least_one"]["return_period"] == pytest.approx(
        1 / at_least_one, rel=1e-2
    )
    assert found["limit"]["both"]["probability"] == pytest.approx(sum(p) - at_least_one, rel=1e-2)
    assert found["both"]["probability"] == stdfsim.joint_probability(data[:, [0, 2]], fitted)[0]
    assert found["all"] == found["both"]


def test_it_is_near_the_truth(fit):
    values = stdfsim.make_model("logistic", s=0.5, d=3).sample(20_000, 0)
    found = fit(values).exceedance(7, at_least=2).set_index("event").probability * np.exp(7)
    one, two, three = 1, 2**0.5, 3**0.5  # L(1, …, 1), from which inclusion and exclusion go
    truth = [three, 3 * (2 - two) - 2 * (3 * one - 3 * two + three), 3 * one - 3 * two + three]
    assert found[["at_least_one", "at_least", "all"]].tolist() == pytest.approx(truth, rel=0.35)


@pytest.mark.parametrize("d", [2, 3])
def test_a_lower_tail_mirrors_an_upper_one(fit, data, d):
    signs = np.array([1, -1, 1])[:d]
    upper, lower = fit(data[:, :d]), fit(data[:, :d] * signs, lower="b")
    levels = dict(zip("abc", [5, 6, 4][:d], strict=False))
    mirrored = lower.exceedance(levels | {"b": -6})
    assert mirrored[FIGURES].equals(upper.exceedance(levels)[FIGURES])
    assert lower.exceedance({"b": "1%"}).level.item() == -upper.exceedance({"b": "1%"}).level.item()
    low, high = lower.return_levels(500).iloc[1], upper.return_levels(500).iloc[1]
    assert (low.level, low.lower, low.upper) == (-high.level, -high.upper, -high.lower)
    low, high = lower.given({"a": 5}).loc["b"], upper.given({"a": 5}).loc["b"]
    assert (low["mean"], low.low, low.probability) == (-high["mean"], -high.high, high.probability)
    assert lower.simulate(50, rng=1).equals(upper.simulate(50, rng=1) * signs)


def test_ordinary_levels_are_counted(fit, data):
    passed = data[:, :2] > [0, 0.5]
    found = fit(data).exceedance({"a": 0, "b": 0.5})
    assert found.probability.tolist() == [
        *passed.mean(axis=0),
        passed.any(axis=1).mean(),
        passed.all(axis=1).mean(),
    ]
    assert fit(data[:, :2]).exceedance([0, 0.5]).equals(found)
    assert (found.observed == found.probability * 1000).all()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("tail_fit", ["bayes", "mle"])
@pytest.mark.parametrize("sign", [1, -1], ids=["dependent", "opposed"])
def test_probabilities_are_coherent_at_any_levels(fit, data, sign, tail_fit):
    result = fit(data[:, :2] * [1, sign], level=0.9, tail_fit=tail_fit)
    for a in (-1e300, 0.0, 1.6, 5.0, 30.0, 1e300):
        for b in (-9.0, 1.0, 1.8, 8.0):
            found = result.exceedance({"a": a, "b": b})
            *p, either, both = found.probability
            assert 0 <= both <= min(p) <= max(p) <= either <= 1
            assert both + either == pytest.approx(sum(p))
            assert found.eval("0 <= lower <= probability <= upper <= 1").all()
            assert found.upper[3] <= found.upper[:2].min() * (1 + 1e-9)


@pytest.mark.parametrize(
    ("levels", "warning"),
    [
        ({"a": 2.0, "b": 0.99}, "ends by its fit at 0.99"),
        ({"a": 0.5, "b": 0.99}, "a > 0.5: not extreme"),
        ({"a": 0.82, "b": 0.9948}, "so much rarer"),
    ],
)
def test_warnings_on_bounded_data(fit, data, levels, warning):
    found = fit(np.exp(-np.exp(-data[:, :2])), exceed=levels, tail_fit="mle")
    assert warning in " ".join(found.warnings)


def test_a_level_that_was_seen_is_not_beyond_the_data(fit):
    values = np.append(np.random.default_rng(0).normal(size=3000), 30)[:, None]
    for level, beyond in ((29, False), (30, False), (3000, True)):
        warnings = fit(values, exceed=level, tail_fit="mle").warnings
        assert ("beyond the data" in " ".join(warnings)) == beyond


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (35, {}, "column 'a': .* at least 40 rows"),
        (1000, {"top": 1000}, "top= should be from 20 to 999"),
        (1000, {"at_least": 2}, "at_least=: should be from 1 to 1, not 2"),
        (1000, {"within": "50y"}, "50y needs years.*per_year="),
        (1000, {"exceed": {"a": "100y"}}, "100y needs years"),
        (1000, {"exceed": {"a": "120%"}}, "column 'a': should be between 0 and 1"),
        (1000, {"exceed": "a=1,5"}, "with a decimal point"),
        (1000, {"exceed": "z=1"}, "no column 'z'"),
        (1000, {"exceed": "a=1,A=2"}, "has two levels"),
        (1000, {"exceed": {"a": "high"}}, "exceed=: column 'a': should be a number"),
        (1000, {"exceed": {}}, "at least one column"),
    ],
)
def test_refusals(fit, data, rows, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(data[:rows], **{"exceed": {"a": 5}} | options)


def test_the_interval_includes_the_error_of_the_tails(fit):
    model, rng, covered = stdfsim.make_model("logistic", s=0.5), np.random.default_rng(0), []
    truth = (2 - 2**0.5) * np.exp(-8)
    for _ in range(20):
        values = model.sample(1000, rng)
        found = fit(values).exceedance(8)
        _, lower, upper = np.ravel(stdfsim.joint_probability(values, found.probability[:2]))
        covered.append([lower <= truth <= upper, found.lower[3] <= truth <= found.upper[3]])
    without, with_tails = np.mean(covered, axis=0)
    assert without <= 0.6 and with_tails >= 0.85


def test_a_cap_and_a_fit_that_the_counts_refute_are_warned_of(fit):
    values = stdfsim.make_model("gaussian", theta=0.7).sample(3000, 1)
    cap = np.quantile(values, 0.97)
    capped, whole = (
        " ".join(fit(each, exceed=cap - 0.01, tail_fit="mle").warnings)
        for each in (np.minimum(values, cap), values)
    )
    assert (capped.count("as at a cap"), capped.count("do not trust")) == (1, 3)
    assert "cap;" not in whole and "trust" not in whole


@pytest.mark.parametrize("decluster", [None, "4d"])
def test_the_t_year_level_is_exceeded_once_in_t_years(fit, data, decluster):
    found = fit(data, dated=True, decluster=decluster)
    levels = found.return_levels(100).set_index("column").level
    for given in (levels, "100y"):
        margins = found.exceedance(given, within="50y").query("event == 'margin'")
        assert margins.level.tolist() == pytest.approx(levels.tolist())
        assert margins.return_period_years.tolist() == pytest.approx([100] * 3, rel=1e-4)
    assert margins.probability_within.tolist() == pytest.approx([1 - np.exp(-0.5)] * 3, rel=1e-3)
    annual = margins.annual_exceedance_probability
    assert annual.tolist() == pytest.approx([1 - np.exp(-0.01)] * 3, rel=1e-3)


@pytest.mark.parametrize("decluster", [None, "4d"])
def test_a_column_keeps_its_own_record_whatever_the_others_lack(fit, data, decluster):
    values = data[:, :2].copy()
    values[:400, 1], values[100, 0] = np.nan, 12
    alone, both = (fit(v, dated=True, decluster=decluster) for v in (values[:, :1], values))
    pd.testing.assert_frame_equal(both.return_levels([10, 100])[:2], alone.return_levels([10, 100]))
    own, among = alone.exceedance(11), both.exceedance(11)
    assert among.return_period_years[0] == pytest.approx(own.return_period_years[0])
    assert among.observed.tolist() == [1, 0, 1, 0]
    assert among.return_period_years[2] <= among.return_period_years[0] * 1.01
    complete = fit(values, dated=True, decluster=decluster, tail_fit="mle")
    assert complete.exceedance(11).observed[0] == 0


def test_a_synthetic_record_has_the_counts_of_exceedance(fit, data):
    found = fit(data, dated=True)
    record = found.simulate(years=4000, rng=1)
    assert "over 100 times as long" in found.warnings[-1]
    assert (list(record), len(record)) == (list("abc"), 1_461_000)
    passed = (record > 7).sum(axis=1)
    counted = [*(record > 7).mean(), *((passed >= m).mean() for m in (1, 2, 3))]
    expected = found.exceedance(7, at_least=2).probability * len(record)
    assert (abs(np.multiply(counted, len(record)) - expected) < 3.5 * expected**0.5).all()
    given = found.given({"a": 5})
    assert given["median"].tolist() == pytest.approx(
        record[record.a > 5].median().tolist(), rel=0.05
    )


@pytest.mark.parametrize(
    ("length", "cause"),
    [
        ({}, "either rows or years"),
        ({"rows": 10.5}, "whole number"),
        ({"rows": 10**9}, "past the limit of 100,000,000 values"),
        ({"years": 10}, "needs years"),
        ({"rows": 10, "rng": "x"}, "rng must be"),
    ],
)
def test_a_synthetic_record_that_is_refused(fit, data, length, cause):
    with pytest.raises(InputError, match=cause):
        fit(data).simulate(**length)


def test_many_columns_share_a_warning(fit):
    found = fit(np.random.default_rng(0).normal(size=(1000, 6)).clip(max=2), exceed=1.99)
    for words in ("hard bound", "as at a cap"):
        assert sum(words in text for text in found.to_dict()["warnings"]) == 1
    assert all(f"'{name}'" in next(t for t in found.warnings if "bound" in t) for name in "abcdef")


def test_an_estimate_at_the_end_of_its_interval_is_called_a_bound(fit):
    found = fit(np.random.default_rng(0).normal(size=(2000, 1)))
    found.exceedance(4), found.return_levels(10_000)
    assert not found.warnings
    far, level = found.exceedance(100).iloc[0], found.return_levels(1e12).iloc[0]
    assert (far.probability, level.level) == (far.upper, level.upper)
    assert sum("cautious bound" in text for text in found.warnings) == 2
