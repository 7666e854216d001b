"""The level that each column exceeds once in a given period."""

from collections.abc import Sequence
from typing import NamedTuple

from stdfsim.analysis.diagnostics import FAR_BEYOND, about_upper_ends
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_column import FittedColumn, Quantity, tail_warnings
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.errors import listed
from stdfsim.settings import shown


class ReturnLevel(NamedTuple):
    column: FittedColumn
    period: float
    level: Estimate


class ReturnLevels(NamedTuple):
    levels: list[ReturnLevel]
    warnings: list[str]


def return_levels(fitted: FittedRecord, periods: Sequence[Quantity]) -> ReturnLevels:
    columns = fitted.columns()
    levels = [
        ReturnLevel(column, period.number, column.return_level(period, fitted.confidence))
        for column in columns
        for period in periods
    ]
    warnings = list(tail_warnings(columns))
    far = {
        shown(each.column.name): None
        for each in levels
        if each.period > FAR_BEYOND * each.column.length
        and not each.column.has_reached(each.level.value)
    }
    if far:
        warnings.append(
            f"a period is over {FAR_BEYOND} times as long as the record of {listed(list(far))}, "
            "so its return level is very uncertain"
        )
    vague = {
        shown(column.name): None
        for column, period, level in levels
        if period > column.length and level.value in level[1:]
    }
    if vague:
        warnings.append(about_upper_ends(listed(list(vague)), "return level of a long period"))
    return ReturnLevels(levels, warnings)
