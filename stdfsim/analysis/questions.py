"""From the arguments of a question to its answer. An error names the argument at fault."""

from typing import Any

from stdfsim.analysis import request
from stdfsim.analysis.exceedance import Exceedance, exceedance
from stdfsim.analysis.fitted_column import Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.return_curve import EVENTS, ReturnCurve, return_curve
from stdfsim.analysis.return_levels import ReturnLevels, return_levels
from stdfsim.data.tables.options import about
from stdfsim.spelling import option


def periods_of(fitted: FittedRecord, given: Any) -> list[Quantity]:
    """By default 10 and 100 years, or 1,000 and 10,000 rows."""
    usual = [years for years in (10, 100) if years * fitted.per_year > 2] if fitted.per_year else []
    return request.parse_periods(given) or request.parse_periods(usual or (1000, 10_000))


def ask_return_levels(fitted: FittedRecord, periods: Any, argument: str) -> ReturnLevels:
    with about(argument):
        return return_levels(fitted, periods_of(fitted, periods))


def ask_curves(fitted: FittedRecord, periods: Any, event: Any, argument: str) -> list[ReturnCurve]:
    with about("event"):
        event = request.parse_word(event, EVENTS)
    with about(argument):
        return [return_curve(fitted, period, event) for period in periods_of(fitted, periods)]


def ask_exceedance(
    fitted: FittedRecord, levels: Any, at_least: Any, within: Any, argument: str
) -> Exceedance:
    with about(argument):
        parsed = request.parse_levels(levels, fitted.table)
    with about(option("at_least")):
        count = None if at_least is None else request.parse_count(at_least, 1, len(parsed))
    with about(option("within")):
        length = None if within is None else request.parse_period(within)
        if length:
            length.rows(fitted.per_year)
    with about(argument):
        return exceedance(fitted, parsed, count, length and length.number)
