"""Numbers that read well but cannot be what the user means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.errors import InputError
from stdfsim.limits import MAX_N
from stdfsim.settings import shown
from stdfsim.tables.limits import MIN_ROWS
from stdfsim.tables.options import option

_CODE = re.compile(r"-?99+(\.9+)?|-?3276[78]")


def check_values(values: Floats, names: Sequence[str], rows: Ints) -> None:
    """`values` still has its incomplete rows, and `rows` numbers them."""
    infinite = np.argwhere(np.isinf(values))
    if len(infinite):
        i, j = infinite[0]
        raise InputError(
            f"row {rows[i]}, column {shown(names[j])}: the value is infinite; if it means a "
            f"missing value, add {values[i, j]} to {option('na')}"
        )
    gaps = np.isnan(values)
    complete = values[~gaps.any(axis=1)]
    if len(complete) > MAX_N:
        raise InputError(f"{len(complete):,} rows are more than the limit of {MAX_N:,}")
    if len(complete) < MIN_ROWS:
        counts = gaps.sum(axis=0)
        worst = f" (column {shown(names[counts.argmax()])} is missing in {counts.max():,})"
        raise InputError(
            f"too few rows: {len(complete)} of {len(values):,} are complete"
            f"{worst if counts.any() else ''}, and at least {MIN_ROWS} are needed"
        )
    for name, column in zip(names, complete.T, strict=True):
        if column.min() == column.max():
            raise InputError(
                f"column {shown(name)} is constant ({column[0]:g} in every row used), so it has "
                f"no tail; choose the others with {option('columns')}"
            )
    if _ends_in_totals(complete):
        raise InputError(
            f"row {rows[~gaps.any(axis=1)][-1]} holds the total of each column, not an "
            "observation; delete it"
        )


def _ends_in_totals(values: Floats) -> bool:
    above, last = values[:-1], values[-1]
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.isclose(above.sum(axis=0), last, rtol=1e-3, atol=0)
        return bool(sums.all() and (np.abs(last) > np.abs(above).max(axis=0)).any())


def suspected_counters(values: Floats, names: Sequence[str]) -> Iterator[str]:
    """Notices of a column that may be a time or a counter, though its name does not say so."""
    for name, column in zip(names, values.T, strict=True):
        if (column[1:] > column[:-1]).all():
            yield (
                f"column {shown(name)} rises in every row; if it is a time or a counter, choose "
                f"the others with {option('columns')}"
            )


def suspected_codes(values: Floats, names: Sequence[str]) -> Iterator[str]:
    """Notices of an extreme such as -999 that lies far from all other values."""
    for name, column in zip(names, values.T, strict=True):
        for extreme in (column.min(), column.max()):
            if _CODE.fullmatch(code := f"{extreme:.7g}"):
                others = column[column != extreme]
                if np.abs(others - extreme).min() > np.ptp(others):
                    yield (
                        f"column {shown(name)} holds {code}, far from its other values, and it is "
                        f"used as a number; if it means a missing value, add it to {option('na')}"
                    )
