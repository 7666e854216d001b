"""The columns when one of them exceeds a level."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from stdfsim.analysis.diagnostics import about_levels
from stdfsim.analysis.event import MarginalEvent, marginal_event
from stdfsim.analysis.fitted_column import Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.errors import InputError, listed
from stdfsim.inference.joint.events import given
from stdfsim.settings import shown
from stdfsim.spelling import option


class Distribution(NamedTuple):
    mean: float | None  # None where the tail is too heavy for one
    median: float
    low: float
    high: float
    probability: float  # of being as extreme as the given level is in its column


class Conditional(NamedTuple):
    event: MarginalEvent
    p: float  # of the event, in the common rows
    columns: dict[str, Distribution]
    warnings: list[str]


def conditional(fitted: FittedRecord, levels: Mapping[int, Quantity]) -> Conditional:
    fitted.require_columns(option("given"))
    if len(levels) != 1:
        example = option("given", {fitted.names[0]: "1%"})
        raise InputError(f"give the level of one column, as in {example}")
    ((j, level),) = levels.items()
    event = marginal_event(fitted, j, level)
    p = fitted.in_common(j).survival(event.level).item()
    found = given(fitted.sample, fitted.upper_tails(), j, p, fitted.segments)
    columns = {}
    for name, sign, (mean, median, *ends, probability) in zip(
        fitted.names, fitted.table.signs.tolist(), np.transpose(found).tolist(), strict=True
    ):
        low, high = sorted(sign * end for end in ends)
        finite = sign * mean if np.isfinite(mean) else None
        columns[name] = Distribution(finite, sign * median, low, high, probability)
    warnings = [*fitted.model_warnings(), *(() if event.counted else about_levels([event]))]
    if heavy := [shown(name) for name, each in columns.items() if each.mean is None]:
        warnings.append(f"the tail of {listed(heavy)} is too heavy for a mean; use the median")
    return Conditional(event, p, columns, warnings)
