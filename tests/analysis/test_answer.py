from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.analysis.diagnostics import diagnostics
from stdfsim.analysis.sentence import sentence, share
from stdfsim.errors import InputError


def test_it_agrees_with_the_python_functions_on_tied_data(answer, data):
    tied = data[:, :2].round(1)
    result = answer(tied, at=["0.3,0.7"], level=0.9)
    x = [[0.3, 0.7], [1, 1]]
    expected = [stdfsim.estimate(tied, x), *stdfsim.confidence_interval(tied, x, level=0.9)]
    found = [(e.value, e.lower, e.upper) for e in result.estimates + result.extremal_coefficient]
    assert_allclose(np.transpose(found), expected)
    (chi,) = result.chi
    assert_allclose([chi.value, chi.upper, chi.lower], 2 - np.array(found[1]))
    assert chi.lower < 2 - 2**0.5 < chi.upper


def test_the_order_of_tied_rows_is_no_dependence(answer):
    values = np.random.default_rng(0).poisson(0.7, (2000, 2))
    as_drawn, in_order = answer(values), answer(values[np.lexsort(values.T)])
    assert as_drawn.chi == in_order.chi
    assert in_order.chi[0].value < 0.15


def test_each_threshold_has_its_row(answer, data):
    result = answer(data, estimator=["empirical", "ring_agg"], k="50,100", at=["1,2,0"])
    assert [e.k for e in result.estimates] == [50, 100, None]
    expected = stdfsim.estimate(data, [1, 2, 0], "empirical", k=[50, 100])
    assert [e.value for e in result.estimates[:2]] == expected.ravel().tolist()


def test_pairwise_chi_is_that_of_the_pair_alone(answer, data):
    matrix = answer(data).chi_matrix
    assert matrix[0, 2] == matrix[2, 0] == answer(data[:, [0, 2]]).chi[0].value
    assert matrix.diagonal().tolist() == [1, 1, 1]


@pytest.mark.parametrize("estimator", ["ring_agg", "auto", "kernel_agg"])
def test_pairwise_chi_is_the_same_on_any_number_of_cores(answer, monkeypatch, estimator):
    data = stdfsim.make_model("student", nu=2, d=12).sample(2000, np.random.default_rng(0))
    data[:, ::3] = data[:, ::3].round(1)
    matrices = []
    for cores in (1, 8):
        monkeypatch.setattr("stdfsim.analysis.answer.usable_cores", lambda cores=cores: cores)
        matrices.append(answer(data, "abcdefghijkl", estimator=[estimator]).chi_matrix.tolist())
    assert matrices[0] == matrices[1]


def test_many_columns_give_the_figures_of_the_python_functions(answer):
    data = stdfsim.make_model("student", nu=2, d=14).sample(500, np.random.default_rng(0))
    result, ones = answer(data, "abcdefghijklmn", level=0.9), [1] * 14
    (theta,) = result.extremal_coefficient
    assert theta.value == stdfsim.estimate(data, ones)
    assert (theta.lower, theta.upper) == stdfsim.confidence_interval(data, ones, level=0.9)
    assert result.chi_matrix[3, 13] == 2 - stdfsim.estimate(data[:, [3, 13]], [1, 1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"estimator": ["ring"], "k": "1001"}, "ring: k: 1001 is past n = 1000"),
        ({"estimator": ["ring_aggc"]}, "needs d = 2"),
    ],
)
def test_an_estimator_that_does_not_fit_the_data(answer, data, options, cause):
    with pytest.raises(InputError, match=cause):
        answer(data, **options)


def test_sentences(answer, data):
    pair = answer(data[:, :2] * [1, -1], lower=["b"])
    near, far = stdfsim.joint_probability(data[:, :2], [[0.01] * 2, [0.001] * 2])[0] / [0.01, 0.001]
    assert sentence(pair).startswith(
        f"When a is among its highest 1%, b is among its lowest 1% about {near:.0%} of the time; "
        f"for unrelated columns it would be 1%. At the highest 0.1% that is put at about {far:.0%};"
    )
    assert "3 columns act like about 1.7 independent ones (95% interval: 1." in sentence(
        answer(data, level=0.95)
    )


def test_cautions(answer, data):
    pair = data[:, :2]
    assert diagnostics(answer(pair)) == diagnostics(answer(pair.round(2))) == []
    (ties,) = diagnostics(answer(np.column_stack([pair[:, 0], np.maximum(pair[:, 1], 1)])))
    assert "tail of 'b' are ties" in ties
    assert "100 rows are few" in diagnostics(answer(pair[:100]))[-1]
    independent = answer(np.random.default_rng(0).normal(size=(1000, 2)))
    assert "asymptotic independence" in diagnostics(independent)[0]
    assert "come apart" in sentence(
        answer(stdfsim.make_model("gaussian", theta=0.3).sample(2000, np.random.default_rng(0)))
    )


def test_extremes_that_never_meet_are_not_said_to_come_apart_further_out(answer, data):
    words = sentence(answer(data[:, :2], lower=["a"]))
    assert words.endswith("no sign that these extremes come together.")
    assert "falls" not in words


def test_strong_dependence_is_never_called_near_independence(answer):
    values = stdfsim.make_model("gaussian", theta=0.99).sample(1000, np.random.default_rng(0))
    flagged = replace(answer(values), near_independence=True)
    assert flagged.chi[0].value > 0.8
    assert "independen" not in " ".join([sentence(flagged), *diagnostics(flagged)])


def test_a_fall_is_stated_only_where_the_data_show_it(answer):
    rng = np.random.default_rng(0)

    def stated(name, n, **parameters):
        model = stdfsim.make_model(name, **parameters)
        results = [answer(model.sample(n, rng)) for _ in range(15)]
        words = [" ".join([sentence(result), *diagnostics(result)]) for result in results]
        return np.mean(["falls to" in text or "weakens" in text for text in words])

    assert stated("logistic", 45, s=0.5) <= 0.15
    assert stated("gaussian", 2000, theta=0.3) >= 0.8


def test_a_dependence_that_grows_is_warned_of(answer):
    rng = np.random.default_rng(0)
    values = rng.random((3000, 2)) + (rng.random(3000) < 0.02)[:, None] * rng.random((3000, 1)) * 50
    result = answer(values, level=0.95)
    assert any("grows" in warning for warning in diagnostics(result))
    assert "may be higher" in sentence(result)
    assert result.at_rarities.chi[1].upper > 0.95


@pytest.mark.parametrize(
    ("chi", "words"), [(0, "0%"), (0.00042, "0.04%"), (0.126, "13%"), (0.999, "99%"), (1, "100%")]
)
def test_a_share_is_not_rounded_to_never_or_always(chi, words):
    assert share(chi) == words
