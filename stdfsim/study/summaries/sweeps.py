"""The settings that vary in a study, whether they were swept or written out.

Entries with one `name`, or one `function`, are a family. A setting varies if it takes several
values in a family: the `theta` of `student` is not that of `gaussian`.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

KINDS = ("model", "estimator", "metric")


class Line(NamedTuple):
    """Entries that differ in one setting alone."""

    name: str
    values: dict[str, Any]  # by label; numbers rise, and others keep the config's order


class Sweeps:
    """Of a study's models, its estimators or its metrics."""

    def __init__(self, config: dict[str, Any], kind: str) -> None:
        self._family: dict[str, str] = {}
        self._settings: dict[str, dict[str, Any]] = {}
        # A nested model is of a family too, known by the names on the way to it.
        owners: dict[tuple[str, ...], list[dict[str, Any]]] = defaultdict(list)
        for entry in config.get(f"{kind}s") or ():
            label, family = entry["label"], str(entry.get("function") or entry["name"])
            own = {k: v for k, v in entry.items() if k not in ("label", "name", "function")}
            self._family[label], self._settings[label] = family, {}
            for owner, settings in _flattened(own, (family,), ""):
                owners[owner].append(settings)
                self._settings[label] |= settings
        self._varying: dict[str, dict[str, None]] = defaultdict(dict)
        for (family, *_), group in owners.items():
            for name in dict.fromkeys(name for settings in group for name in settings):
                if len({json.dumps(settings.get(name)) for settings in group}) > 1:
                    self._varying[family][name] = None

    @cached_property
    def values(self) -> dict[str, dict[str, Any]]:
        """Each varying setting's value by label, for all entries with a setting of that name."""
        names = dict.fromkeys(name for varying in self._varying.values() for name in varying)
        return {
            name: _plain({k: s[name] for k, s in self._settings.items() if s.get(name) is not None})
            for name in names
        }

    @cached_property
    def lines(self) -> dict[str, list[Line]]:
        """By setting, for those along which something can be drawn."""
        lines = {name: list(self._lines(name)) for name in self.values}
        return {name: found for name, found in lines.items() if found}

    def family(self, label: str) -> str:
        return self._family[label]

    def left_out(self, most: int, kept: int, but: str | None = None) -> set[str]:
        """The entries to skip so that, where a family has over `most`, each line has `kept`.

        Those are evenly spread from the last one back. Lines along the setting `but` stay whole.
        """
        swept: dict[str, set[str]] = defaultdict(set)
        for line in (line for lines in self.lines.values() for line in lines):
            swept[self._family[next(iter(line.values))]] |= {*line.values}
        skipped: set[str] = set()
        for line in (line for name, lines in self.lines.items() if name != but for line in lines):
            labels = list(line.values)
            if len(swept[self._family[labels[0]]]) > most and (but is None or len(labels) > most):
                steps = (-1 - i * (len(labels) - 1) // max(kept - 1, 1) for i in range(kept))
                skipped |= {*labels} - {labels[step] for step in steps}
        return skipped

    def _lines(self, setting: str) -> Iterator[Line]:
        values = self.values[setting]
        numeric = len({value for value in values.values() if is_number(value)}) > 1
        groups: dict[tuple[str, str], list[str]] = defaultdict(list)
        for label, value in values.items():
            if is_number(value) or not numeric:  # `rho: pooled` has no place among numbers
                family = self._family[label]
                others = (name for name in self._varying[family] if name != setting)
                fixed = ((name, self.values[name].get(label)) for name in others)
                text = ", ".join(f"{name}={as_text(v)}" for name, v in fixed if v is not None)
                groups[family, text].append(label)
        for (family, text), group in groups.items():
            repeats = len({values[label] for label in group}) < len(group)
            for labels in by_stem(group).values() if repeats else [group]:
                line = {label: values[label] for label in labels}
                # Two entries with labels of their own are two cases, more likely than a sweep.
                fewest = 2 if any("=" in label for label in labels) else 3
                if len(set(line.values())) == len(line) >= fewest:
                    stems = list(by_stem(labels))
                    name = stems[0] if len(stems) == 1 else family.rpartition(":")[2]
                    order = sorted(line, key=line.__getitem__) if numeric else labels
                    yield Line(name + f"({text})" * bool(text), {k: line[k] for k in order})


def by_stem(labels: Iterable[str]) -> dict[str, list[str]]:
    """Labels by the part that a sweep leaves alone: `l1` of `l1(T=10)`."""
    groups = defaultdict(list)
    for label in labels:
        stem, _, settings = label.partition("(")
        groups[stem if stem and "=" in settings else label].append(label)
    return groups


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.6g}" if is_number(value) else json.dumps(value)


def _flattened(
    settings: dict[str, Any], owner: tuple[str, ...], prefix: str
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if key == "k" and isinstance(value, dict) and value.keys() & {"share", "power"}:
            flat |= {f"{prefix}k_{rule}": given for rule, given in value.items()}
        elif isinstance(value, dict) and key != "k":  # a range of k is one value
            inner = dict(value)
            flat[prefix + key] = name = inner.pop("name", None)
            yield from _flattened(inner, (*owner, key, str(name)), f"{prefix}{key}_")
        else:
            flat[prefix + key] = value
    yield owner, flat


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """Values that fit a cell. Lists become JSON, unless each has one item, as `k: 50` gives."""
    if values and all(isinstance(value, list) and len(value) == 1 for value in values.values()):
        return _plain({label: value[0] for label, value in values.items()})
    return {
        label: json.dumps(value, ensure_ascii=False) if _needs_text(value) else value
        for label, value in values.items()
    }


def _needs_text(value: Any) -> bool:
    """Infinity and NaN have no place on an axis, nor among JSON's numbers."""
    return not math.isfinite(value) if isinstance(value, float) else isinstance(value, list | dict)
