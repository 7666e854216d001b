"""In words: the stored entries that a config no longer has."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from stdfsim.settings import shown
from stdfsim.study.config.study import KINDS
from stdfsim.study.store.manifest import Manifest


def changes(old: Manifest, new: Manifest, new_ids: dict[str, str]) -> list[str]:
    """Empty if the new config only adds, reorders or relabels. `new_ids` is `newly_tracked`'s."""
    found = (line for kind in KINDS for line in _of_entries(kind, old, new, new_ids))
    lines = list(dict.fromkeys(found))
    gone = [n for n in old.config.get("n", ()) if n not in new.config.get("n", (n,))]
    return lines + [f"n: {n} is gone" for n in gone]


def newly_tracked(old: Manifest, new: Manifest) -> dict[str, str]:
    """For each entry that has only gained a `version` or watched files: its new id, by its old."""
    found = {}
    for kind in KINDS:
        before, after = ({e.id: e.definition for e in m.entries[kind].values()} for m in (old, new))
        added = [name for name in after if name not in before]
        for was in (name for name in before if name not in after):
            if now := next((a for a in added if _only_gains(before[was], after[a])), None):
                found[was] = now
                added.remove(now)
    return found


def _only_gains(old: dict[str, Any], new: dict[str, Any]) -> bool:
    if any(old.get(key) != new.get(key) for key in {*old, *new} - {"code", "estimand"}):
        return False
    before, after = old.get("code", {}), new.get("code", {})
    gained = after.keys() - before.keys()
    if "version" in gained:  # the digests are gone, and only watched files can be compared
        before = {file: before[file] for file in before if file in after}
    estimands = old.get("estimand", {}), new.get("estimand", {})
    return (
        before.items() <= after.items()
        and not any(file.lower().endswith((".py", ".r")) for file in gained)
        and (estimands[0] == estimands[1] or _only_gains(*estimands))
    )


def _of_entries(kind: str, old: Manifest, new: Manifest, new_ids: dict[str, str]) -> Iterator[str]:
    before, after = old.entries[kind], new.entries[kind]
    ids = {label: new_ids.get(entry.id, entry.id) for label, entry in before.items()}
    staying = {entry.id for entry in after.values()} & {*ids.values()}
    gone = [label for label in before if ids[label] not in staying]
    added = [label for label, entry in after.items() if entry.id not in staying]
    successors = {label: label for label in gone if label in added}
    old_specs, new_specs = old.specs(kind), new.specs(kind)
    for label in gone:
        if label not in successors:  # a default label changes with the settings that it shows
            family = _family(old_specs[label])
            heirs = (a for a in added if _family(new_specs[a]) == family)
            if heir := next((a for a in heirs if a not in successors.values()), None):
                successors[label] = heir
        name = "data" if kind == "models" and "data" in old.config else f"{kind}[{label}]"
        if (heir := successors.get(label)) is None:
            yield f"{name}: is gone"
            continue
        found = [
            *_of_settings(name, old_specs[label], new_specs[heir]),
            *_of_code(name, before[label].definition, after[heir].definition, old),
            *_of_estimand(before[label].definition, after[heir].definition, old, new),
        ]
        yield from found or [f"{name}: its contents have changed"]


def _of_estimand(
    before: dict[str, Any], after: dict[str, Any], old: Manifest, new: Manifest
) -> Iterator[str]:
    """From the definitions of a metric, which hold the estimand unless it is L."""
    if before.get("estimand") != after.get("estimand"):
        was, now = (manifest.config.get("estimand", "stdf") for manifest in (old, new))
        if was != now:
            yield f"estimand: was {shown(was)}, now {shown(now)}"
        else:
            yield from _of_code("estimand", before["estimand"], after["estimand"], old)


def _family(spec: dict[str, Any]) -> Any:
    return spec.get("name"), spec.get("function")


def _of_settings(name: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in ("name", "function"):
            if key in old and old[key] != new.get(key):
                yield f"{name}: was {old[key]}, now {new.get('name') or new.get('function')}"
                return
        for key in old | new:
            yield from _of_settings(f"{name}.{key}", old.get(key), new.get(key))
    elif repr(old) != repr(new):
        was, now = (repr(value) if isinstance(value, str) else shown(value) for value in (old, new))
        yield f"{name}: was {was}, now {now}"


def _of_code(
    name: str, old: dict[str, Any], new: dict[str, Any], stored: Manifest
) -> Iterator[str]:
    before, after = old.get("code"), new.get("code")
    # A `version` stands in for the code, and is told with the settings.
    if before and after and ("version" in before) == ("version" in after):
        files = [file for file in before | after if before.get(file) != after.get(file)]
        edited = [file for file in files if file in before and file in after]
        if files := [file for file in edited or files if file != "version"]:
            is_code = all(PurePath(file).suffix.lower() in ("", ".py", ".r") for file in files)
            subject = "the code of " * is_code + ", ".join(files)
            yield f"{name}: {subject} has changed{stored.note_on_code}"
