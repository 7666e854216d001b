"""Sweeps: one entry that stands for an entry at each of several values of its settings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any, Self

from pydantic import Field, model_validator

from stdfsim.limits import MAX_ENTRIES
from stdfsim.models import MODELS
from stdfsim.registry import Component, Registry
from stdfsim.settings import Number, Problem, Settings, SettingsError, validate
from stdfsim.study.identity import canonical

# The keys that lead to a setting, which may be that of a model inside a model.
Path = tuple[str, ...]


class Steps(Settings):
    """Values by equal steps."""

    start: Number = Field(alias="from", description="the first value")
    to: Number = Field(description="the last value, if a step lands on it")
    step: Number = Field(1.0, gt=0, description="the distance between two values")

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.to < self.start:
            raise ValueError(f"to should not be less than from, {self.start:g}")
        if "step" not in self.model_fields_set and (self.start % 1 or self.to % 1):
            raise ValueError("give a step; it is 1 only between whole numbers")
        if (count := (self.to - self.start) / self.step + 1) > MAX_ENTRIES + 0.5:
            raise ValueError(f"{count:,.6g} values are past the limit of {MAX_ENTRIES:,} entries")
        return self

    def values(self) -> list[float]:
        # In fractions, so that the third step of 0.2 is the 0.6 that a user would write.
        start, to, step = map(_meant, (self.start, self.to, self.step))
        return canonical([float(start + i * step) for i in range((to - start) // step + 1)])


def _meant(number: float) -> Fraction:
    simple = Fraction(number).limit_denominator(10_000)
    return simple if float(simple) == number else Fraction(repr(number))


def is_sweep(value: object) -> bool:
    return isinstance(value, Mapping) and "sweep" in value and len(value) == 1


def swept_values(value: Any, place: Path = ()) -> list[Any]:
    """Of `{sweep: …}`, or of a plain list."""
    given = value["sweep"] if is_sweep(value) else value
    try:
        values = validate(Steps, given).values() if isinstance(given, Mapping) else given
    except SettingsError as error:
        raise SettingsError(problem.under(*place) for problem in error.problems) from None
    if not isinstance(values, list) or not values:
        cause = "a sweep should be a list of one value or more, or {from, to, step}"
        raise SettingsError([Problem(place, cause)])
    return values


class Sweep:
    """An entry's settings, and the values of those that are swept. Most entries have none."""

    def __init__(self, settings: dict[str, Any], registry: Registry[Any] | None) -> None:
        self._settings = settings
        self.axes = dict(_axes(settings, registry, ()))

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for values in product(*self.axes.values()):
            settings = self._settings
            for path, value in zip(self.axes, values, strict=True):
                settings = _with(settings, path, value)
            yield dict(settings)


def _axes(
    settings: Mapping[str, Any], registry: Registry[Any] | None, above: Path
) -> Iterator[tuple[Path, Sequence[Any]]]:
    """Without a registry the settings are a user's function's, to which a plain list is passed."""
    for key, value in settings.items():
        path = (*above, key)
        if key in ("name", "function") or not isinstance(value, list | Mapping):
            continue
        form = (
            form_of(registry.find(settings["name"]), key) if registry and "name" in settings else ""
        )
        if is_sweep(value) or (isinstance(value, list) and form in ("value", "model")):
            yield path, swept_values(value, path)
        elif isinstance(value, Mapping) and form == "model":
            yield from _axes(value, MODELS, path)


def form_of(component: type[Component], key: str) -> str:
    """What the setting takes: one value, a model or a list. Empty if there is no such setting."""
    if (schema := _schemas(component).get(key)) is None:
        return ""
    forms = [schema, *schema.get("anyOf", ())]
    if any("x-component" in form for form in forms):
        return "model"
    return "list" if any(form.get("type") == "array" for form in forms) else "value"


@cache
def _schemas(component: type[Component]) -> dict[str, Any]:
    return component.model_json_schema()["properties"]


def _with(settings: dict[str, Any], path: Path, value: Any) -> dict[str, Any]:
    key, *rest = path
    return settings | {key: _with(settings[key], tuple(rest), value) if rest else value}
