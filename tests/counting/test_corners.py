import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stdfsim.counting.corners import corners


@given(st.integers(12, 60).flatmap(lambda n: st.permutations(range(1, n + 1))), st.integers(1, 12))
def test_the_literal_staircase(second, rows):
    first_reached = {}
    for depth in range(rows, len(second) + 1):
        first_reached.setdefault(sorted(second[:depth])[rows - 1], depth)
    found = corners(np.array(second, np.uint32), rows)
    assert found.tolist() == [list(first_reached.values()), list(first_reached)]
