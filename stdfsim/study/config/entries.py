"""The lists of models, estimators and metrics in a config."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from stdfsim.counting.thresholds import threshold_doubts
from stdfsim.errors import InputError, suggest
from stdfsim.limits import MAX_ENTRIES
from stdfsim.registry import Component, Registry
from stdfsim.settings import Place, Problem, SettingsError, parse_label
from stdfsim.spelling import as_key, spelt
from stdfsim.study.config.populations import read_population
from stdfsim.study.config.problems import Problems
from stdfsim.study.config.sweeps import Sweep
from stdfsim.study.estimands import ESTIMANDS, STDF, Estimand, Parameter
from stdfsim.study.identity import canonical
from stdfsim.study.user_code.reader import CodeReader

C = TypeVar("C", bound=Component)


@dataclass(frozen=True)
class Entry(Generic[C]):
    place: Place
    component: C
    label: str
    labelled: bool  # by the user
    swept: dict[str, Any] = field(default_factory=dict)

    def spec(self) -> dict[str, Any]:
        return {**self.component.spec(), "label": self.label}


@dataclass
class EntryReader:
    folder: Path
    is_yaml: bool  # in which every value is text, until its setting says what it is
    problems: Problems
    notify: Callable[[Place, str], None]
    estimand: Estimand = STDF
    code: CodeReader = field(init=False)

    def __post_init__(self) -> None:
        self.code = CodeReader(self.folder)

    def read_estimand(self, given: Any) -> bool:
        """Set `estimand`, on which users' estimators depend. False if `problems` says why not."""
        settings = dict(given) if isinstance(given, Mapping) else {"name": given}
        if "function" not in settings and settings.keys() != {"name"}:
            settings.setdefault("name", Parameter.name)
        with self.problems.at("estimand"):
            if isinstance(given, list):
                raise InputError("a study has one estimand; write a config for each")
            if "function" in settings:
                self.estimand = self._of_user(settings, "estimand", ("estimand",))[0]
            else:
                self.estimand = ESTIMANDS.build(settings)
            return True
        return False

    def read(self, key: str, given: Any, registry: Registry[C]) -> list[Entry[C]]:
        """The entries that are sound. What is wrong with the others goes to `problems`."""
        items = given if isinstance(given, list) else [given]
        if given is None or not 0 < len(items) <= MAX_ENTRIES:
            self.problems.add((key,), f"should list from 1 to {MAX_ENTRIES:,} entries")
            return []
        sweeps = []
        for position, item in enumerate(items):
            place = (key, position) if isinstance(given, list) else (key,)
            settings = dict(item) if isinstance(item, Mapping) else {"name": item}
            label = None
            if "label" in settings:
                with self.problems.at(*place, "label"):
                    label = str(parse_label(settings.pop("label")))
            with self.problems.at(*place):
                sweep = Sweep(settings, None if "function" in settings else registry)
                sweeps.append((place, label, sweep))
        if (count := sum(sweep.size for *_, sweep in sweeps)) > MAX_ENTRIES:
            largest = max(sweeps, key=lambda found: found[2].size)[0]
            cause = f"the sweeps give {count:,} entries, past the limit of {MAX_ENTRIES:,}"
            self.problems.add(largest, cause)
            return []
        entries = []
        for place, label, sweep in sweeps:
            for settings in sweep:
                with self.problems.at(*place):
                    component, name = self._build(settings, registry, place)
                    with spelt(as_key):
                        for doubt in threshold_doubts(getattr(component, "k", None)):
                            self.notify((*place, "k"), doubt)
                    swept = {path[-1]: _setting(component, path) for path in sweep.axes}
                    entries.append(Entry(place, component, label or name, bool(label), swept))
        return entries

    def _build(
        self, settings: dict[str, Any], registry: Registry[C], place: Place
    ) -> tuple[C, str]:
        if "function" in settings:
            return self._of_user(settings, registry.kind, place)
        component: Any
        if registry.kind == "model" and _is_population(settings):
            component = read_population(
                settings, self.folder, lambda text: self.notify(place, text)
            )
        else:
            component = _built_in(settings, registry)
        return component, component.name

    def _of_user(self, settings: dict[str, Any], kind: str, place: Place) -> tuple[Any, str]:
        component, doubts = self.code.read(settings, kind, self.estimand, self.is_yaml)
        for doubt in doubts:
            self.notify(place, doubt)
        return component, component.function.name


def _is_population(settings: dict[str, Any]) -> bool:
    return str(settings.get("name")).strip().casefold() == "population"


def _setting(component: Component, path: tuple[str, ...]) -> Any:
    value: Any = component.spec()
    for key in path:
        value = value.get(key)
    return canonical(value)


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
        if "name" not in settings and misspelt:
            raise SettingsError(
                Problem((key,), f"unknown key; {hint}") for key, hint in misspelt.items()
            ) from None
        raise SettingsError(
            Problem(place, f"unknown key; {misspelt[str(place[0])]}")
            if place and place[0] in misspelt and cause.startswith("unknown") and "?" not in cause
            else Problem(place, cause)
            for place, cause in error.problems
        ) from None
