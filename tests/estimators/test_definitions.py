"""The compiled estimators equal the literal definitions."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import delta, m_ratio, pooled_rho, rho_hat
from tests.estimators import literal

SHAPES = [(2, 2), (3, 2), (2, 3), (17, 2), (100, 2), (61, 3), (40, 4), (33, 5)]
AT_EACH_K = [
    ("empirical", {}),
    ("ring", {}),
    ("ring", {"a": 1, "rho": "pointwise"}),
    ("ring", {"rho": -1}),
    ("ring", {"a": 0.7, "rho": -0.1}),  # b is 850, so its threshold is far past n
    ("tilde", {}),
    ("tilde", {"a": 0.25, "k_rho": 2}),
    ("beta", {}),
]
OVER_K = [
    ("ring_agg", {}),
    ("ring_agg", {"aggregate": "mean", "rho": -2}),
    ("ring_agg", {"rho": "pointwise", "a": 0.5, "kappa": 2}),
    ("tilde_agg", {}),
    ("tilde_agg", {"aggregate": "mean", "a": 0.6}),
    ("peng", {}),
    ("peng", {"rho": "pointwise", "critical": 0.7}),
]


def dependent(n, d):
    rng = np.random.default_rng([n, d])
    return rng.standard_t(3, (n, d)) + rng.standard_t(3, (n, 1))


def points_for(d):
    """The centre, an axis, a face, the origin, and points inside and far outside the simplex."""
    rng = np.random.default_rng(d)
    inside, outside = rng.integers(1, 100, (2, d)) / [[100], [10]]
    axes = np.eye(d)
    return np.array([np.full(d, 1 / d), 0.7 * axes[-1], 1 - axes[-1], np.zeros(d), inside, outside])


def thresholds_for(n):
    """Not in order, and not all whole."""
    return list(dict.fromkeys([n, 1, 0.3, n // 2, n - 1, n / 3, 1.5]))


def check(data, x, name, **settings):
    expected = literal.estimate(data, x, name, **settings)
    values = stdfsim.estimate(data, np.array(x, float), name, **settings)
    assert values.shape == expected.shape
    assert_allclose(values, expected, rtol=1e-9, atol=1e-9, err_msg=f"n, d = {data.shape}")


@pytest.mark.parametrize("clip", [True, False])
@pytest.mark.parametrize(("name", "settings"), AT_EACH_K, ids=str)
def test_at_each_k(name, settings, clip):
    for n, d in SHAPES:
        check(dependent(n, d), points_for(d), name, k=thresholds_for(n), clip=clip, **settings)


@pytest.mark.parametrize("clip", [True, False])
@pytest.mark.parametrize(("name", "settings"), OVER_K, ids=str)
def test_over_k(name, settings, clip):
    for n, d in SHAPES:
        check(dependent(n, d), points_for(d), name, clip=clip, **settings)


@pytest.mark.parametrize(("n", "d"), [(2, 2), (13, 2), (60, 2), (35, 3), (24, 4)])
def test_kernel(n, d):
    data, x = dependent(n, d), points_for(d)
    check(data, x, "kernel", k=[n, 1], clip=False)
    check(data, x, "kernel", k=[n // 2], tau=0.5, k1=n)
    check(data, x[-2:], "kernel_agg")
    check(data, x, "kernel_agg", steps=4, kappa=n // 2, tau=2, clip=False)


@pytest.mark.parametrize(
    ("n", "d", "name", "settings"),
    [
        (3000, 2, "ring_agg", {}),
        (2501, 2, "tilde_agg", {"clip": False}),
        (2100, 3, "ring_agg", {"aggregate": "mean"}),
        (4000, 2, "peng", {}),
        (2500, 2, "empirical", {"k": range(1, 2500)}),
        (5000, 4, "ring", {"k": range(5000, 0, -97), "k_rho": 3000}),
        (70_000, 2, "ring", {"k": [1, 300, 65_537, 70_000]}),  # ranks past 16 bits
        (3000, 2, "beta", {"k": [1, 150, 2999], "clip": False}),
        (1100, 2, "kernel", {"k": [30, 1050]}),
    ],
    ids=lambda value: "" if isinstance(value, dict) else None,
)
def test_large_samples(n, d, name, settings):
    check(dependent(n, d), points_for(d)[-2:-1], name, **settings)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", ["ring_agg", "tilde_agg", "peng"])
def test_monotone_data_where_every_entry_is_a_draw(name, sign):
    data = np.arange(50.0)[:, None] * [1, sign]
    check(data, [(0.5, 0.5), (0.25, 0.75), (2, 1)], name, clip=False)


def test_the_grid_of_the_paper_at_every_k():
    grid = [(1 - Fraction(t, 30), Fraction(t, 30)) for t in range(31)]
    check(dependent(91, 2), grid, "ring", k=range(1, 91), rho=-1, clip=False)
    check(dependent(90, 2), grid, "ring_agg")


def test_the_floor_is_of_the_number_meant():
    assert 100 * 0.29 < 29
    x = [(0.29, 0), (0.29 - 1e-9, 0), (0, 0.57), (0, 0.57 - 1e-9)]
    values = stdfsim.estimate(dependent(200, 2), x, "empirical", k=100, clip=False)
    assert_allclose(values, [0.29, 0.28, 0.57, 0.56])


@pytest.mark.parametrize("d", [2, 3])
def test_products_just_under_a_whole_number(d):
    under = [j / 100 for j in range(100) if j / 100 * 100 < j or j / 100 * 300 < 3 * j]
    x = np.random.default_rng(0).choice(under, (20, d))
    check(dependent(400, d), x, "ring", k=[100, 250, 300], rho=-1, clip=False)


@pytest.mark.parametrize("d", [2, 3])
def test_coordinates_of_very_different_sizes(d):
    small, large = Fraction(1, 10**30), Fraction(10**30)
    x = [(small, 1, 1)[:d], (1, large, small)[:d], (large,) * d, (small,) * d]
    check(dependent(50, d), x, "empirical", k=[1, 20, 50], clip=False)


@pytest.mark.parametrize(("n", "d"), [*SHAPES, (3000, 2)])
def test_second_order_estimators(n, d):
    data, x, ks = dependent(n, d), points_for(d), thresholds_for(n)
    sample, ranks = Sample(data), literal.ranks_of(data)

    def table(function, *settings):
        meant = literal.meant
        return np.array(
            [
                [function(ranks, [*map(meant, p)], *map(meant, (k, *settings))) for p in x]
                for k in ks
            ],
            float,
        )

    assert_allclose(delta(sample, x, np.array(ks), 0.4), table(literal.delta, 0.4), atol=1e-12)
    assert_allclose(m_ratio(sample, x, np.array(ks), 0.3), table(literal.m_ratio, 0.3), atol=1e-9)
    for a, r in [(0.4, 0.4), (0.7, 0.25)]:
        values = [rho_hat(sample, x, k, a, r) for k in ks]
        assert_allclose(values, table(literal.rho_hat, a, r), atol=1e-9)
    for k_rho in (None, n // 2):
        assert pooled_rho(sample, k_rho) == pytest.approx(
            literal.rho_used(ranks, x[0], k_rho=k_rho)
        )


def neighbours(value, count):
    """Consecutive floats."""
    return (np.array(value).view(np.int64) + np.arange(count)).view(np.float64)


TINY, HUGE = np.finfo(float).smallest_subnormal, np.finfo(float).max
AWKWARD = {
    "negative": -np.geomspace(1e-3, 1e3, 300),
    "one ulp apart": np.r_[neighbours(1.0, 150), neighbours(-1e300, 150)],
    "one ulp apart, many": neighbours(0.1, 5000),
    "subnormal": TINY * np.arange(-100, 100),
    "every magnitude": np.r_[np.outer([1, -1], np.logspace(-307, 308, 700)).flat, -0.0],
    "the largest floats": np.array([HUGE, -HUGE, np.nextafter(HUGE, 0), TINY, 0.0, -TINY]),
    "a cluster and an outlier": np.r_[1 + 1e-13 * np.arange(3000), 1e300],
}


@pytest.mark.parametrize("values", AWKWARD.values(), ids=AWKWARD)
def test_awkward_values_count_as_their_ranks(values):
    rng, n = np.random.default_rng(0), len(values)
    data = np.column_stack([rng.permutation(values) for _ in range(3)])
    sample, expected = Sample(data), literal.ranks_of(data)
    assert not sample.tied
    assert_array_equal(sample.ranks.T, expected[expected[:, 0].argsort()])
    check(data[:, :2], [(0.5, 0.5), (0.9, 0.3)], "empirical", k=[1, n // 3, n], clip=False)


def test_zeros_of_either_sign_are_tied():
    data = dependent(200, 2).clip(0)
    signed = np.where((data == 0) & (np.random.default_rng(0).random(data.shape) < 0.5), -0.0, data)
    assert Sample(np.array([[0.0, 1.0], [-0.0, 2.0]])).tied
    assert_array_equal(Sample(signed).ranks, Sample(data).ranks)
