"""The prior's samplers and true L. None of this needs JAX."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.arrays import pickands_grid
from training.prior import (
    COMPOUND,
    SHARES,
    SIMPLE,
    compound,
    draw_distribution,
    draw_size,
    simple,
    stdfs,
)
from training.prior.angular import atoms, exponentials
from training.prior.distribution import Distribution, tail_shares
from training.simulation import batch, flag

GRID = pickands_grid(12)[1:-1]
POINTS = np.array([[1, 1], [1, 3], [3, 1.0]])


@pytest.mark.parametrize(
    ("stdf", "name", "parameters"),
    [
        (stdfs.logistic(0.3), "logistic", {"s": 0.3}),
        (stdfs.negative_logistic(2), "bpii", {"beta": 4}),
        (stdfs.husler_reiss(0.7), "husler_reiss", {"lam": 0.7}),
        (stdfs.extremal_t(3, 0.4), "student", {"nu": 3, "theta": 0.4}),
        (stdfs.spectral(*np.array([[1, 2], [5, 1]])), "max_linear", {"weights": [[1, 2], [5, 1]]}),
        (
            stdfs.diluted(stdfs.logistic(0.3), 0.4, 0.9),
            "asymmetric_logistic",
            {"s": 0.3, "psi": [0.4, 0.9]},
        ),
    ],
)
def test_the_families_of_l_agree_with_the_models(stdf, name, parameters):
    assert_allclose(stdf(*GRID.T), stdfsim.make_model(name, **parameters).stdf(GRID), rtol=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_any_l_is_sampled_exactly(seed):
    rng = np.random.default_rng(seed)
    stdf = stdfs.random_stdf(rng)
    assert_allclose(stdfs.spectral(*atoms(stdf))(*GRID.T), stdf(*GRID.T), atol=1e-8)
    first, second = exponentials(rng, stdf, 40_000)
    for x, y in [*(POINTS / 3), (0.05, 0.1), (1e-9, 1), (2, 1e-9)]:
        exact = np.exp(-stdf(np.array([x]), np.array([y])))[0]
        assert np.mean((first > x) & (second > y)) == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("construction", SHARES)
def test_every_distribution_has_a_pickands_function_and_continuous_margins(construction):
    rng = np.random.default_rng(0)
    for _ in range(25):
        distribution, used = draw_distribution(construction, 1000, rng)
        values = np.r_[1, distribution.stdf(*GRID.T), 1]
        assert (np.diff(values, 2) > -1e-5).all()
        assert (values[1:-1] > GRID.max(axis=1) - 1e-5).all()
        assert (values < 1 + 1e-9).all()
        assert_allclose(distribution.stdf(*(3 * GRID.T)), 3 * values[1:-1])
        # Two distributions that are mixed share one grid of ranks, so a value may come twice.
        assert all(np.unique_counts(column).counts.max() <= 2 for column in distribution.draw(200))
        assert {construction} <= used <= set(SHARES)


def overlaps(distribution):
    """The share of joint extremes at POINTS: far in the tail, 30 times less far, and in truth."""
    first, second = tail_shares(distribution, 300_000)
    found = [
        [np.mean((first < p * x) & (second < p * y)) / p for x, y in POINTS] for p in (0.002, 0.06)
    ]
    return *np.array(found), POINTS.sum(axis=1) - distribution.stdf(*POINTS.T)


def check_the_limits(distributions):
    """Some samples have reached the truth, and the rest head for it. One may fade too slowly."""
    arrived = astray = 0
    for far, near, truth in map(overlaps, distributions):
        arrived += abs(far - truth).max() < 0.08
        if truth.max() > 0.05:
            astray += (abs(far - truth) > 0.08 + 2 * abs(far - near)).any()
        else:
            astray += far[0] > max(near[0], 0.05)
    assert arrived >= 4
    assert astray <= 1


@pytest.mark.slow
@pytest.mark.parametrize("make", SIMPLE, ids=lambda make: make.__name__)
def test_a_simple_distribution_tends_to_its_l(make):
    rng = np.random.default_rng(0)
    check_the_limits(make(rng) for _ in range(16))


@pytest.mark.slow
@pytest.mark.parametrize("make", COMPOUND, ids=lambda make: make.__name__)
def test_a_compound_distribution_tends_to_its_l(make):
    rng = np.random.default_rng(0)
    check_the_limits(make(rng, lambda: simple.max_stable(rng), 100) for _ in range(8))


def test_a_graft_hides_its_tail_from_the_body():
    rng = np.random.default_rng(0)
    comonotone = Distribution(lambda m: np.tile(rng.random(m), (2, 1)), np.maximum)
    independent = Distribution(lambda m: rng.random((2, m)), np.add)
    distribution = compound.graft(rng, iter([comonotone, independent]).__next__, 1000)
    first, second = tail_shares(distribution, 100_000)
    assert np.mean(second[first < 0.001] < 0.001) > 0.9
    assert np.corrcoef(first[first > 0.5], second[first > 0.5])[0, 1] < 0.1
    assert distribution.stdf(1, 1) == 1


def test_the_sizes_span_the_trained_range():
    rng = np.random.default_rng(0)
    sizes = [draw_size(rng) for _ in range(3000)]
    assert (min(sizes), max(sizes)) == (100, 100_000)


def test_a_seed_gives_the_same_examples_again():
    first, again, other = (batch("noise", 0, seed, distributions=4) for seed in (1, 1, 2))
    for one, two in zip(first, again, strict=True):
        assert_array_equal(one, two)
    assert not np.array_equal(first.truth[0], other.truth[0])
    assert (first.used & flag("noise")).all()
    assert (np.bitwise_count(first.used) == 2).all()
