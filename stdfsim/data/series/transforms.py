"""Changes in place of levels, and anomalies in place of a season."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.series.dates import month_numbers, written
from stdfsim.data.series.options import DAY, YEAR
from stdfsim.data.series.ordering import Series, usual_step
from stdfsim.data.tables.cells import Notices
from stdfsim.errors import InputError
from stdfsim.settings import shown
from stdfsim.spelling import option

_HARMONICS = 4
_PHASES = 365
_FEW_REPEATS = 0.05
_CHANGES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "returns": lambda before, after: after / before - 1,
    "log-returns": lambda before, after: np.log(after) - np.log(before),
    "differences": lambda before, after: after - before,
}


def transformed(series: Series, kind: str, names: Sequence[str], notices: Notices) -> Series:
    """The values must have the signs that they have in the file."""
    if kind == "anomalies":
        notices.append("the values are anomalies: each less its column's mean at that time of year")
        return replace(series, values=series.values - _seasonal_means(series))
    steps, skips = np.diff(series.clock), np.diff(series.places)
    if (steps == 0).mean() > _FEW_REPEATS:
        raise InputError(
            f"{(steps == 0).sum():,} rows repeat a time, so {option('transform', kind)} "
            "cannot tell which row follows which; part the series with "
            f"{option('pivot')} or {option('where')}, or take the rows in their order with "
            f"{option('time', 'rows')}"
        )
    if kind != "differences":
        _check_positive(series, kind, names)
    before, after = series.values[:-1], series.values[1:]
    with np.errstate(over="ignore"):
        changes = _CHANGES[kind](before, after)
    if not np.isfinite(changes).all():
        raise InputError(f"{option('transform', kind)}: the values are too large")
    # A change over a longer time is larger in all columns at once, which looks like dependence.
    adjacent = (steps > 0) & (steps <= series.longest_step) & (skips <= np.median(skips))
    lost = f", but for {(~adjacent).sum():,} across a gap or a missing value" * (not adjacent.all())
    notices.append(f"the values are {kind} from each row to the next{lost}")
    return replace(series.take(np.flatnonzero(adjacent) + 1), values=changes[adjacent])


def _check_positive(series: Series, kind: str, names: Sequence[str]) -> None:
    for row, column in np.argwhere(series.values <= 0)[:1]:
        when = f" on {written(series.clock[row])}" if series.dated else ""
        raise InputError(
            f"{option('transform', kind)} needs positive values, but column "
            f"{shown(names[column])} is {series.values[row, column]:g}{when}; try differences"
        )


def _seasonal_means(series: Series) -> Floats:
    """A smooth cycle, or for monthly rows the mean of each month."""
    if usual_step(series.clock) >= 28 * DAY:
        phase, basis = month_numbers(series.calendar) % 12, np.eye(12)
    else:
        phase = (series.clock % YEAR / YEAR * _PHASES).astype(np.int64)
        angles = np.outer(np.arange(_PHASES), np.arange(_HARMONICS + 1)) * 2 * np.pi / _PHASES
        basis = np.hstack([np.cos(angles), np.sin(angles[:, 1:])])
    weights = np.bincount(phase, minlength=len(basis))[:, None] ** 0.5
    sums = np.column_stack([np.bincount(phase, column, len(basis)) for column in series.values.T])
    fit = np.linalg.lstsq(weights * basis, sums / np.maximum(weights, 1))[0]
    return (basis @ fit)[phase]
