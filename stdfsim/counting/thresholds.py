"""The setting `k`: all, a number, a list or a range."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_THRESHOLDS
from stdfsim.settings import (
    Number,
    Problem,
    Settings,
    SettingsError,
    Whole,
    parse_number,
    shown,
    validate,
)


class Range(Settings):
    """Values of k by equal steps, or `count` whole ones spaced evenly on the log scale."""

    start: Number = Field(1.0, alias="from", gt=0, description="the first k")
    to: Number | None = Field(None, gt=0, description="the last k; default n − 1")
    step: Number = Field(1.0, ge=1e-6, description="the distance between two values")
    count: Whole | None = Field(
        None, ge=2, le=MAX_THRESHOLDS, description="at most so many whole k, on the log scale"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.count and self.step != 1:
            raise ValueError("give either step or count")
        if self.count and self.start < 1:
            raise ValueError("with count, from should be at least 1")
        return self

    def last(self, n: int) -> float:
        return n - 1 if self.to is None else self.to

    def size(self, n: int) -> int:
        return self.count or int((self.last(n) - self.start) / self.step + 1e-9) + 1


def _parse(value: Any) -> Range | tuple[float, ...]:
    if isinstance(value, str) and value.strip().casefold() == "all":
        return Range.model_validate({})
    if isinstance(value, Mapping):
        return validate(Range, value)
    listed = not isinstance(value, str) and np.iterable(value)
    if listed and not 0 < len(value) <= MAX_THRESHOLDS:
        raise ValueError(f"should list from 1 to {MAX_THRESHOLDS:,} values")
    values: dict[float, None] = {}
    problems = []
    for position, item in enumerate(value if listed else [value]):
        try:
            k = float(parse_number(item))
            if k <= 0:
                raise ValueError(f"should be greater than 0, not {shown(item)}")
            if k in values:
                raise ValueError(f"{k:g} is listed twice")
            values[k] = None
        except ValueError as error:
            cause = str(error)
            if not listed:
                cause = cause.replace("a number", "all, a number, a list or {from, to, step}")
            problems.append(Problem((position,) if listed else (), cause))
    if problems:
        raise SettingsError(problems)
    return tuple(values)


def _dump(k: Range | tuple[float, ...]) -> Any:
    if isinstance(k, Range):
        return k.model_dump(exclude_defaults=True) or "all"
    return list(k)


_POSITIVE = {"type": "number", "exclusiveMinimum": 0}
_FORMS = [{"const": "all"}, _POSITIVE, {"type": "array", "items": _POSITIVE, "minItems": 1}]

Thresholds = Annotated[
    Range | tuple[float, ...],
    PlainValidator(_parse),
    PlainSerializer(_dump),
    WithJsonSchema({"anyOf": [*_FORMS, Range.model_json_schema()]}),
    Field(
        default="all",
        validate_default=True,
        description="all (1 to n − 1), a number, a list, {from, to, step} or {from, to, count}",
    ),
]


def threshold_problems(k: Range | tuple[float, ...], n: int) -> Iterator[Problem]:
    if not isinstance(k, Range):
        yield from past_n(("k", k.index(max(k))), max(k), n)
    elif k.last(n) > n:
        yield from past_n(("k", "to"), k.last(n), n)
    elif k.start > k.last(n):
        yield Problem(("k", "from"), f"{k.start:g} is past the last k, {k.last(n):g}")
    elif k.size(n) > MAX_THRESHOLDS:
        yield Problem(("k",), f"{k.size(n):,} values are past the limit of {MAX_THRESHOLDS:,}")


def past_n(place: tuple[str | int, ...], k: float | None, n: int) -> Iterator[Problem]:
    if k is not None and k > n:
        yield Problem(place, f"{k:.10g} is past n = {n}")


@lru_cache(maxsize=64)
def threshold_values(k: Range | tuple[float, ...], n: int) -> Floats:
    if not isinstance(k, Range):
        return np.array(k)
    if k.count:
        return np.unique(np.geomspace(k.start, k.last(n), k.count).round())
    return (k.start + k.step * np.arange(k.size(n))).round(9)
