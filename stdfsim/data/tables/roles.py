"""Which columns are measurements, and which only say when, where or which row."""

import re
from collections.abc import Collection

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.tables.cells import Column
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.numbers import Readings
from stdfsim.data.tables.spelling import MARKED, Kind, kind_of

ROW_NUMBERS, CONSTANT = "row numbers", "constant"
MARKED_NUMBERS = "numbers with flags, units or bounds"

# Datum is German for date, and in English the zero of a gauge.
_OF_A_GAUGE = r"(?!.*\b(level|height|stage|elevation|tide|above|below|chart|[cm]?m|ft) .*datum)"
ENDS_IN_DATE = _OF_A_GAUGE + "(.* )?(date|datum|fecha|datetime|timestamp)"
_DATE_NAME = re.compile(f"{ENDS_IN_DATE}|date .*")
_CALENDAR_NAME = re.compile(
    r"year|yr|yy|yyyy|quarter|month|week|day|dd|doy|hour|hh|minute|time"
    r"|jahr|monat|tag|ann[ée]e|mois|jour|año|jaar|maand|dag"
)
_KEY_NAME = re.compile(r"(.* )?(id|code)|id .*|row ?names?|unnamed 0|index level \d+")
# NO is also a gas and an index may be a price, so these count only if no value comes twice.
_COUNTER_NAME = re.compile(r"(.* )?(no|nr|number)|index|idx|row|obs|")
_NUMBER_NAME = re.compile(
    r".+ (no|nr|key|ref)|.*(num|number|nummer|nbr)|(policy|claim|station|site|cust\w*)(id|no|nr)"
    r"|policy|account|contract"
)
_PLACE_NAME = re.compile(
    r"(stn|station|site)( ?(id|no|nr|num|number))?|staid|souid|wban|usaf|zip|(zip|post)code|permno"
)
_FLAG = r"(q[acfn]?|[mqs]?flags?|flg|qual|quality|qualitaet|qualifier|cd)\d*"
_FLAG_NAME = re.compile(rf"{_FLAG}( .*)?|.* {_FLAG}( \d+)?")
_HANDFUL = 10
_SEEN = 1_000


def reason_to_leave_out(column: Column, readings: Readings) -> str | None:
    """Why the column is no measurement, in a word or two. None if it is one."""
    present = ~readings.missing
    readable = readings.readable()
    if not present.any():
        return "empty"
    if 2 * readable.sum() < present.sum():
        if kind_of(column.cells.written(present.argmax())) is Kind.DATE:
            return "dates"
        first = column.cells.take(np.flatnonzero(present)[:_SEEN])
        # Labels such as 12A are whole.
        marked = first.matching(MARKED).mean() > 0.5 and first.matching("[0-9][.,][0-9]").any()
        return MARKED_NUMBERS if marked else "text"
    if not column.named:
        return "no name"
    values = readings.values()[readable]
    if not np.isfinite(values).all():
        return None
    whole = bool((values == np.round(values)).all())
    name = name_words(column.name)
    if _DATE_NAME.fullmatch(name) or (whole and _are_compact_dates(values)):
        return "dates"
    calendar = _CALENDAR_NAME.fullmatch(name) and not column.measured
    if calendar and (whole or (values[1:] >= values[:-1]).all()):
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


def reason_to_doubt(column: Column, readings: Readings, codes: Collection[float]) -> str | None:
    """As `reason_to_leave_out`, for columns that are used after all if too few others remain."""
    if column.tells_time:
        return "dates"
    values = readings.values()
    coded = np.isin(values, list(codes))
    values = values[~(np.isnan(values) | coded)]
    if len(values) < MIN_ROWS and 2 * (readings.marks + coded.sum()) > len(coded):
        return "nearly empty"
    if len(values) > 1 and values.min() == values.max():
        return CONSTANT
    if not len(values) or (values != np.round(values)).any():
        return None
    name = name_words(column.name)
    if _FLAG_NAME.fullmatch(name) and len(np.unique(values)) <= _HANDFUL:
        return "quality flags"
    if _PLACE_NAME.fullmatch(name) or (_NUMBER_NAME.fullmatch(name) and _are_labels(values)):
        return "identifiers"
    return None


def _are_labels(values: Floats) -> bool:
    """Unlike counts, they are long and of one length, or many and in order."""
    low, high = values.min(), values.max()
    if low >= 1000 and high < np.inf and int(np.log10(low)) == int(np.log10(high)):
        return True
    steps = np.diff(values)
    return bool(steps.min(initial=0) >= 0 and 5 * np.count_nonzero(steps) > len(values))


def name_words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def _are_compact_dates(values: Floats) -> bool:
    """Whether all are like 20240131."""
    month, day = values // 100 % 100, values % 100
    in_range = (values > 1700_00_00) & (values < 2300_00_00)
    return bool((in_range & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())
