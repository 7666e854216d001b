"""Which columns are measurements, and which only say when, where or which row."""

import re

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.tables.cells import Column
from stdfsim.tables.numbers import Readings
from stdfsim.tables.spelling import Kind, kind_of

ROW_NUMBERS = "row numbers"

_DATE_NAME = re.compile(r"(.* )?(date|datum|fecha|datetime|timestamp)|date .*")
_CALENDAR_NAME = re.compile(
    r"year|yr|yy|yyyy|quarter|month|week|day|dd|doy|hour|hh|minute|time"
    r"|jahr|monat|tag|ann[ée]e|mois|jour|año|jaar|maand|dag"
)
_KEY_NAME = re.compile(r"(.* )?(id|code)|id .*|row ?names?|unnamed 0|index level \d+")
# NO is also a gas and an index may be a price, so these count only if no value comes twice.
_COUNTER_NAME = re.compile(r"(.* )?(no|nr|number)|index|idx|row|obs|")


def reason_to_leave_out(column: Column, readings: Readings) -> str | None:
    """Why the column is no measurement, in a word or two. None if it is one."""
    present = ~readings.missing
    readable = readings.readable()
    if not present.any():
        return "empty"
    if 2 * readable.sum() < present.sum():
        return "dates" if kind_of(column.cells.written(present.argmax())) is Kind.DATE else "text"
    if not column.named:
        return "no name"
    values = np.fmin(*readings.by_mark.values())[readable]
    if not np.isfinite(values).all():
        return None
    whole = bool((values == np.round(values)).all())
    name = _words(column.name)
    if _DATE_NAME.fullmatch(name) or (whole and _are_compact_dates(values)):
        return "dates"
    if _CALENDAR_NAME.fullmatch(name) and (whole or (values[1:] >= values[:-1]).all()):
        return "dates"
    if whole and _KEY_NAME.fullmatch(name):
        return "identifiers"
    if whole and len(values) > 2:
        steps = np.diff(np.sort(values))
        if steps.min() > 0 and _COUNTER_NAME.fullmatch(name):
            return "identifiers"
        if steps.min() == steps.max() > 0:
            return ROW_NUMBERS
    return None


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def _are_compact_dates(values: Floats) -> bool:
    """Whether all are like 20240131."""
    month, day = values // 100 % 100, values % 100
    in_range = (values > 1700_00_00) & (values < 2300_00_00)
    return bool((in_range & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())
