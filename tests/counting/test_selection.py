import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from stdfsim.counting import selection


@numba.njit
def median(values, low, high):
    keys, scratch = np.empty(selection.padded(len(values)), np.int16), np.empty(len(values))
    return selection.median(values, low, high, keys, scratch)


@given(
    arrays(float, st.integers(1, 300), elements=st.floats(-1e9, 1e9, allow_subnormal=False)),
    st.sampled_from([(0.5, 1.0), (-1e9, 1e9), (1.0, 1.0)]),
)
def test_any_values_and_any_guess_of_their_range(values, guess):
    assert median(values, *guess) == pytest.approx(np.median(values), rel=1e-15, abs=1e-290)


@pytest.mark.parametrize("size", [70_000, 70_001])
def test_more_values_than_a_16_bit_count_holds(size):
    values = 0.7 + 1e-7 * np.random.default_rng(0).standard_cauchy(size).round(2)
    assert median(values, 0.5, 1.0) == np.median(values)


@pytest.mark.parametrize("tied", [499, 500, 501])
@pytest.mark.parametrize(("bound", "inward"), [(0.5, 1), (1.0, -1)])
def test_a_crowd_at_a_bound_with_neighbours_under_the_same_key(tied, bound, inward):
    values = bound + inward * 1e-9 * np.r_[np.zeros(tied), np.arange(1, 1001 - tied)]
    assert median(np.random.default_rng(0).permutation(values), 0.5, 1.0) == np.median(values)
