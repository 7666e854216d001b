"""The staircase of pairs of ranks within which a given number of rows lie."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import kernel


@kernel("u4[::1], i8")
def corners(second: Ints, rows: int) -> Floats:
    """Going down the first column, each rank at which the rows-th best of the second improves.

    `second` holds the second column's ranks in the first's order. The result has the two columns'
    ranks as its rows.
    """
    n = len(second)
    seen, found = np.zeros(n + 1, np.bool_), np.empty((2, n))
    best = count = 0
    for i in range(n):
        rank = int(second[i])
        seen[rank] = True
        if i < rows:
            best = max(best, rank)
        elif rank < best:
            best -= 1
            while not seen[best]:
                best -= 1
        if i == rows - 1 or (i >= rows and best < found[1, count - 1]):
            found[0, count], found[1, count] = i + 1, best
            count += 1
    return found[:, :count]
