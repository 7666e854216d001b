import numpy as np
import pytest
from scipy.stats import genpareto

import stdfsim
from stdfsim.analysis.diagnostics import diagnostics
from stdfsim.analysis.exceedance import exceedance
from stdfsim.errors import InputError


def test_the_limit_is_the_papers_formula(answer, data):
    result = exceedance(answer(data), {0: 7.0, 2: 6.5})
    p = []
    for column, level in ((data[:, 0], 7), (data[:, 2], 6.5)):
        threshold = np.sort(column)[-201]
        fit = genpareto.fit(column[column > threshold] - threshold, floc=0)
        p.append(0.2 * genpareto.sf(level - threshold, *fit))
    at_least_one = stdfsim.estimate(data[:, [0, 2]], p).item()
    assert [m.chance.probability for m in result.margins] == pytest.approx(p, rel=1e-2)
    assert result.limit["at_least_one"].return_period == pytest.approx(1 / at_least_one, rel=1e-2)
    assert result.limit["both"].probability == pytest.approx(sum(p) - at_least_one, rel=1e-2)
    fitted = [m.chance.probability for m in result.margins]
    assert result.both.probability == stdfsim.joint_probability(data[:, [0, 2]], fitted)[0].item()


def test_it_is_near_the_truth(answer):
    model = stdfsim.make_model("logistic", s=0.5)
    result = exceedance(answer(model.sample(20_000, np.random.default_rng(0))), {0: 7.0, 1: 7.0})
    assert result.at_least_one.probability == pytest.approx(2**0.5 * np.exp(-7), rel=0.3)


def test_a_lower_tail_mirrors_an_upper_one(answer, data):
    upper = exceedance(answer(data[:, :2]), {0: 5.0, 1: 6.0})
    lower = exceedance(answer(data[:, :2] * [1, -1], lower=["b"]), {0: 5.0, 1: -6.0})
    assert (lower.both, lower.at_least_one) == (upper.both, upper.at_least_one)
    assert lower.margins[1].event == "b < -6"
    assert lower.margins[1].threshold == -upper.margins[1].threshold


def test_one_column_and_three(answer, data):
    result = answer(data, level=0.95)
    one, three = exceedance(result, {1: 6.0}), exceedance(result, dict.fromkeys(range(3), 6.0))
    assert one.at_least_one == one.margins[0].chance == three.margins[1].chance
    assert one.both is three.both is None
    assert three.at_least_one.probability > one.at_least_one.probability
    assert three.at_least_one.lower < 3**0.5 * np.exp(-6) < three.at_least_one.upper


def test_ordinary_levels_are_counted(answer, data):
    result = exceedance(answer(data), {0: 0.0, 1: 0.5})
    assert result.both.probability == (data[:, :2] > [0, 0.5]).all(axis=1).mean()
    assert result.at_least_one.probability == (data[:, :2] > [0, 0.5]).any(axis=1).mean()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sign", [1, -1], ids=["dependent", "opposed"])
def test_probabilities_are_coherent_at_any_levels(answer, data, sign):
    result = answer(data[:, :2] * [1, sign], level=0.9)
    for a in (-1e300, 0.0, 1.6, 5.0, 30.0, 1e300):
        for b in (-9.0, 1.0, 1.8, 8.0):
            found = exceedance(result, {0: a, 1: b})
            p = [margin.chance.probability for margin in found.margins]
            both, either = found.both.probability, found.at_least_one.probability
            assert 0 <= both <= min(p) <= max(p) <= either <= 1
            assert both + either == pytest.approx(sum(p))
            events = [found.both, found.at_least_one, *found.limit.values()]
            for chance in events + [margin.chance for margin in found.margins]:
                assert 0 <= chance.lower <= chance.probability <= chance.upper <= 1
            assert found.both.upper <= min(m.chance.upper for m in found.margins) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("levels", "warning"),
    [
        ({0: 2.0, 1: 0.99}, "a > 2 is beyond 0.99"),
        ({0: 0.5, 1: 0.99}, "a > 0.5 is not extreme"),
        ({0: 0.82, 1: 0.9948}, "so much rarer"),
    ],
)
def test_cautions_on_bounded_data(answer, data, levels, warning):
    result = answer(np.exp(-np.exp(-data[:, :2])))
    assert any(warning in text for text in diagnostics(result, exceedance(result, levels)))


def test_refusals(answer, data):
    with pytest.raises(InputError, match="at least 40 rows"):
        exceedance(answer(data[:30]), {0: 5.0})
    with pytest.raises(InputError, match="--top should be from 20 to 999"):
        exceedance(answer(data), {0: 5.0}, top=1000)
    with pytest.raises(InputError, match="column 'a' has too many ties"):
        exceedance(answer(np.minimum(data, 1)), {0: 5.0})


def test_the_interval_includes_the_error_of_the_tails(answer):
    model, rng, covered = stdfsim.make_model("logistic", s=0.5), np.random.default_rng(0), []
    truth = (2 - 2**0.5) * np.exp(-8)
    for _ in range(20):
        values = model.sample(1000, rng)
        result = exceedance(answer(values, level=0.95), {0: 8.0, 1: 8.0})
        p = [margin.chance.probability for margin in result.margins]
        _, lower, upper = np.ravel(stdfsim.joint_probability(values, p))
        covered.append([lower <= truth <= upper, result.both.lower <= truth <= result.both.upper])
    without, with_tails = np.mean(covered, axis=0)
    assert without <= 0.5 and with_tails >= 0.85


def test_a_cap_and_a_fit_that_the_counts_refute_are_warned_of(answer):
    values = stdfsim.make_model("gaussian", theta=0.7).sample(3000, np.random.default_rng(1))
    cap = np.quantile(values, 0.97)
    levels = {0: cap - 0.01, 1: cap - 0.01}
    capped, whole = answer(np.minimum(values, cap)), answer(values)
    found = diagnostics(capped, exceedance(capped, levels))
    assert sum("as at a cap" in each for each in found) == 2
    assert sum("do not trust" in each for each in found) == 3
    assert not any(
        "cap;" in each or "trust" in each for each in diagnostics(whole, exceedance(whole, levels))
    )
