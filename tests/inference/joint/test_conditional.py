"""Heffernan and Tawn's model, and the probabilities of several columns."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import comb
from scipy.stats import binom, laplace, norm, rankdata

import stdfsim
from stdfsim import InputError
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.conditional import fitted_rows, regression, shrinkage_weights
from stdfsim.inference.joint.factor import by_normal, independent_sum, tail_loadings
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.inference.joint.uncertainty import RESAMPLES

pytestmark = pytest.mark.filterwarnings("error")


def draw(name, n=1000, seed=0, **parameters):
    return stdfsim.make_model(name, **parameters).sample(n, np.random.default_rng(seed))


def logistic_truth(p, s, d):
    """P(N ≥ m) for m = 1…d, by inclusion and exclusion over the columns that stay below."""
    exactly = [
        comb(d, m)
        * sum((-1) ** i * comb(m, i) * (1 - p) ** ((d - m + i) ** s) for i in range(m + 1))
        for m in range(d + 1)
    ]
    return np.cumsum(exactly[::-1])[-2::-1]


SAMPLES = {
    "dependent": lambda: draw("logistic", s=0.5, d=3),
    "weak": lambda: draw("gaussian", theta=0.25, d=3),
    "opposed": lambda: draw("gaussian", theta=0.7, d=3) * [1, 1, -1],
    "tied": lambda: draw("logistic", s=0.6, d=3).round().clip(1, None),
    "duplicated": lambda: draw("gaussian", theta=0.5)[:, [0, 1, 0]],
    "two groups": lambda: np.hstack([draw("cauchy"), draw("cauchy", seed=1)[:, :1]]),
    "few": lambda: draw("student", 30, nu=2, theta=0.8, d=3),
}


def test_the_plain_fit_maximises_the_papers_likelihood():
    data = draw("gaussian", 5000, theta=0.7)
    y, other = laplace.ppf(rankdata(data, axis=0) / 5001).T
    top = y.argsort()[::-1][: fitted_rows(5000)]

    def loss(a, b, mu, sigma):
        scale = y[top] ** b
        return -norm.logpdf(other[top], a * y[top] + mu * scale, abs(sigma) * scale).sum()

    best = minimize(lambda x: loss(*x), [0.5, 0.3, 0, 1], method="Nelder-Mead", tol=1e-6)
    fit = regression(Sample(data).ranks, 0, np.zeros(2))
    z = fit.residuals[:, 1]
    assert fit.y == pytest.approx(y[top])
    assert fit.values(fit.y, np.arange(len(z)))[1] == pytest.approx(other[top])
    assert (fit.a[1], fit.b[1]) == pytest.approx(best.x[:2], abs=0.051)
    assert loss(fit.a[1], fit.b[1], z.mean(), z.std()) < best.fun + 0.1


def test_only_asymptotically_dependent_pairs_are_shrunk():
    dependent = draw("logistic", 20_000, s=0.5, d=3)
    weights = shrinkage_weights(Sample(np.hstack([dependent, -dependent[:, :1]])).ranks)
    assert weights[0, 1] > 0.6
    assert weights[1, 3] == 0
    assert shrinkage_weights(Sample(draw("gaussian", 20_000, theta=0.6, d=3)).ranks)[0, 1] < 0.05


@pytest.mark.parametrize("name", SAMPLES)
def test_it_is_a_probability_that_falls_with_m_and_with_each_level(name):
    sample, side = Sample(SAMPLES[name]()), [0, 1e-150, 1e-4, 0.0499, 0.0501, 1]
    p = np.array(list(itertools.product(side, side[1::2], side[2::2])))
    values = np.array([at_least(sample, point)[0] for point in p])
    assert (np.diff(values) <= 0).all()
    assert ((values > 0) == (np.sort(p)[:, ::-1] > 0)).all()
    assert (values[:, 0] >= p.max(axis=1)).all()
    assert (values[:, -1] <= p.min(axis=1)).all()
    # E N = Σ p, but for the floor.
    assert values.sum(axis=1) == pytest.approx(p.sum(axis=1), rel=1e-3, abs=0)
    grid = values.reshape(6, 3, 2, 3)
    for axis in range(3):
        assert (np.diff(grid, axis=axis) >= -1e-9 * np.delete(grid, 0, axis)).all()


@pytest.mark.parametrize("name", ["opposed", "tied", "two groups", "few"])
def test_the_interval_holds_the_estimate_and_the_error_of_the_margins(name):
    data, p, calls = SAMPLES[name](), np.array([0.001, 0.01, 0.5]), []
    value, lower, upper = own = at_least(Sample(data), p, 0.9, advance=lambda *x: calls.append(x))
    assert ((lower >= 0) & (lower <= value) & (value <= upper) & (lower < upper)).all()
    assert calls[-1] == (RESAMPLES, RESAMPLES)
    wider = at_least(Sample(data[::-1]), p, 0.9, p_ends=np.outer([0.5, 1.5], p))
    assert wider[0] == pytest.approx(own[0], rel=1e-9)
    assert (wider[1] <= lower).all()
    assert (wider[2] > upper).all()


def test_it_agrees_with_the_counts_where_they_are_plenty():
    data, p = draw("student", 20_000, nu=4, d=4) * [1, 1, 1, -1], np.array([0.04, 0.08, 0.5, 0.95])
    exceeded = (rankdata(-data, axis=0) <= 20_000 * p).sum(axis=1)
    counts = [(exceeded >= m).mean() for m in range(1, 5)]
    assert counts[-1] * 20_000 > 100
    assert at_least(Sample(data), p)[0] == pytest.approx(counts, rel=0.06)


def test_copies_of_a_column_exceed_together():
    p = np.array([1e-3, 1e-6, 0.2])
    found = at_least(Sample(draw("cauchy")[:, [0, 0, 0]]), p)[0]
    assert found == pytest.approx(np.sort(p)[::-1], rel=0.01)


@pytest.mark.slow
def test_it_is_near_the_truth_and_covers_it():
    p, truth = np.full(4, 0.002), logistic_truth(0.002, 0.5, 4)
    samples = [Sample(draw("logistic", seed=seed, s=0.5, d=4)) for seed in range(8)]
    value, lower, upper = np.stack([at_least(sample, p, 0.95) for sample in samples], axis=1)
    assert (abs(value - truth).mean(axis=0) / [truth[0], *p[1:]] < 0.11).all()
    assert ((lower <= truth) & (truth <= upper)).mean() >= 0.9
    assert (upper - lower)[:, 1:].mean() / 0.002 < 0.45


def test_independent_groups_are_multiplied():
    first, second = draw("logistic", s=0.5, d=3), draw("gaussian", seed=1, theta=0.6, d=3)
    p = np.full(3, 1e-3)
    apart = [at_least(Sample(each), p)[0, -1] for each in (first, second)]
    together = at_least(Sample(np.hstack([first, second])), np.tile(p, 2))
    assert together[0, -1] == pytest.approx(np.prod(apart), rel=1e-9, abs=0)
    alone = at_least(Sample(draw("gaussian", theta=0, d=5)), np.full(5, 0.01))[0]
    assert alone == pytest.approx(binom.sf(np.arange(5), 5, 0.01), rel=1e-9, abs=0)


def test_all_of_many_nearly_independent_columns_is_of_the_right_order():
    p = np.full(12, 0.002)
    truth = by_normal(p, np.full(12, 0.15**0.5))[-1]
    value, lower, upper = at_least(Sample(draw("gaussian", 3000, theta=0.15, d=12)), p, 0.95)[:, -1]
    assert truth < 1e-14
    assert abs(np.log10(value / truth)) < 3
    assert lower <= truth <= upper


def test_a_series_has_a_wider_interval():
    noise, p = draw("student", 3000, nu=3, d=3), np.full(3, 0.05)
    sample = Sample(lfilter([1], [1, -0.9], noise, axis=0))
    plain, serial = (at_least(sample, p, 0.95, segments) for segments in (None, np.array([0])))
    assert np.ptp(serial[1:, -1]) > 1.5 * np.ptp(plain[1:, -1])


def test_the_normal_copula_against_its_closed_form():
    # With correlations of ½, each number of d columns above their medians is equally likely.
    found = by_normal(np.full(4, 0.5), np.full(4, 0.5**0.5))
    assert found == pytest.approx([0.8, 0.6, 0.4, 0.2])
    assert independent_sum([np.array([0.5, 0.1]), np.array([0.2])]) == pytest.approx(
        [0.6, 0.18, 0.02]
    )
    ranks = Sample(draw("gaussian", 20_000, theta=0.49, d=3) * [1, 1, -1]).ranks
    loadings = tail_loadings(ranks, 4000)
    assert loadings * np.sign(loadings[0]) == pytest.approx([0.7, 0.7, -0.7], abs=0.05)


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="at least 30 rows"):
        at_least(Sample(draw("gaussian", 29, theta=0.5, d=3)), np.full(3, 0.1))


def test_opposed_extremes_that_were_never_seen_together_stay_rare():
    for seed in range(4):
        data, p = draw("logistic", 5000, seed, s=0.3, d=3) * [1, 1, -1], np.array([0.03, 0.03, 0.5])
        assert not (rankdata(-data, axis=0) <= 5000 * p).all(axis=1).any()
        assert at_least(Sample(data), p)[0, -1] < 0.2 / 5000
    assert at_least(Sample(data), p, 0.95)[2, -1] > 3 / 5000
