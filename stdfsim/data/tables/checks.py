"""Numbers that read well but cannot be what the user means."""

from collections.abc import Iterator, Sequence

import numpy as np

from stdfsim.arrays import Floats, Mask
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.errors import InputError
from stdfsim.limits import MAX_N
from stdfsim.settings import shown
from stdfsim.spelling import option

_FAIR_SHARE = 0.05  # of the rows, for copies to matter
_NEIGHBOURS = 50
_LISTED = 12


def check_complete(gaps: Mask, names: Sequence[str]) -> None:
    """`gaps` marks the missing values."""
    complete = int((~gaps.any(axis=1)).sum())
    if complete > MAX_N:
        raise InputError(f"{complete:,} rows are more than the limit of {MAX_N:,}")
    if complete >= MIN_ROWS:
        return
    counts = gaps.sum(axis=0)
    worst = [j for j in np.argsort(-counts, kind="stable") if 4 * counts[j] > counts.max()]
    faults = [f"column {shown(names[j])} is missing in {counts[j]:,}" for j in worst[:_LISTED]]
    faults += [f"and {len(worst) - _LISTED} more"] * (len(worst) > _LISTED)
    cause = f" ({', '.join(faults)})" if faults else ""
    hint = f"; choose columns that overlap with {option('columns')}"
    raise InputError(
        f"too few rows: {complete} of {len(gaps):,} are complete{cause}, and at least "
        f"{MIN_ROWS} are needed{hint * (len(gaps) >= MIN_ROWS)}"
    )


def check_varying(values: Floats, names: Sequence[str]) -> None:
    for name, column in zip(names, values.T, strict=True):
        if column.min() == column.max():
            raise InputError(
                f"column {shown(name)} is constant ({column[0]:g} in every row used), so it has "
                f"no tail; choose the others with {option('columns')}"
            )


def check_totals(values: Floats, last_row: int) -> None:
    above, last = values[:-1], values[-1]
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.isclose(above.sum(axis=0), last, rtol=1e-3, atol=0)
    if sums.all() and (np.abs(last) > np.abs(above).max(axis=0)).any():
        raise InputError(
            f"row {last_row} holds the total of each column, not an observation; delete it"
        )


def suspected_counters(values: Floats, names: Sequence[str]) -> Iterator[str]:
    """Notices of a column that may be a time or a counter, though its name does not say so."""
    for name, column in zip(names, values.T, strict=True):
        if (column[1:] > column[:-1]).all():
            yield (
                f"column {shown(name)} rises in every row; if it is a time or a counter, choose "
                f"the others with {option('columns')}"
            )


def suspected_copies(values: Floats) -> Iterator[str]:
    """A notice of more equal rows than rounding explains.

    Rounding makes as many if each row swaps its finest column with a row that is near it there.
    """
    n, copies = len(values), _copies(values)
    if copies < _FAIR_SHARE * n:
        return
    finest = int(np.argmax([len(np.unique(column)) for column in values.T]))
    rng = np.random.default_rng(0)
    rows = values[np.argsort(values[:, finest])]
    rows[:, finest] = rows[np.argsort(np.arange(n) // _NEIGHBOURS + rng.random(n)), finest]
    by_chance = _copies(rows)
    if copies - by_chance > max(_FAIR_SHARE * n, 3 * (copies + by_chance) ** 0.5, by_chance / 2):
        yield (
            f"{copies:,} of {n:,} rows are exact copies of others; if they are repeated or "
            "filled-in records, delete them, as they count as evidence that is not there"
        )


def _copies(values: Floats) -> int:
    digests = np.zeros(len(values), np.uint64)
    for column in values.T:
        digests = (digests ^ (column + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        digests ^= digests >> np.uint64(29)
    digests.sort()
    return int((digests[1:] == digests[:-1]).sum())
