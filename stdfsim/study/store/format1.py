"""A study of format 1 in the terms of format 2, so that a run can migrate it and go on."""

import os
from contextlib import suppress
from typing import Any

from stdfsim.errors import InputError
from stdfsim.registry import Registry
from stdfsim.study.config.schema import REGISTRIES
from stdfsim.study.config.study import KINDS, Study, identities
from stdfsim.study.identity import canonical
from stdfsim.study.store.manifest import Defined, Manifest, Manifest1, own_id
from stdfsim.study.user_code.components import UserComponent

# The metrics of format 1 that ignore the study's estimators, and the ones that they bring.
_OWN = {"rho": ["rho_hat", "rho_pooled"], "m_l1": ["m_ratio"]}


def as_format2(old: Manifest1, study: Study) -> Manifest:
    """Format 1 knows users' code by one file's bytes. If `study` has those, it is the same code."""
    entries = {}
    for kind, registry in zip(KINDS, REGISTRIES, strict=True):
        definitions = {
            spec["label"]: _definition(spec, registry, old.sources, getattr(study, kind))
            for spec in old.config.get(kind, ())
        }
        if kind == "models" and (data := old.config.get("data")):
            definitions[data["label"]] = {"data": old.sources[data["file"] or data["dataset"]]}
        entries[kind] = {
            label: Defined(id=name, definition=definitions[label])
            for label, name in identities(definitions).items()
        }
    of_study = {label: entry.id for label, entry in entries["estimators"].items()}
    for metric in entries["metrics"].values():
        own = _OWN.get(metric.definition["name"], ())
        metric.records = {label: own_id(i) for i, label in enumerate(own)} or of_study
    return Manifest(
        format_version=1,
        config=old.config,
        versions=old.versions,
        entries=entries,
        conditions=old.conditions,
    )


def false_intervals(old: Manifest1) -> frozenset[str]:
    """Users' estimators, for which format 1 stored our interval, stretched to reach them."""
    return frozenset(spec["label"] for spec in old.config["estimators"] if "function" in spec)


def _definition(
    spec: dict[str, Any], registry: Registry[Any], sources: dict[str, str], current: dict[str, Any]
) -> dict[str, Any]:
    settings = {key: value for key, value in spec.items() if key != "label"}
    if "function" not in settings:
        with suppress(InputError):
            return canonical(registry.build(settings).definition())
        return settings
    reference = settings.pop("function")
    where = reference.rpartition(":")[0]
    stored = {"function": reference, "settings": settings, "code": {where: sources.get(where)}}
    for component in current.values():
        if isinstance(component, UserComponent):
            function = component.function
            same = os.path.normpath(function.reference) == os.path.normpath(reference)
            if same and function.file_digest() == sources.get(where):
                identity = reference if registry.kind == "model" else function.plain_reference
                return stored | {"function": identity, "code": function.digests}
    return stored
