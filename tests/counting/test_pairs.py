import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stdfsim.counting.pairs import map_pairs, pair_threads
from stdfsim.counting.sample import Sample


@pytest.mark.parametrize("decimals", [(15, 15, 15, 15), (15, 1, 15, 0), (0, 0, 1, 1)])
def test_each_pair_is_ranked_as_if_it_stood_alone(decimals):
    normal = np.random.default_rng(0).normal(size=(4, 256))
    data = np.column_stack([each.round(d) for each, d in zip(normal, decimals, strict=True)])
    with pair_threads(3) as threads:
        found = list(map_pairs(lambda pair: pair, Sample(data), threads))
    assert len(found) == 6
    for i, j, pair in found:
        alone = Sample(data[:, [i, j]])
        assert vars(pair).keys() == vars(alone).keys()
        for name in ("data", "ranks", "order", "tied", "n", "d"):
            assert_array_equal(getattr(pair, name), getattr(alone, name))
