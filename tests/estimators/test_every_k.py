"""kernel and beta reach each k from the one before. They still equal their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from tests.estimators import literal


def check(n, x, name, k, at=slice(None), **settings):
    rng = np.random.default_rng(n)
    data = rng.standard_t(3, (n, len(x[0]))) + rng.standard_t(3, (n, 1))
    values = stdfsim.estimate(data, x, name, k=k, clip=False, **settings)
    expected = literal.estimate(data, x, name, k=k[at], clip=False, **settings)
    assert_allclose(values[at], expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("name", ["kernel", "beta"])
@pytest.mark.parametrize("x", [[(1, 1), (2 / 3, 4 / 3), (6 / 5, 0)], [(0.5, 7 / 6, 3)]], ids=len)
def test_every_k_where_rows_enter_exactly_at_a_node(name, x):
    check(30, x, name, list(range(1, 31)))


@pytest.mark.parametrize("x", [(0.3, 0.7), (1e-4, 0.5, 1.7)], ids=len)
def test_beta_far_along_a_list_of_k_in_any_order(x):
    k = (np.random.default_rng(0).permutation(1500) + 0.5).tolist()
    check(1500, [x], "beta", k, at=slice(None, None, 100))
