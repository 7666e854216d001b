"""Format 1, of release 0.1. Its manifest and parts are made to look like those of format 2.

A part of format 1 knows only the fingerprint of its whole config, and its condition's position
there. The first run writes each part again, as it would for a new label.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.errors import InputError
from stdfsim.registry import Registry
from stdfsim.study.config.schema import REGISTRIES
from stdfsim.study.config.study import FREE_KEYS, KINDS, Condition, Study, identities
from stdfsim.study.identity import canonical, digest
from stdfsim.study.store.manifest import MANIFEST, Defined, Manifest, own_id
from stdfsim.study.store.parts import NAME, Part, Stamp, damaged
from stdfsim.study.user_code.components import UserComponent

_FINGERPRINT = b"stdfsim.study"
# The metrics that ignore the study's estimators, and the ones that they bring.
_OWN = {"rho": ["rho_hat", "rho_pooled"], "m_l1": ["m_ratio"]}
_ERRORS = ["estimate", "truth", "abs_error", "sq_error"]
_INTERVAL = ["lower", "upper", "covered", "width"]
_COLUMNS = {
    **dict.fromkeys(["point", "rho"], ("x", *_ERRORS)),
    **dict.fromkeys(["failure_known", "failure_gpd"], _ERRORS),
    **dict.fromkeys(["l1", "q_l1", "m_l1"], ("l1_error",)),
    "pickands": ("t", *_ERRORS),
    "q_curve": ("angle", *_ERRORS),
    "coverage": ("x", "estimate", "truth", *_INTERVAL),
}


class Manifest1(Manifest):
    note_on_code: ClassVar[str] = (
        ". Format 1 knows it only by its bytes, so even a comment counts: "
        "run the study once with the file as it was"
    )

    sources: dict[str, str]
    fingerprint: str

    @classmethod
    def decode(cls, content: dict[str, Any]) -> Manifest:
        config, sources = content["config"], content["sources"]
        fixed = {key: value for key, value in config.items() if key not in FREE_KEYS}
        if digest([fixed, sources]) != content["fingerprint"]:
            raise ValueError("its fingerprint does not match")
        conditions = [Condition(cell["model"], cell["n"], cell["d"]) for cell in content["cells"]]
        return super().decode(
            content | {"entries": _entries(config, sources, None), "conditions": conditions}
        )

    def _follows_its_config(self) -> bool:
        return True  # its fingerprint has shown that

    def against(self, study: Study) -> Manifest:
        entries = _entries(self.config, self.sources, study)
        fields: dict[str, Any] = {name: getattr(self, name) for name in type(self).model_fields}
        return Manifest1.model_validate(fields | {"entries": entries})

    @property
    def false_intervals(self) -> frozenset[str]:
        """For users' estimators it stored our interval, stretched to reach their estimate."""
        return frozenset(spec["label"] for spec in self.config["estimators"] if "function" in spec)

    def part(self, part: Part, metric: str) -> Part:
        name = NAME.fullmatch(part.path.name)
        ours = part.notes.get(_FINGERPRINT) == self.fingerprint.encode()
        if not (ours and name and int(name[1]) < len(self.conditions)):
            return part
        own = _COLUMNS[self.entries["metrics"][metric].definition["name"]]
        if part.columns != ["model", "n", "replicate", "estimator", "k", *own, "error"]:
            raise damaged(part.path, "it has other columns than its metric")
        return _Part1(part.path, self.stamp(metric, int(name[1])), self.false_intervals)


@dataclass(eq=False, init=False)
class _Part1(Part):
    outdated = True

    def __init__(self, path: Path, stamp: Stamp, false_intervals: frozenset[str]) -> None:
        super().__init__(path)
        self.stamp, self._false = stamp, pa.array(sorted(false_intervals), pa.string())

    def read(self, columns: Sequence[str] | None = None) -> pa.Table:
        """With null for the false intervals."""
        table = super().read(columns)
        if any(column.type in (pa.float32(), pa.int32()) for column in table.schema):
            raise damaged(self.path, "a column is of another type")  # there is no hash to tell
        for name in set(_INTERVAL) & set(table.column_names):
            false = pc.is_in(super().read(["estimator"])["estimator"], self._false)
            position = table.column_names.index(name)
            table = table.set_column(position, name, pc.if_else(false, None, table[name]))
        return table


def require_placeable(part: Part) -> None:
    """Of a part in a folder that has no manifest."""
    if _FINGERPRINT in part.notes:
        raise InputError(
            f"{part.path}: a part of format 1 cannot be placed without its {MANIFEST}. Restore "
            "that, or run the study once with stdfsim 0.1, which writes it again."
        )


def _entries(
    config: dict[str, Any], sources: dict[str, str], study: Study | None
) -> dict[str, dict[str, Defined]]:
    """With a study, in the terms in which that defines its own."""
    entries = {}
    for kind, registry in zip(KINDS, REGISTRIES, strict=True):
        definitions = {}
        for spec in config.get(kind, ()):
            settings = {key: value for key, value in spec.items() if key != "label"}
            if study:
                settings = _definition(settings, registry, sources, getattr(study, kind))
            definitions[spec["label"]] = settings
        if kind == "models" and (data := config.get("data")):
            definitions[data["label"]] = {"data": sources[data["file"] or data["dataset"]]}
        entries[kind] = {
            label: Defined(id=name, definition=definitions[label])
            for label, name in identities(definitions).items()
        }
    of_study = {label: entry.id for label, entry in entries["estimators"].items()}
    for metric in entries["metrics"].values():
        own = _OWN.get(metric.definition["name"], ())
        metric.records = {label: own_id(i) for i, label in enumerate(own)} or of_study
    return entries


def _definition(
    settings: dict[str, Any], registry: Registry[Any], sources: dict[str, str], now: dict[str, Any]
) -> dict[str, Any]:
    """Users' code is known by one file's bytes. If the study has those, it is the same code."""
    if "function" not in settings:
        with suppress(InputError):
            return canonical(registry.build(settings).definition())
        return settings
    reference = settings.pop("function")
    where = reference.rpartition(":")[0]
    stored = {"function": reference, "settings": settings, "code": {where: sources.get(where)}}
    for component in now.values():
        if isinstance(component, UserComponent):
            function = component.function
            same = os.path.normpath(function.reference) == os.path.normpath(reference)
            if same and function.file_digest() == sources.get(where):
                identity = reference if registry.kind == "model" else function.plain_reference
                return stored | {"function": identity, "code": function.digests}
    return stored
