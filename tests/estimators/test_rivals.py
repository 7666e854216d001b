"""cfg, euclidean and parametric equal their definitions, written here as they are printed."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import rankdata

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS
from tests.estimators import literal
from tests.estimators.test_definitions import dependent, points_for


def cfg(data, x, block):
    maxima = np.array([data[i : i + block].max(axis=0) for i in range(len(data) - block + 1)])
    y = -np.log(rankdata(maxima, axis=0) / (len(maxima) + 1))
    if not x.any():
        return 0
    t = x / x.sum()
    xi = (y[:, t > 0] / t[t > 0]).min(axis=1)
    return x.sum() * np.exp(-np.log(xi).mean() + t @ np.log(y).mean(axis=0))


@pytest.mark.parametrize(
    ("n", "d", "block"),
    [(2, 2, 1), (50, 2, 1), (90, 2, 7), (61, 3, 4), (33, 5, 16), (12_000, 2, 3)],
)
def test_cfg(n, d, block):
    x = points_for(d)
    for data in (dependent(n, d), dependent(n, d).round(1)):
        expected = [cfg(data, point, block) for point in x]
        assert_allclose(stdfsim.estimate(data, x, "cfg", block=block, clip=False), expected)
        expected = np.clip(expected, x.max(axis=1), x.sum(axis=1))
        assert_allclose(stdfsim.estimate(data, x, "cfg", block=block), expected)


def test_the_default_block():
    data = dependent(1000, 2)
    assert stdfsim.estimate(data, [1, 2], "cfg") == pytest.approx(cfg(data, np.array([1, 2]), 4))


def test_cfg_notices_sorted_rows():
    def warns(data, **settings):
        return bool(list(ESTIMATORS.build({"name": "cfg", **settings}).diagnostics(Sample(data))))

    data = np.random.default_rng(0).normal(size=(500, 2))
    for key in (data[:, 0], -data[:, 1], data.sum(axis=1), data.max(axis=1)):
        assert warns(data[key.argsort()])
    mostly_dry = data.clip(1.5)
    assert warns(mostly_dry[mostly_dry[:, 0].argsort()])
    assert not warns(data[data[:, 0].argsort()], block=1)
    assert not warns(data)
    assert not warns(mostly_dry)
    assert not warns(data + 9 * np.sin(np.arange(500) / 20)[:, None])  # seasons are no sorting


def euclidean(data, x, k):
    ranks, (n, d) = literal.ranks_of(data), data.shape
    rows = sorted(ranks.tolist(), key=lambda row: (-sum(Fraction(n, r) for r in row), row[0]))
    scores = n / np.array(rows[:k])
    w = scores / scores.sum(axis=1, keepdims=True)
    v = (w - 1 / d)[:, :-1]
    mean = v.mean(axis=0)
    p = (1 - (v - mean) @ np.linalg.solve(np.atleast_2d(np.cov(v.T, bias=True)), mean)) / k
    return [d * p @ (w * point).max(axis=1) for point in x]


@pytest.mark.parametrize(("n", "d"), [(17, 2), (100, 2), (61, 3), (40, 5), (3000, 12)])
def test_euclidean(n, d):
    data, x, ks = dependent(n, d), points_for(d), [n, 3 * d, n // 2 + 1, n - 1]
    values = stdfsim.estimate(data, x, "euclidean", k=ks, clip=False)
    assert_allclose(values, [euclidean(data, x, k) for k in ks], atol=1e-9)
    assert_allclose(values[:, 1], 0.7)  # on an axis, by the constraint on the margins


def test_euclidean_where_the_angles_do_not_vary():
    data = np.arange(30.0)[:, None] * [1, 2, 3]
    assert_allclose(stdfsim.estimate(data, [1, 2, 1], "euclidean", clip=False), 2)


FAMILIES = {
    "logistic": {"s": (0.001, 1)},
    "husler_reiss": {"lam": (0.001, 5)},
    "negative_logistic": {"dep": (0.04, 1000)},
    "bilogistic": {"alpha": (0.001, 0.999), "beta": (0.001, 0.999)},
    "dirichlet": {"alpha": (0.001, 1e4), "beta": (0.001, 1e4)},
    "asymmetric_logistic": {"s": (0.01, 1), "psi1": (0, 1), "psi2": (0, 1)},
}


def member(family, values, d):
    settings = dict(zip(FAMILIES[family], values, strict=True))
    if family == "asymmetric_logistic":
        settings = {"s": values[0], "psi": list(values[1:])}
    return stdfsim.make_model(family, **settings, **({"d": d} if d > 2 else {}))


@pytest.mark.parametrize(("family", "d"), [*product(FAMILIES, [2]), ("logistic", 4)])
def test_parametric(family, d):
    model = stdfsim.make_model("asymmetric_logistic", s=0.4, psi=[0.9, 0.5, 0.7, 1][:d])
    data, ks = model.sample(600, np.random.default_rng(1)), [100, 42.5]
    fifths = product([Fraction(i, 5) for i in range(1, 6)], repeat=2)
    grid = [
        [point[pair.index(j)] if j in pair else 0 for j in range(d)]
        for point, pair in product(fifths, combinations(range(d), 2))
    ]
    ranks, x = literal.ranks_of(data), points_for(d)
    fitted = ESTIMATORS.build({"name": "parametric", "family": family, "k": ks}).fitted(
        Sample(data)
    )
    values = stdfsim.estimate(data, x, "parametric", family=family, k=ks)
    assert list(fitted) == list(FAMILIES[family])
    for k, ours, row in zip(ks, np.transpose(list(fitted.values())), values, strict=True):
        observed = np.array([literal.empirical(ranks, p, literal.meant(k)) for p in grid], float)

        def squares(parameters, observed=observed, points=np.array(grid, float)):  # noqa: B008
            return ((member(family, parameters, d).stdf(points) - observed) ** 2).sum()

        best = minimize(squares, [0.5] * len(ours), bounds=FAMILIES[family].values(), tol=1e-13)
        assert squares(ours) <= best.fun + 1e-8
        assert_allclose(row, member(family, best.x, d).stdf(x), rtol=1e-4)
        assert_allclose(row, member(family, ours, d).stdf(x))


@pytest.mark.parametrize("family", FAMILIES)
def test_parametric_reaches_both_ends(family):
    for sign, expected in ((1, 1), (-1, 2)):
        data = np.arange(200.0)[:, None] * [1, sign]
        value = stdfsim.estimate(data, [1, 1], "parametric", family=family, k=20)
        assert value == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("cfg", {"block": 21}, "block: 21 is past half of n = 40"),
        ("euclidean", {"k": [5, 7.5]}, "k: should be whole numbers"),
        ("parametric", {"family": "dirichlet"}, "family: dirichlet needs d = 2"),
        ("parametric", {"family": "gumbel"}, "family: should be 'logistic', "),
    ],
)
def test_bad_settings(name, settings, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        stdfsim.estimate(dependent(40, 3), [1, 1, 1], name, **settings)
