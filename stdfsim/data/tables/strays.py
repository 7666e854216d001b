"""Cells that are no numbers, in columns that are used: the cause, and advice that works."""

from collections.abc import Sequence

import numpy as np

from stdfsim.arrays import Mask
from stdfsim.data.tables.choice import Candidate
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import WAY_OUT
from stdfsim.data.tables.spelling import MARKED
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_FEW = 8  # different cells, to be offered as codes for a missing value


def refuse_strays(found: Sequence[tuple[Candidate, Mask]]) -> None:
    """All columns are looked at together, so that the advice covers every such cell."""
    found = [(each, stray) for each, stray in found if stray.any()]
    if not found:
        return
    candidate, stray = found[0]
    cells, name = candidate.column.cells, candidate.column.name
    marked = stray & cells.matching(MARKED)
    first = (marked if marked.any() else stray).argmax()
    cell, value = cells.written(first), candidate.readings.values()[first]
    if np.isinf(value):
        cause = "the value is infinite"
    elif not np.isnan(value):
        cause = f"{shown(cell)} does not fit the column's decimal mark"
    elif marked.any():
        cause = f"{shown(cell)} is not a number, but one with a flag, a unit or a bound"
    else:
        cause = f"{shown(cell)} is not a number" + ", but the header again" * (cell == name)
    count = f" ({stray.sum():,} cells of the column are not numbers)" * int(stray.sum() > 1)
    codes = _codes(found) if np.isinf(value) or np.isnan(value) else []
    advice = WAY_OUT
    if codes:
        listed = option("na", [*candidate.options.na, *codes])
        means = "it means" if len(codes) == 1 else "such cells mean"
        advice = f"if {means} a missing value, give {listed}; else {WAY_OUT}"
    raise InputError(
        f"{candidate.body.source}: {candidate.body.row(first)}, column {shown(name)}: "
        f"{cause}{count}; {advice}"
    )


def _codes(found: Sequence[tuple[Candidate, Mask]]) -> list[str]:
    """The different cells, if they are few and enough rows would remain without them."""
    codes: dict[str, None] = {}
    for candidate, stray in found:
        cells = candidate.column.cells.take(np.flatnonzero(stray))
        infinite = np.unique(cells.stored[np.isinf(cells.stored)])
        codes |= dict.fromkeys([*cells.text.unique()[: _FEW + 2].to_pylist(), *map(str, infinite)])
        if (~stray & ~candidate.readings.missing).sum() < MIN_ROWS:
            return []
    words = list(filter(None, codes))
    plain = all(word.isprintable() and len(word) < 40 for word in words)
    return words if plain and len(words) <= _FEW else []
