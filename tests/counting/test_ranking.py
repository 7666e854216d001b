import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import rankdata

from stdfsim.counting.sample import Sample

RNG = np.random.default_rng(0)
ULP = 2.0**-52


@pytest.mark.parametrize(
    "column",
    [
        pytest.param(RNG.standard_cauchy(1000), id="plain"),
        pytest.param(
            (RNG.normal(size=(100, 1)) * (1 + ULP * np.arange(0, 30, 3))).ravel(), id="near"
        ),
        pytest.param(
            (RNG.normal(size=(300, 1)) * (1 + ULP * np.arange(0, 30, 3))).ravel(), id="near, long"
        ),
        pytest.param(RNG.normal(size=1024), id="the last with short keys"),
        pytest.param(RNG.normal(size=1025), id="the first with long keys"),
        pytest.param(1e6 + RNG.normal(size=1000), id="too close for short keys"),
        pytest.param(np.geomspace(1e-60, 1e60, 40) * RNG.choice([-1, 1], 40), id="past float32"),
        pytest.param(-1 - ULP * np.arange(1024), id="all near"),
        pytest.param(np.array([0, 5e-324, -5e-324, 1e308, -1e308]), id="extremes"),
    ],
)
def test_values_that_differ_in_their_last_bits(column):
    data = np.column_stack([RNG.permutation(column) for _ in range(3)])
    sample, expected = Sample(data), rankdata(-data, axis=0)
    assert not sample.tied
    assert_array_equal(sample.ranks.T, expected[expected[:, 0].argsort()])
    assert_array_equal(sample.order, sample.ranks.argsort())


@pytest.mark.parametrize("column", [[0.0, 1, -0.0], [1, 1 + ULP, 1], [-2.0, -2.0, 3]])
def test_ties_are_noticed(column):
    assert Sample(np.column_stack([[1, 2, 3], column])).tied
