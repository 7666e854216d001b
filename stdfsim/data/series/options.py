"""The options that `estimate`, `data:` and `stdfsim.read` share."""

import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from stdfsim.data.tables.options import TableOptions, Word, Words, as_words
from stdfsim.settings import ANY_CASE, Number, shown
from stdfsim.spelling import option

DAY = 86_400.0
WEEK = 7 * DAY
YEAR = 365.25 * DAY
UNITS = {"w": WEEK, "d": DAY, "h": 3600.0, "min": 60.0, "s": 1.0}

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPELT_UNITS = {"week": "w", "day": "d", "hour": "h", "hr": "h", "minute": "min", "second": "s"}
_MONTHS_IN = {"y": 12, "yr": 12, "year": 12, "mo": 1, "month": 1}


class Gap(NamedTuple):
    """A distance in time or in rows: between the peaks of two clusters, or a lag."""

    size: float
    in_rows: bool  # or else in seconds

    def __str__(self) -> str:
        if self.in_rows:
            return f"{self.size:.0f}"
        unit = next((u for u in ("d", "h", "min") if self.size % UNITS[u] == 0), "s")
        return f"{self.size / UNITS[unit]:.10g}{unit}"


class Step(NamedTuple):
    """What a series is resampled to."""

    size: float
    in_months: bool  # or else in seconds
    how: str | None = None  # None for the extreme in each column's tail

    @classmethod
    def nearest(cls, seconds: float) -> "Step":
        if seconds < 27 * DAY or not 0.9 < seconds / YEAR * 12 / round(seconds / YEAR * 12) < 1.1:
            return cls(max(round(seconds), 1), False)
        return cls(round(seconds / YEAR * 12), True)

    def __str__(self) -> str:
        if self.in_months:
            length = f"{self.size:.0f}mo" if self.size % 12 else f"{self.size / 12:.0f}y"
        else:
            length = str(Gap(self.size, False)) if self.size % WEEK else f"{self.size / WEEK:.0f}w"
        return f"{length}:{self.how}" if self.how else length


def parse_step(text: str) -> Step:
    pattern = r"([0-9]{0,4}) ?([a-z]+)(?: ?: ?(max|min|sum|mean))?"
    if (match := re.fullmatch(pattern, text.strip().lower())) and (size := int(match[1] or 1)):
        word = match[2].removesuffix("s")
        if word in _MONTHS_IN:
            return Step(size * _MONTHS_IN[word], True, match[3])
        if (unit := _SPELT_UNITS.get(word, match[2])) in UNITS:
            return Step(size * UNITS[unit], False, match[3])
    raise ValueError(
        "should be a step such as 10min, 1h, 1d, 1w, 1mo or 1y, perhaps with :max, :min, :sum or "
        f":mean, not {shown(text)}"
    )


def parse_lag(entry: str) -> tuple[str, Gap]:
    """A column, and how much later than their events its values come."""
    name, _, text = (part.strip() for part in entry.rpartition("="))
    amount = text[1:] if text[:1] in "+-−" else text
    try:
        gap = Gap(0, False) if re.fullmatch("0 ?[a-z]*", amount) else parse_gap(amount)
    except ValueError:
        gap = None
    if not (name and gap and gap.size < 1e10):
        raise ValueError(
            "should give a column a time or a number of rows, as flow=2d, flow=-6h or flow=3, "
            f"not {shown(entry)}"
        )
    return name, gap._replace(size=-gap.size if text[0] in "-−" else gap.size)


def _checked_lags(value: object) -> list[str]:
    if isinstance(value, Mapping):
        value = {
            name: f"{lag.total_seconds():.3f}s" if isinstance(lag, timedelta) else lag
            for name, lag in value.items()
        }
    words = (str(word) for word in as_words(value))
    entries = (entry for word in words for entry in re.findall(r"([^=]+=[^,]*),?", word) or [word])
    return ["{}={}".format(*parse_lag(entry)) for entry in entries]


def _checked_conditions(value: object) -> list[str]:
    conditions = [str(word) for word in as_words(value)]
    for condition in conditions:
        if not condition.partition("=")[0].strip() or "=" not in condition:
            raise ValueError(f"should be a column and a value, as site=7, not {shown(condition)}")
    return conditions


