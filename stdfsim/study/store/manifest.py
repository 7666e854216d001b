"""manifest.json: what a folder of results holds. Reading it runs none of the user's code."""

import json
import platform
from functools import cached_property
from importlib.metadata import version
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

import stdfsim
from stdfsim.limits import MAX_REPLICATES
from stdfsim.study.config.schema import REGISTRIES
from stdfsim.study.config.study import KINDS, Condition, Study, identities
from stdfsim.study.identity import canonical, digest
from stdfsim.study.store.parts import Part, Stamp

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
_OWN = "own-"


class Defined(BaseModel):
    """An entry of the config. Parts know it by its id, whatever its label and position."""

    model_config = ConfigDict(defer_build=True)

    id: str
    definition: dict[str, Any]
    records: dict[str, str] = {}  # of a metric: the ids of its estimators, by label


class Manifest(BaseModel):
    """Of the present format. That of an earlier one is a subclass."""

    model_config = ConfigDict(defer_build=True)
    note_on_code: ClassVar[str] = ""  # said after a change to users' code

    format_version: int
    config: dict[str, Any]
    versions: dict[str, str]
    entries: dict[str, dict[str, Defined]]  # for each of KINDS, by label
    conditions: list[Condition]

    @classmethod
    def of(cls, study: Study) -> "Manifest":
        """Without the versions of libraries, which are slow to find."""
        entries = {
            kind: {
                label: Defined(id=name, definition=study.definitions[kind][label])
                for label, name in identities(study.definitions[kind]).items()
            }
            for kind in KINDS
        }
        for metric, entry in entries["metrics"].items():
            recorded = study.recorded(metric)
            own = [
                label for label in recorded if recorded[label] is not study.estimators.get(label)
            ]
            entry.records = {
                label: own_id(own.index(label)) if label in own else entries["estimators"][label].id
                for label in recorded
            }
        return cls(
            format_version=FORMAT_VERSION,
            config=study.config,
            versions={},
            entries=entries,
            conditions=list(study.conditions),
        )

    @classmethod
    def decode(cls, content: dict[str, Any]) -> "Manifest":
        """Raises ValueError, LookupError or TypeError for what no run has written."""
        # Release 0.2 wrote no checksum, so the parts of the manifest are also compared.
        if "checksum" in content and content["checksum"] != _checksum(content):
            raise ValueError("its checksum does not match")
        manifest = cls.model_validate(content)
        if not manifest._is_consistent():
            raise ValueError("it contradicts itself")
        if "checksum" not in content and not manifest._follows_its_config():
            raise ValueError("a setting is not that of its rows")
        return manifest

    def _is_consistent(self) -> bool:
        config, entries = self.config, self.entries
        types = {"name": str, "description": str, "replicates": int, "seed": int}
        pairs = [(model, n) for model, n, _ in self.conditions]
        sizes = [pairs[0][1]] if "data" in config else config["n"]
        of_study = {label: entry.id for label, entry in entries["estimators"].items()}
        return (
            all(type(config[key]) is kind for key, kind in types.items())
            and 1 <= config["replicates"] <= MAX_REPLICATES
            and all(list(self.specs(kind)) == list(entries[kind]) != [] for kind in KINDS)
            and all(
                isinstance(spec.get("name", spec.get("function")), str)
                for kind in KINDS
                for spec in config.get(kind, ())
            )
            and pairs == [(model, n) for model in entries["models"] for n in sizes]
            and all(
                name == of_study.get(label) or name.startswith(_OWN)
                for metric in entries["metrics"].values()
                for label, name in metric.records.items()
            )
        )

    def _follows_its_config(self) -> bool:
        """Whether each entry's id comes from its definition, and that from its settings."""
        for kind, registry in zip(KINDS, REGISTRIES, strict=True):
            entries = self.entries[kind]
            ids = identities({label: entry.definition for label, entry in entries.items()})
            for label, spec in self.specs(kind).items():
                defined = entries[label].definition
                if "function" in spec:
                    same = spec == {"function": spec["function"], **defined["settings"]}
                elif "data" in defined or spec["name"] == "population":  # known by a digest
                    same = True
                else:  # a definition may hold more than settings, such as a digest of weights
                    settings = {key: defined[key] for key in defined if key in spec}
                    same = canonical(registry.build(spec).spec(defaults=False)) == settings
                if not same or entries[label].id != ids[label]:
                    return False
        return "estimand" not in self.config

    def specs(self, kind: str) -> dict[str, dict[str, Any]]:
        """The settings of the config's entries of one of KINDS, by label."""
        config = self.config
        specs = [config["data"]] if kind == "models" and "data" in config else config[kind]
        return {spec["label"]: {k: spec[k] for k in spec if k != "label"} for spec in specs}

    def against(self, study: Study) -> "Manifest":
        """With ids that can be compared with those of the study's own manifest."""
        return self

    @property
    def false_intervals(self) -> frozenset[str]:
        """The estimators whose stored intervals are not their own, and are read as null."""
        return frozenset()

    def part(self, part: Part, metric: str) -> Part:
        """A file in the metric's folder, as a part of the present format."""
        return part

    def stamp(self, metric: str, condition: int) -> Stamp:
        """For the rows of all of the metric's estimators."""
        model, n, _ = self.conditions[condition]
        of_metric, of_model = self.entries["metrics"][metric], self.entries["models"][model]
        return Stamp(self.config["seed"], of_metric.id, of_model.id, model, n, of_metric.records)

    def place(self, stamp: Stamp) -> tuple[str, int] | None:
        """The metric's label and the condition's position, if such rows belong to this study."""
        metric = self._metrics.get(stamp.metric)
        condition = self._positions.get((stamp.model, stamp.n))
        if stamp.seed != self.config["seed"] or metric is None or condition is None:
            return None
        return metric, condition

    @cached_property
    def _metrics(self) -> dict[str, str]:
        return {entry.id: label for label, entry in self.entries["metrics"].items()}

    @cached_property
    def _positions(self) -> dict[tuple[str, int], int]:
        models = self.entries["models"]
        return {(models[model].id, n): i for i, (model, n, _) in enumerate(self.conditions)}

    def encode(self) -> bytes:
        # As it will be read, with text for the keys of a user's settings.
        content = json.loads(json.dumps(self.model_dump()))
        content |= {"versions": self.versions or _versions(), "checksum": _checksum(content)}
        return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def own_id(position: int) -> str:
    """Of an estimator that a metric brings, and that the metric's definition so defines."""
    return f"{_OWN}{position}"


def _checksum(content: dict[str, Any]) -> str:
    """Of all that bears on what the rows mean."""
    config = {**content["config"], "name": None, "description": None}
    return digest([config, content["entries"], content["conditions"]])[:16]


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "pyarrow")}
    return {"stdfsim": stdfsim.__version__, "python": platform.python_version()} | libraries
