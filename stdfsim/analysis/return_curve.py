"""An isoline: the pairs of levels that two columns exceed once in a given period."""

from typing import NamedTuple

import numpy as np

from stdfsim.analysis.diagnostics import FAR_BEYOND
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_column import FittedColumn, Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.joint_events import pair_ends
from stdfsim.arrays import Floats, Mask
from stdfsim.errors import InputError
from stdfsim.inference.joint.levels import copula_density, isoline, most_likely

EVENTS = ("all", "at_least_one")
_POINTS = 41
_WINDOW = 1.25  # A density is taken between p over this and p times this, as counts are steps.


class ReturnCurve(NamedTuple):
    event: str
    period: float
    columns: list[FittedColumn]
    levels: Floats  # (points, 2), from near the first column's own return level to the second's
    p: Floats  # the exceedance probability of each level
    probabilities: list[Estimate]  # of the event, which are equal but for their intervals
    design: int  # the most likely point
    beyond: Mask  # the common rows that lie beyond the curve
    warnings: list[str]


def return_curve(fitted: FittedRecord, period: Quantity, event: str) -> ReturnCurve:
    fitted.require_columns("a return curve", exactly_two=True)
    rows, words = period.rows(fitted.per_year), fitted.period(period.number)
    if round(rows, 1) < 2:  # Annual maxima come about once a year.
        raise InputError(f"{words} is less than two rows of the data")
    columns = [fitted.in_common(0), fitted.in_common(1)]
    p = isoline(fitted.sample, 1 / rows, _POINTS, event)
    with np.errstate(over="ignore"):
        levels = np.column_stack([each.level(p[:, j]) for j, each in enumerate(columns)])
    if not np.isfinite(levels).all():
        raise InputError(f"the levels of {words} are past all numbers")
    ends = [None] * _POINTS
    if confidence := fitted.confidence:
        own = [each.survival_ends(levels[:, j], confidence) for j, each in enumerate(columns)]
        # A counted level stands for a step of probabilities, which its interval has to hold.
        low, high = np.transpose(own, (1, 2, 0))
        p_ends = np.array([np.minimum(low, p), np.maximum(high, p)])
        ends = list(pair_ends(fitted, fitted.sample, p, p_ends, event).T)
    densities = [_density(each, p[:, j]) for j, each in enumerate(columns)]
    design = most_likely(copula_density(fitted.sample, p) * densities[0] * densities[1])
    beyond = _beyond(fitted.table.values, levels * fitted.table.signs, event)
    warnings = fitted.model_warnings()
    if rows > FAR_BEYOND * fitted.n and not beyond.any():
        warnings.append(
            f"the return curve of {words} is far beyond the data, so its levels are very uncertain"
        )
    probabilities = [Estimate.of(1 / rows, each) for each in ends]
    return ReturnCurve(
        event, period.number, columns, levels, p, probabilities, design, beyond, warnings
    )


def _density(column: FittedColumn, p: Floats) -> Floats:
    """0 inside a run of equal values, such as dry days, which makes no design event."""
    rarer, commoner = p / _WINDOW, np.minimum(p * _WINDOW, 1)
    width = abs(column.level(rarer) - column.level(commoner))
    return (commoner - rarer) / np.where(width > 0, width, np.inf)


def _beyond(values: Floats, levels: Floats, event: str) -> Mask:
    """Both are of upper tails. Past its ends, the curve goes on parallel to the axes."""
    x, y = levels[np.lexsort((-levels[:, 1], levels[:, 0]))].T
    left, right = (y[0], -np.inf) if event == "all" else (np.inf, y[-1])
    return values[:, 1] > np.interp(values[:, 0], x, y, left, right)
