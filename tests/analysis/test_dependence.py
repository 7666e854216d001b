import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from stdfsim.analysis.sentence import share

ENDS = ["value", "lower", "upper"]


def test_it_agrees_with_the_functions_on_arrays_on_tied_data(fit, data):
    tied, x = data[:, :2].round(1), [[0.3, 0.7], [1, 1]]
    found = fit(tied, level=0.9)
    expected = [stdfsim.estimate(tied, x), *stdfsim.confidence_interval(tied, x, level=0.9)]
    assert_allclose(found.stdf(x)[ENDS].T, expected)
    chi = found.to_dict()["chi"][0]
    assert_allclose([chi["value"], chi["upper"], chi["lower"]], 2 - np.array(expected)[:, 1])
    assert chi["lower"] < 2 - 2**0.5 < chi["upper"]
    joint = stdfsim.joint_probability(tied, [0.004, 0.004], level=0.9)
    assert_allclose(found.chi(0.004)[ENDS].T, np.array(joint) / 0.004)


def test_the_order_of_tied_rows_is_no_dependence(fit):
    values = np.random.default_rng(0).poisson(0.7, (2000, 2))
    as_drawn, in_order = (fit(v).to_dict()["chi"] for v in (values, values[np.lexsort(values.T)]))
    assert as_drawn == in_order
    assert in_order[0]["value"] < 0.15


def test_each_point_and_threshold_has_its_row(fit, data):
    x = [[1, 2, 0], [1, 1, 3]]
    rows = fit(data, estimator=["empirical", "ring_agg"], k=[50, 100], at=x).to_dict()["estimates"]
    assert [(row["x"], row["k"]) for row in rows] == [(p, k) for p in x for k in (50, 100, None)]
    expected = stdfsim.estimate(data, x, "empirical", k=[50, 100]).T.ravel().tolist()
    assert [row["value"] for row in rows if row["k"]] == expected


def test_the_figures_of_a_pair_among_many_are_those_of_the_pair_alone(fit, data):
    many, pair = fit(data), fit(data[:, [0, 2]], "ac")
    matrix = np.array(many.to_dict()["chi_matrix"])
    assert matrix[0, 2] == matrix[2, 0] == pair.to_dict()["chi"][0]["value"]
    assert matrix.diagonal().tolist() == [1, 1, 1]
    among = many.chi(0.01).query("first == 'a' and second == 'c'")
    assert among[ENDS].values.tolist() == pair.chi(0.01)[ENDS].values.tolist()


@pytest.mark.parametrize(
    "estimator", ["ring_agg", "auto", pytest.param("kernel_agg", marks=pytest.mark.slow)]
)
def test_pairwise_chi_is_the_same_on_any_number_of_cores(fit, monkeypatch, estimator):
    data = stdfsim.make_model("student", nu=2, d=12).sample(2000, 0)
    data[:, ::3] = data[:, ::3].round(1)
    matrices = []
    for cores in (1, 8):
        monkeypatch.setattr("stdfsim.analysis.dependence.usable_cores", lambda cores=cores: cores)
        matrices.append(fit(data, estimator=estimator).to_dict()["chi_matrix"])
    assert matrices[0] == matrices[1]
    assert matrices[0][3][11] == 2 - stdfsim.estimate(data[:, [3, 11]], [1, 1], estimator)


def test_many_columns_show_their_groups_and_strongest_pairs(fit):
    blocks = [
        stdfsim.make_model("logistic", s=s, d=7).sample(1500, i) for i, s in enumerate((0.3, 0.6))
    ]
    found = fit(np.hstack([*blocks, np.random.default_rng(3).normal(size=(1500, 1))]))
    assert found.groups == [list("abcdefg"), list("hijklmn"), ["o"]]
    lazily = found.tree
    assert lazily.to_dict("records") == found.to_dict()["tree"]
    assert len(lazily) == 14
    text = str(found)
    assert "h, i, j, k, l, m, n" in text.split("group 2")[1]
    first, second, chi, *_ = text.split("The strongest pairs")[1].splitlines()[2].split()
    pair = found.data[[first, second]]
    assert float(chi) == round(2 - stdfsim.estimate(pair, [1, 1]).item(), 3)
    assert max(len(line) for line in text.splitlines()) <= 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"estimator": "ring", "k": 1001}, "ring: k: 1001 is past n = 1000"),
        ({"estimator": "ring_aggc"}, "needs d = 2"),
        ({"rarity": 0.01}, "rarity= needs two columns, not 3"),
        ({"estimator": "ring", "k": "all", "at": np.ones((1002, 3))}, "past the limit"),
    ],
)
def test_what_the_data_cannot_answer(fit, data, options, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        fit(data, **options)


def said(found):
    return " ".join([found.to_dict()["summary"], *found.warnings])


def test_sentences(fit, data):
    near, far = stdfsim.joint_probability(data[:, :2], [[0.01] * 2, [0.001] * 2])[0] / [0.01, 0.001]
    assert said(fit(data[:, :2] * [1, -1], lower="b", interval=False)).startswith(
        f"When a is among its highest 1%, b is among its lowest 1% about {near:.0%} of the time; "
        f"for independent columns it would be 1%. "
        f"At the highest 0.1% that is put at about {far:.0%};"
    )
    assert "3 columns act like about 1.7 independent ones (95% interval: 1." in said(fit(data))
    opposed = fit(data[:, :2], lower="a").to_dict()["summary"]
    assert opposed.endswith("no sign that these extremes occur together.")


def test_warnings(fit, data):
    pair = data[:, :2]
    assert fit(pair).warnings == fit(pair.round(2)).warnings == []
    (ties,) = fit(np.column_stack([pair[:, 0], np.maximum(pair[:, 1], 1)])).warnings
    assert "tail of 'b' are ties" in ties
    assert "100 rows are few" in fit(pair[:100]).warnings[-1]
    independent = fit(np.random.default_rng(0).normal(size=(1000, 2)))
    assert "asymptotic independence" in independent.warnings[0]
    assert "ensemble" in independent.warnings[0]


def test_strong_dependence_is_never_called_near_independence(fit, monkeypatch):
    monkeypatch.setattr("stdfsim.inference.diagnostics.near_independence", lambda _: True)
    assert fit(stdfsim.make_model("gaussian", theta=0.99).sample(1000, 0)).warnings == []


def test_a_fall_is_stated_only_where_the_data_show_it(fit):
    rng = np.random.default_rng(0)

    def stated(name, n, **parameters):
        model = stdfsim.make_model(name, **parameters)
        words = [said(fit(model.sample(n, rng))) for _ in range(15)]
        return np.mean(["falls to" in text or "weakens" in text for text in words])

    assert stated("logistic", 45, s=0.5) <= 0.15
    assert stated("gaussian", 2000, theta=0.3) >= 0.8


def test_a_dependence_that_grows_is_warned_of(fit):
    rng = np.random.default_rng(0)
    values = rng.random((3000, 2)) + (rng.random(3000) < 0.02)[:, None] * rng.random((3000, 1)) * 50
    found = fit(values)
    assert "grows" in said(found) and "may be higher" in said(found)
    assert found.chi(0.001).upper.item() > 0.95


@pytest.mark.parametrize(
    ("chi", "words"), [(0, "0%"), (0.00042, "0.04%"), (0.126, "13%"), (0.999, "99%"), (1, "100%")]
)
def test_a_share_is_not_rounded_to_never_or_always(chi, words):
    assert share(chi) == words
