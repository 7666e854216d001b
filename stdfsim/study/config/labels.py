"""The labels of entries that are told apart by their settings, as in student(nu=2)."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from stdfsim.limits import MAX_LABEL
from stdfsim.study.config.entries import C, Entry
from stdfsim.study.config.problems import Problems
from stdfsim.study.identity import canonical, digest


def with_swept(entries: list[Entry[C]]) -> list[Entry[C]]:
    return [_showing(entry, entry.swept) for entry in entries]


def told_apart(models: list[Entry[C]]) -> list[Entry[C]]:
    """Unlabelled models of one family show their parameters, whether swept or written out."""
    uses = Counter(entry.label for entry in models)

    def shown(entry: Entry[C]) -> dict[str, Any]:
        if entry.labelled:
            return entry.swept
        _, *parameters = canonical(entry.component.spec(defaults=False)).items()
        return dict(parameters) if uses[entry.label] > 1 else {}

    return [_showing(entry, shown(entry)) for entry in models]


def _showing(entry: Entry[C], settings: dict[str, Any]) -> Entry[C]:
    if not settings:
        return entry
    text = ", ".join(f"{key}={json.dumps(value)}" for key, value in settings.items())
    if len(text := text.replace('"', "")) > MAX_LABEL:  # a matrix, say
        text = f"{text[:40]}… {digest(settings)[:8]}"
    return replace(entry, label=f"{entry.label}({text})")


def check_labels(
    entries: list[Entry[C]], problems: Problems, identity: Callable[[str], str] = str
) -> None:
    seen: dict[str, Entry[C]] = {}
    for entry in entries:
        first = seen.setdefault(identity(entry.label), entry)
        if first is entry:
            continue
        cause = f"two entries have the label {entry.label!r}; give each its own `label`"
        if first.place == entry.place and first.swept == entry.swept:
            cause = f"the sweep gives {entry.label} twice"
        elif first.label != entry.label:
            cause = (
                f"{first.label!r} and {entry.label!r} would share one folder; write them out, "
                "each with a short `label` of its own"
            )
        problems.add((*entry.place, "label") if entry.labelled else entry.place, cause)
