"""Past a dozen columns, only the top of each is read."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.counting.counts import MANY_COLUMNS
from stdfsim.counting.hazard import deficits
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import rho_hat
from tests.estimators import literal

RNG = np.random.default_rng(0)
DATA = stdfsim.make_model("student", nu=2, d=MANY_COLUMNS + 1).sample(400, RNG)


def test_rho_equals_its_definition():
    x = RNG.integers(0, 20, (6, MANY_COLUMNS + 1)) / 100
    x[0, 3] = 5  # past n
    ranks, a = literal.ranks_of(DATA), literal.PAPER_A
    expected = [literal.rho_hat(ranks, [*map(literal.meant, point)], 390, a, a) for point in x]
    assert_allclose(rho_hat(Sample(DATA), x, 390), expected, atol=1e-9)
    assert min(expected) < 0


@pytest.mark.parametrize("last", [0.01, 1.0, 30.0])
def test_a_column_without_weight_changes_no_hazard(last):
    x = np.vstack([RNG.dirichlet([0.3] * MANY_COLUMNS, 5), [1 / MANY_COLUMNS] * MANY_COLUMNS])
    ends = last * np.array([0.1, 0.5, 1.0])
    assert_array_equal(
        deficits(Sample(DATA), np.pad(x, [(0, 0), (0, 1)]), ends),
        deficits(Sample(DATA[:, :-1]), x, ends),
    )
