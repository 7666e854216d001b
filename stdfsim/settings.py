"""Checked settings: numbers as people type them, and errors that say where and why."""

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from stdfsim.errors import InputError, suggest
from stdfsim.limits import MAX_LABEL

Place = tuple[str | int, ...]

_DECIMAL = r"[-+−]?(?:[0-9](?:_?[0-9])*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NUMBER_PATTERN = rf"^\s*({_DECIMAL})\s*(?:/\s*({_DECIMAL})\s*)?$"


class Quoted(str):
    """Text that stood in quotes in a config."""


class Problem(NamedTuple):
    """What is wrong, and the keys and list positions that lead to it."""

    place: Place
    cause: str

    def __str__(self) -> str:
        keys = [key for key in self.place if isinstance(key, str)]
        return f"{keys[-1]}: {self.cause}" if keys else self.cause

    def under(self, *place: str | int) -> "Problem":
        return Problem((*place, *self.place), self.cause)


class SettingsError(InputError):
    """All the problems of one set of settings."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "; ".join(map(str, self.problems))


def shown(value: object) -> str:
    """A value for a message, cut short."""
    number = isinstance(value, str) and re.match(NUMBER_PATTERN, value)
    text = "nothing" if value is None else str(value) if number else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def parse_number(value: object) -> int | float:
    """A finite number, given as one or as text such as 1e4, 10_000 or 1/3."""
    if getattr(value, "shape", None) == ():  # a NumPy array of no dimensions
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, str) and (match := re.match(NUMBER_PATTERN, value)):
        top, bottom = (part and part.replace("−", "-") for part in match.groups())
        if bottom and float(bottom) == 0:
            raise ValueError(f"{shown(value)} divides by zero")
        whole = not bottom and len(top) < 300 and re.fullmatch(r"[-+]?[0-9_]+", top)
        value = int(top) if whole else float(top) / float(bottom or 1)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"should be a number, not {shown(value)}")
    if isinstance(value, numbers.Integral) and abs(int(value)) < 10**300:
        return int(value)
    if isinstance(value, numbers.Integral) or not math.isfinite(value):
        raise ValueError("should be a finite number")
    return float(value)


def parse_whole(value: object) -> int:
    number = parse_number(value)
    if number != int(number):
        raise ValueError(f"should be a whole number, not {shown(value)}")
    return int(number)


def _fold(value: object) -> object:
    return value.strip().casefold() if isinstance(value, str) else value


def listed(value: object) -> object:
    """One entry where a list is expected stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def parse_label(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"should be text, not {shown(value)}")
    if len(value) > MAX_LABEL:
        raise ValueError(f"is past the limit of {MAX_LABEL} characters")
    if any(unicodedata.category(char) in ("Cc", "Cs") for char in value):
        raise ValueError("should be one line, without control characters")
    return value


Label = Annotated[str, BeforeValidator(parse_label)]
Number = Annotated[float, BeforeValidator(parse_number)]
Whole = Annotated[int, BeforeValidator(parse_whole)]
# For a Literal of words: Annotated[Literal["plane", "quadrant"], ANY_CASE]
ANY_CASE = BeforeValidator(_fold)


class Settings(BaseModel):
    """Named values that cannot change, with no key but the declared ones."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", serialize_by_alias=True, defer_build=True
    )

    @classmethod
    def setting_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]


S = TypeVar("S", bound=Settings)


def validate(cls: type[S], values: Mapping[str, Any]) -> S:
    """Build the settings, or raise a SettingsError with all that is wrong with them."""
    try:
        return cls.model_validate(dict(values))
    except ValidationError as error:
        problems = [p for detail in error.errors() for p in _problems(detail, cls)]
        raise SettingsError(problems) from None


def _problems(detail: ErrorDetails, cls: type[Settings]) -> Iterator[Problem]:
    place, kind = detail["loc"], detail["type"]
    inner = detail.get("ctx", {}).get("error")
    if isinstance(inner, SettingsError):
        yield from (problem.under(*place) for problem in inner.problems)
    elif inner is not None:
        yield Problem(place, str(inner))
    elif kind == "extra_forbidden":
        names = cls.setting_names()
        hint = suggest(str(place[-1]), names) if names else "this entry has no settings"
        yield Problem(place, f"unknown key; {hint}")
    elif kind == "missing":
        yield Problem(place, "is required")
    elif kind in ("tuple_type", "list_type"):
        yield Problem(place, f"should be a list, not {shown(detail['input'])}")
    elif kind == "too_short" and len(detail["input"]) >= detail["ctx"]["min_length"]:
        return  # pydantic counts only the sound items, and the others have their own problems
    else:
        cause = re.sub(r"^(Input|Tuple|List|String) ", "", detail["msg"])
        cause = re.sub(r" after validation.*|, unable to .*", "", cause)
        yield Problem(place, f"{cause}, not {shown(detail['input'])}")
