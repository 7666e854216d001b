from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import genpareto

import stdfsim
from stdfsim.inference.margins.maximum_likelihood import Tail, fit_tail, survival_band

REFERENCE = Path(__file__).parents[2] / "reference"


def test_the_fits_of_the_r_package_evd():
    rows = pd.read_csv(REFERENCE / "peers.csv").query("quantity in ('gpd_scale', 'gpd_shape')")
    assert len(rows) == 8
    for row in rows.itertuples():
        column = pd.read_csv(REFERENCE / f"{row.sample}.csv")[row.x].to_numpy()
        value = getattr(fit_tail(column, int(row.k)), row.quantity.removeprefix("gpd_"))
        assert value == pytest.approx(row.value, abs=1e-3), row


@pytest.mark.parametrize("top", [20, 1000])
@pytest.mark.parametrize("shape", [-0.7, -0.2, 0, 0.3, 1, 4])
def test_no_parameters_are_more_likely(shape, top):
    column = genpareto.rvs(shape, size=2 * top, random_state=1)
    tail = fit_tail(column, top)
    excesses = np.sort(column)[-top:] - np.sort(column)[-top - 1]
    shapes = np.r_[np.linspace(-1, 6, 36), tail.shape + np.array([0, 1e-3])][:, None, None]
    scales = tail.scale * np.r_[np.geomspace(0.1, 10, 21), 0.999, 1.001][:, None]
    best = genpareto.logpdf(excesses, shapes, scale=scales).sum(axis=-1).max()
    assert genpareto.logpdf(excesses, tail.shape, scale=tail.scale).sum() >= best - 1e-6


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_does_not_matter(unit):
    column = np.random.default_rng(0).standard_t(3, 500)
    plain, scaled = fit_tail(column, 100), fit_tail(unit * column, 100)
    assert scaled.survival(20 * unit) == pytest.approx(plain.survival(20), rel=1e-5)


@pytest.mark.parametrize("shape", [-0.5, 0, 1e-12, 2])
def test_survival(shape):
    for level in (3, 4, 50):
        expected = 0.2 * genpareto.sf(level, shape, loc=3, scale=1.5)
        assert Tail(3, 0.2, 1.5, shape).survival(level) == pytest.approx(expected)


def test_values_tied_with_the_threshold_are_not_excesses():
    assert fit_tail(np.r_[np.zeros(90), 1:11], 50).share == 0.1
    with pytest.raises(stdfsim.InputError, match="3 different values"):
        fit_tail(np.r_[np.zeros(90), np.ones(10)], 50)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.5])
def test_the_interval_is_that_of_the_profile_likelihood(shape):
    excesses = genpareto.rvs(shape, size=150, random_state=1)
    # With one row below the threshold, the share above it has next to no error.
    column = np.append(excesses, 0)
    tail, level = fit_tail(column, 150), np.quantile(excesses, 0.97)
    shapes, scales = np.meshgrid(
        tail.shape + np.linspace(-0.4, 0.4, 121), tail.scale * np.geomspace(0.6, 1.6, 121)
    )
    likelihood = genpareto.logpdf(excesses[:, None, None], shapes, scale=scales).sum(axis=0)
    likely = 2 * (likelihood.max() - likelihood) <= 1.96**2
    survivals = tail.share * genpareto.sf(level, shapes[likely], scale=scales[likely])
    ends = survival_band(column, tail, 1.96)(np.array([level]))
    assert np.ravel(ends) == pytest.approx([survivals.min(), survivals.max()], rel=0.03)
    assert tail.level(tail.survival(level)) == pytest.approx(level)