def parse_gap(text: str) -> Gap | None:
    """None for auto."""
    if text.strip().lower() == "auto":
        return None
    if match := re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?) ?([a-z]*)", text.strip().lower()):
        size, word = float(match[1]), match[2]
        unit = _SPELT_UNITS.get(word.removesuffix("s"), word)
        if size > 0 and unit in UNITS:
            return Gap(size * UNITS[unit], False)
        if size > 0 and size.is_integer() and word in ("", "row", "rows"):
            return Gap(size, True)
    raise ValueError(
        f"should be a time such as 72h or 3d, a number of rows or auto, not {shown(text)}"
    )


def _checked_gap(text: str) -> str:
    gap = parse_gap(text)
    if gap and not 1e-3 <= gap.size < 1e9:
        raise ValueError(f"is out of range: {shown(text)}")
    return str(gap or "auto")


def _parse_months(value: object) -> list[int]:
    months: set[int] = set()
    for part in (part for word in as_words(value) for part in str(word).split(",")):
        ends = [_month(end) for end in re.split("[-–]", part)]
        if len(ends) > 2 or not all(ends):
            raise ValueError(f"should be months from 1 to 12, as 12-2 or 6,7,8, not {shown(part)}")
        length = (ends[-1] - ends[0]) % 12 + 1
        months |= {(ends[0] + step - 1) % 12 + 1 for step in range(length)}
    return sorted(months)


def _month(word: str) -> int:
    """0 for no month."""
    word = word.strip().lower()
    if word[:3] in MONTHS:
        return MONTHS.index(word[:3]) + 1
    return int(word) if re.fullmatch("0?[1-9]|1[0-2]", word) else 0


class RecordOptions(TableOptions):
    time: Words = Field((), description="the columns that hold the time, or rows for their order")
    dates: Annotated[Literal["dmy", "mdy"], ANY_CASE] | None = Field(
        None, description="the order of day and month, if the file leaves it open"
    )
    per_year: Number | None = Field(None, ge=1e-6, le=1e12, description="the rows in a year")
    transform: (
        Annotated[Literal["returns", "log-returns", "differences", "anomalies"], ANY_CASE] | None
    ) = Field(None, description="what to use in place of the values")
    months: Annotated[
        tuple[int, ...], BeforeValidator(_parse_months, json_schema_input_type=list | str | int)
    ] = Field((), description="the months to keep, as 12-2 or 6,7,8")
    decluster: Annotated[Word, AfterValidator(_checked_gap)] | None = Field(
        None, description="keep one row for each cluster; the gap is 72h, 3d, rows or auto"
    )
    lag: Annotated[
        tuple[str, ...], BeforeValidator(_checked_lags, json_schema_input_type=list | dict | str)
    ] = Field((), description="how long after its events a column's values come, as flow=2d")
    resample: Annotated[str, AfterValidator(lambda text: str(parse_step(text)))] | None = Field(
        None, description="one step for all series: 1h, 1d, 1w, 1mo or 1y, then :max, :sum or :mean"
    )
    where: Annotated[
        tuple[str, ...],
        BeforeValidator(_checked_conditions, json_schema_input_type=list | dict | str),
    ] = Field((), description="keep the rows in which a column has a value, as station=north")
    pivot: Word | None = Field(None, description="the column that names a long table's series")

    @property
    def by_rows(self) -> bool:
        return [word.lower() for word in self.time] == ["rows"]

    @property
    def needs_order(self) -> str | None:
        """The first option given that needs the rows in time order."""
        keys = ("transform", "months", "decluster", "lag", "resample")
        return next((key for key in keys if getattr(self, key)), None)

    @property
    def needs_dates(self) -> str | None:
        """The first option given for which the order alone will not do, as the user spells it."""
        if self.transform == "anomalies":
            return option("transform", "anomalies")
        if self.months or self.resample:
            return option("months" if self.months else "resample")
        for entry in self.lag:
            if (lag := parse_lag(entry)[1]).size and not lag.in_rows:
                return option("lag", entry)
        gap = parse_gap(self.decluster) if self.decluster else None
        return option("decluster", str(gap)) if gap and not gap.in_rows else None
