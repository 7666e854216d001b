"""The setting `k`: all, a number, a list, a range, or a share or a power of n."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_THRESHOLDS
from stdfsim.settings import (
    Number,
    Problem,
    Settings,
    SettingsError,
    Whole,
    listed,
    parse_number,
    shown,
    validate,
)
from stdfsim.spelling import option

_FORMS_IN_WORDS = "all, a number, a list, {from, to, step}, {share} or {power}"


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


_Fraction = Annotated[Number, Field(gt=0, le=1)]
_Fractions = Annotated[
    tuple[_Fraction, ...],
    Field(min_length=1, max_length=MAX_THRESHOLDS),
    BeforeValidator(
        lambda value: value.tolist() if isinstance(value, np.ndarray) else listed(value),
        json_schema_input_type=_Fraction | list[_Fraction],
    ),
]


class OfSize(Settings):
    """Values of k that follow n."""

    share: _Fractions | None = Field(None, description="k = ⌊share·n⌋, for one share or a list")
    power: _Fractions | None = Field(None, description="k = ⌊n^power⌋, for one power or a list")

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if (self.share is None) == (self.power is None):
            raise ValueError("give either share or power")
        return self

    def rules(self) -> list[str]:
        return [f"{s:.10g}·n" for s in self.share or ()] + [f"n^{p:.10g}" for p in self.power or ()]

    def values(self, n: int) -> Floats:
        exact = n * np.array(self.share) if self.share else float(n) ** np.array(self.power)
        return np.floor(exact * (1 + 1e-12))  # in floats, 0.29·100 falls just short of 29


K = Range | OfSize | tuple[float, ...]


def parse_thresholds(value: Any) -> K:
    if isinstance(value, str) and value.strip().casefold() == "all":
        return Range.model_validate({})
    if isinstance(value, str) and value.startswith(("share=", "power=")):  # on a command line
        value = dict([value.split("=", 1)])
    if isinstance(value, Mapping):
        nearest = (get_close_matches(str(key), OfSize.setting_names()) for key in value)
        return validate(OfSize, value) if any(nearest) else validate(Range, value)
    is_list = not isinstance(value, str) and np.iterable(value)
    if is_list and not 0 < len(value) <= MAX_THRESHOLDS:
        raise ValueError(f"should list from 1 to {MAX_THRESHOLDS:,} values")
    values: dict[float, None] = {}
    problems = []
    for position, item in enumerate(value if is_list else [value]):
        try:
            k = float(parse_number(item))
            if k <= 0:
                raise ValueError(f"should be greater than 0, not {shown(item)}")
            if k in values:
                raise ValueError(f"{k:g} is listed twice")
            values[k] = None
        except ValueError as error:
            cause = str(error)
            if not is_list:
                cause = cause.replace("a number", _FORMS_IN_WORDS)
            problems.append(Problem((position,) if is_list else (), cause))
    if problems:
        raise SettingsError(problems)
    return tuple(values)


def _dump(k: K) -> Any:
    if isinstance(k, tuple):
        return list(k)
    return k.model_dump(mode="json", exclude_defaults=True) or "all"


_POSITIVE = {"type": "number", "exclusiveMinimum": 0}
_FORMS = [{"const": "all"}, _POSITIVE, {"type": "array", "items": _POSITIVE, "minItems": 1}]

Thresholds = Annotated[
    K,
    PlainValidator(parse_thresholds),
    PlainSerializer(_dump),
    WithJsonSchema({"anyOf": [*_FORMS, Range.model_json_schema(), OfSize.model_json_schema()]}),
    Field(
        default="all",
        validate_default=True,
        description="all (1 to n − 1), a number, a list, {from, to, step|count}, {share}, {power}",
    ),
]


def threshold_problems(k: K, n: int) -> Iterator[Problem]:
    if isinstance(k, OfSize):
        rules: dict[float, str] = {0: ""}
        for value, rule in zip(k.values(n), k.rules(), strict=True):
            if value in rules:
                same = f"gives k = {value:.0f}, as does {rules[value]}" if value else "is below 1"
                yield Problem(("k",), f"at n = {n}, {rule} {same}")
            rules[value] = rule
    elif isinstance(k, tuple):
        yield from past_n(("k", k.index(max(k))), max(k), n)
    elif k.last(n) > n:
        yield from past_n(("k", "to"), k.last(n), n)
    elif k.start > k.last(n):
        yield Problem(("k", "from"), f"{k.start:g} is past the last k, {k.last(n):g}")
    elif k.size(n) > MAX_THRESHOLDS:
        yield Problem(("k",), f"{k.size(n):,} values are past the limit of {MAX_THRESHOLDS:,}")


def threshold_doubts(k: object) -> Iterator[str]:
    """A k below 1 is allowed, since only k·x counts, but is most likely meant as a share."""
    values = k if isinstance(k, tuple) else (k.start,) if isinstance(k, Range) else ()
    if (least := min(values, default=1)) < 1:
        yield (
            f"k is a number of rows, and {least:g} is less than one row. For that share of n, "
            f"write {option('k', {'share': least})}."
        )


def past_n(place: tuple[str | int, ...], k: float | None, n: int) -> Iterator[Problem]:
    if k is not None and k > n:
        yield Problem(place, f"{k:.10g} is past n = {n}")


@lru_cache(maxsize=64)
def threshold_values(k: K, n: int) -> Floats:
    if isinstance(k, tuple):
        return np.array(k)
    if isinstance(k, OfSize):
        return k.values(n)
    if k.count:
        return np.unique(np.geomspace(k.start, k.last(n), k.count).round())
    return (k.start + k.step * np.arange(k.size(n))).round(9)
