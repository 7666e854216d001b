"""The options that `estimate`, `data:` and `stdfsim.read` share."""

import re
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from stdfsim.data.tables.options import TableOptions, Word, Words, as_words
from stdfsim.settings import ANY_CASE, Number, shown

DAY = 86_400.0
YEAR = 365.25 * DAY
UNITS = {"w": 7 * DAY, "d": DAY, "h": 3600.0, "min": 60.0, "s": 1.0}

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPELT_UNITS = {"week": "w", "day": "d", "hour": "h", "hr": "h", "minute": "min", "second": "s"}


class Gap(NamedTuple):
    """The least distance between the peaks of two storms."""

    size: float
    in_rows: bool  # or else in seconds

    def __str__(self) -> str:
        if self.in_rows:
            return f"{self.size:.0f}"
        unit = next((u for u in ("d", "h", "min") if self.size % UNITS[u] == 0), "s")
        return f"{self.size / UNITS[unit]:.10g}{unit}"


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
        None, description="keep one row for each storm; the gap is 72h, 3d, rows or auto"
    )

    @property
    def by_rows(self) -> bool:
        return [word.lower() for word in self.time] == ["rows"]

    @property
    def needs_order(self) -> str | None:
        """The first option given that needs the rows in time order."""
        return next(
            (key for key in ("transform", "months", "decluster") if getattr(self, key)), None
        )

    @property
    def needs_dates(self) -> str | None:
        """The first option given for which the order alone will not do."""
        if self.transform == "anomalies":
            return "--transform anomalies"
        if self.months:
            return "--months"
        gap = parse_gap(self.decluster) if self.decluster else None
        return f"--decluster {gap}" if gap and not gap.in_rows else None
