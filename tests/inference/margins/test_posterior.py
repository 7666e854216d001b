"""The quadrature, against plain sums over a fine grid of scales and shapes."""

import numpy as np
import pytest
from scipy import stats

from stdfsim.inference.margins.distribution import Margin
from stdfsim.inference.margins.posterior import Prior, posterior

SHAPES, SCALES = np.meshgrid(np.linspace(-0.995, 3.005, 201), np.geomspace(0.2, 6, 121))


def weights(excesses, centre=0.0, power=1.0, censored=0, spread=0.25):
    logs = stats.genpareto.logpdf(excesses[:, None, None], SHAPES, scale=SCALES).sum(axis=0)
    if censored:
        logs += censored * stats.genpareto.logsf(excesses.max(), SHAPES, scale=SCALES)
    logs = power * logs + stats.t.logpdf(SHAPES, 10, centre, spread * (1 + centre))
    found = np.exp(logs - logs.max())
    return found / found.sum()


@pytest.mark.parametrize(
    ("shape", "inflation", "censored"), [(-0.4, 1, 0), (0, 1, 0), (1, 1, 0), (0, 3, 0), (0.2, 1, 9)]
)
def test_the_predictive_probability(shape, inflation, censored):
    excesses = np.sort(stats.genpareto.rvs(shape, size=40 + censored, random_state=2))[:40]
    levels = excesses.max() * np.array([0.3, 1, 1.5, 3])
    grid = weights(excesses, power=1 / inflation, censored=censored)
    expected = [(grid * stats.genpareto.sf(x, SHAPES, scale=SCALES)).sum() for x in levels]
    found = posterior(excesses, Prior(), inflation, censored).log_survival(levels)
    assert np.exp(found) == pytest.approx(expected, rel=0.02)


def test_a_margin_and_its_intervals_above_one_threshold():
    rng = np.random.default_rng(3)
    excesses = stats.genpareto.rvs(0.3, size=60, random_state=rng)
    margin = Margin(np.r_[-rng.random(939), 0, excesses], top=60)
    pilot = (weights(excesses, spread=1) * SHAPES).sum()
    grid = weights(excesses, centre=0.6 * max(pilot, 0))
    drawn = rng.choice(grid.size, 100_000, p=grid.ravel())
    fits = stats.genpareto(SHAPES.flat[drawn], scale=SCALES.flat[drawn])
    shares, level = rng.beta(60, 940, len(drawn)), excesses.max()
    survivals, levels = shares * fits.sf(level), fits.isf(1e-4 / shares)

    assert margin.survival(level) == pytest.approx(survivals.mean(), rel=0.02)
    expected = np.quantile(survivals, [0.05, 0.95])
    assert margin.survival_interval(level, 0.9).ravel() == pytest.approx(expected, rel=0.05)
    expected = np.quantile(levels, [0.05, 0.95])
    assert margin.level_interval(1e-4, 0.9).ravel() == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 1.5])
def test_a_narrow_posterior_has_the_asymptotic_spread(shape):
    count = 50_000
    excesses = stats.genpareto.isf((np.arange(count) + 0.5) / count, shape)
    uniform, normal = np.random.default_rng(0).random((2, 20_000))
    theta, rate = posterior(excesses).draws(uniform, stats.norm.ppf(normal))
    error = (1 + shape) / count**0.5
    assert np.mean(theta / rate) == pytest.approx(shape, abs=error / 3)
    assert np.std(theta / rate) == pytest.approx(error, rel=0.1)
