"""Numbers that read well but cannot be what the user means."""

from collections.abc import Iterator, Sequence
from itertools import compress, islice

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
_COSTLY = 0.2  # of the rows that the other columns have


def advise(names: Sequence[str], fewest: int, effect: str) -> str:
    """The end of a message that offers these columns, if they are enough to go on with."""
    return f"; {option('columns', list(names))} {effect}" if len(names) >= fewest else ""


def check_complete(gaps: Mask, names: Sequence[str], fewest: int) -> None:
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
    enough = (kept for kept, rows in _without_the_emptiest(gaps) if rows >= MIN_ROWS)
    hint = advise([names[j] for j in next(enough, [])], fewest, "has enough")
    raise InputError(
        f"too few rows: {complete} of {len(gaps):,} are complete{cause}, and at least "
        f"{MIN_ROWS} are needed{hint}"
    )


def costly_columns(gaps: Mask, names: Sequence[str], fewest: int) -> Iterator[str]:
    """A warning of the columns whose gaps take many rows from the others."""
    gaps = gaps[~gaps.all(axis=1)] if gaps.any() else gaps
    complete = int((~gaps.any(axis=1)).sum())
    # One of a pair cannot be spared, so more must be at stake.
    share = _COSTLY if len(names) > 2 else 0.5
    gappy = int((gaps.mean(axis=0) > share / 2).sum())
    choices = list(islice(_without_the_emptiest(gaps), min(gappy, max(len(names) - 2, 1))))
    if not choices or complete >= (1 - share) * choices[-1][1]:
        return
    kept, rows = next(each for each in choices if each[1] >= (1 - share) * choices[-1][1])
    costly = [shown(name) for j, name in enumerate(names) if j not in kept]
    yield (
        f"gaps in column{'s' * (len(costly) > 1)} {', '.join(costly[:_LISTED])}"
        f"{', …' * (len(costly) > _LISTED)} cost {rows - complete:,} of the {rows:,} rows that "
        f"the rest have{advise([names[j] for j in kept], fewest, 'keeps them')}"
    )


def _without_the_emptiest(gaps: Mask) -> Iterator[tuple[list[int], int]]:
    """The columns that remain as one after another is left out, and their complete rows."""
    order, per_row = np.argsort(-gaps.sum(axis=0), kind="stable"), gaps.sum(axis=1)
    for at, column in enumerate(order[:-1], 1):
        per_row -= gaps[:, column]
        yield sorted(order[at:].tolist()), int((per_row == 0).sum())


def check_varying(values: Floats, names: Sequence[str], fewest: int = 2) -> None:
    varies = np.array([column.min() < column.max() for column in values.T])
    if not varies.all():
        j = int(varies.argmin())
        hint = advise(list(compress(names, varies)), fewest, "leaves it out")
        raise InputError(
            f"column {shown(names[j])} is constant ({values[0, j]:g} in every row used), so it "
            f"has no tail{hint}"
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
    expected = _copies(rows)
    if copies - expected > max(_FAIR_SHARE * n, 3 * (copies + expected) ** 0.5, expected / 2):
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
