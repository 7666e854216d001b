"""From a sample's columns to its ranks.

NumPy sorts numbers several times faster than it argsorts them. So each value is sorted as an
integer whose last bits have given way to its row. The few that differ only there are put right.
"""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import kernel
from stdfsim.errors import InputError

TIE_SEED = 0
# A value that has to move further than this shows data too close together for the short cut.
_FURTHEST_MOVE = 32
# Up to this n, 32 bits keep enough of most values, and sort more than twice as fast as 64.
_SHORT = 1024


def rank(columns: Floats) -> tuple[Ints, Ints, bool]:
    """The `ranks` and `order` of a `Sample` with these (d, n) columns, and whether it has ties."""
    n = columns.shape[1]
    if n <= _SHORT:
        keys, finite = _short_keys(columns)
        keys.sort()
        if finite and _settle_short(columns, keys, _SHORT - 1):
            return *_short_tables(keys), False
    row_mask = (1 << n.bit_length()) - 1
    keys, finite = _keys(columns, row_mask)
    if not finite:
        raise InputError("the sample holds a value that is infinite or not a number")
    keys.sort()
    if _settle_long(columns, keys, row_mask):
        return *_long_tables(keys), False
    ascending = columns.argsort()
    tied = not np.diff(np.take_along_axis(columns, ascending, axis=1)).all()
    return *_long_tables(_break_ties(columns) if tied else ascending), tied


def _break_ties(columns: Floats) -> Ints:
    """The columns' sorting orders, with ties in a random order of each column's own.

    The rows are sorted first, so that the order in which they came leaves no trace.
    """
    columns = columns[:, np.lexsort(columns)]
    rng = np.random.default_rng(TIE_SEED)
    orders = np.empty(columns.shape, np.int64)
    for column, order in zip(columns, orders, strict=True):
        shuffled = rng.permutation(len(column))
        order[:] = shuffled[column[shuffled].argsort(kind="stable")]
    return orders


@kernel("f8[:, ::1], i8")
def _keys(columns: Floats, row_mask: int) -> tuple[Ints, bool]:
    keys, finite = np.empty(columns.shape, np.int64), True
    for j in range(len(columns)):
        column, key = columns[j], keys[j]
        for i in range(len(column)):
            finite &= abs(column[i]) < np.inf
            bits = np.float64(abs(column[i])).view(np.int64)
            key[i] = (-bits if column[i] < 0 else bits) & ~row_mask | i
    return keys, finite


@kernel("f8[:, ::1]")
def _short_keys(columns: Floats) -> tuple[Ints, bool]:
    """As `_keys`. numba takes the types of a `view` only where they are written out."""
    keys, finite = np.empty(columns.shape, np.int32), True
    for j in range(len(columns)):
        column, key = columns[j], keys[j]
        for i in range(len(column)):
            finite &= abs(column[i]) < np.inf
            bits = np.float32(abs(column[i])).view(np.int32)
            key[i] = (-bits if column[i] < 0 else bits) & -_SHORT | i
    return keys, finite


def _settle(columns: Floats, keys: Ints, row_mask: int) -> bool:
    """Turn the sorted keys into rows in rising order. Gives up at a tie or a long move."""
    for j in range(len(columns)):
        column, rows, previous = columns[j], keys[j], 1
        for i in range(len(rows)):
            leading, row = rows[i] & ~row_mask, rows[i] & row_mask
            place = i
            while leading == previous and place and column[rows[place - 1]] >= column[row]:
                if column[rows[place - 1]] == column[row] or i - place > _FURTHEST_MOVE:
                    return False
                rows[place] = rows[place - 1]
                place -= 1
            rows[place], previous = row, leading
    return True


def _tables(ascending: Ints) -> tuple[Ints, Ints]:
    d, n = ascending.shape
    ranks, order = np.empty((d, n), np.uint32), np.empty((d, n), np.uint32)
    number = np.empty(n, np.uint32)
    for r in range(n):
        number[np.uint64(ascending[0, n - 1 - r])] = order[0, r] = r
        ranks[0, r] = r + 1
    for j in range(1, d):
        for r in range(n):
            order[j, r] = number[np.uint64(ascending[j, n - 1 - r])]
        for r in range(n):
            ranks[j, order[j, r]] = r + 1
    return ranks, order


_settle_short = kernel("f8[:, ::1], i4[:, ::1], i8")(_settle)
_settle_long = kernel("f8[:, ::1], i8[:, ::1], i8")(_settle)
_short_tables = kernel("i4[:, ::1]")(_tables)
_long_tables = kernel("i8[:, ::1]")(_tables)
