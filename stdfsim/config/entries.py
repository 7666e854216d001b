"""The lists of models, estimators and metrics in a config."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from stdfsim.config.study import canonical
from stdfsim.config.user_code import UserFunction
from stdfsim.errors import InputError, suggest
from stdfsim.limits import MAX_ENTRIES
from stdfsim.registry import Component, Registry
from stdfsim.settings import Place, Problem, SettingsError, parse_label

C = TypeVar("C", bound=Component)


@dataclass(frozen=True)
class Entry(Generic[C]):
    place: Place
    component: C
    label: str
    labelled: bool  # by the user

    def spec(self) -> dict[str, Any]:
        return {**self.component.spec(), "label": self.label}


class Problems(list[Problem]):
    """Gathers what is wrong, so that the user hears all of it at once."""

    def add(self, place: Place, cause: str) -> None:
        self.append(Problem(place, cause))

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        try:
            yield
        except SettingsError as error:
            self.extend(problem.under(*place) for problem in error.problems)
        except ValueError as error:
            self.add(place, str(error))


def read_entries(
    key: str,
    given: Any,
    registry: Registry[C],
    problems: Problems,
    folder: Path,
    from_function: Callable[[UserFunction, dict[str, Any]], C] | None = None,
) -> list[Entry[C]]:
    """The entries that are sound. What is wrong with the others goes to `problems`."""
    items = given if isinstance(given, list) else [given]
    if given is None or not 0 < len(items) <= MAX_ENTRIES:
        problems.add((key,), f"should list from 1 to {MAX_ENTRIES:,} entries")
        return []
    entries = []
    for position, item in enumerate(items):
        place = (key, position) if isinstance(given, list) else (key,)
        settings = dict(item) if isinstance(item, Mapping) else {"name": item}
        label = None
        if "label" in settings:
            with problems.at(*place, "label"):
                label = parse_label(settings.pop("label"))
        with problems.at(*place):
            if from_function and "function" in settings:
                component, name = _user_component(settings, folder, from_function)
            else:
                component = _built_in(settings, registry)
                name = component.name
            entries.append(Entry(place, component, label or name, label is not None))
    return entries


def _built_in(settings: dict[str, Any], registry: Registry[C]) -> C:
    """As the registry builds it, with hints that also know an entry's own keys."""
    misspelt = {
        key: hint
        for key in settings
        if key != "name" and (hint := suggest(key, ["name", "label", "function"])).endswith("?")
    }
    try:
        return registry.build(settings)
    except SettingsError as error:
        if "name" not in settings and misspelt and "function" not in settings:
            raise SettingsError(
                Problem((key,), f"unknown key; {hint}") for key, hint in misspelt.items()
            ) from None
        raise SettingsError(
            Problem(place, f"unknown key; {misspelt[str(place[0])]}")
            if place and place[0] in misspelt and cause.startswith("unknown") and "?" not in cause
            else Problem(place, cause)
            for place, cause in error.problems
        ) from None


def _user_component(
    settings: dict[str, Any], folder: Path, build: Callable[[UserFunction, dict[str, Any]], C]
) -> tuple[C, str]:
    if "name" in settings:
        raise InputError("give either name or function; `label` names the entry")
    function = UserFunction.find(str(settings.pop("function")), folder)
    return build(function, settings), function.name


def told_apart(models: list[Entry[C]]) -> list[Entry[C]]:
    """Unlabelled models of one family get their parameters as a label: student(nu=2)."""
    uses = Counter(entry.label for entry in models)

    def relabel(entry: Entry[C]) -> Entry[C]:
        _, *parameters = canonical(entry.component.spec(defaults=False)).items()
        if entry.labelled or uses[entry.label] == 1 or not parameters:
            return entry
        text = ", ".join(f"{key}={json.dumps(value)}" for key, value in parameters)
        return replace(entry, label=f"{entry.label}({text})".replace('"', ""))

    return [relabel(entry) for entry in models]


def check_labels(
    entries: list[Entry[C]], problems: Problems, identity: Callable[[str], str] = str
) -> None:
    seen = set()
    for entry in entries:
        if identity(entry.label) in seen:
            cause = f"two entries have the label {entry.label!r}; give each its own `label`"
            problems.add((*entry.place, "label") if entry.labelled else entry.place, cause)
        seen.add(identity(entry.label))
