"""manifest.json: what a folder of results holds. Reading it runs none of the user's code."""

import json
import platform
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

import stdfsim
from stdfsim.errors import InputError
from stdfsim.study.config.study import KINDS, Condition, Study, identities
from stdfsim.study.store.parts import Stamp

FORMAT_VERSION = 2
MANIFEST = "manifest.json"


class Defined(BaseModel):
    """An entry of the config. Parts know it by its id, whatever its label and position."""

    model_config = ConfigDict(defer_build=True)

    id: str
    definition: dict[str, Any]
    records: dict[str, str] = {}  # of a metric: the ids of its estimators, by label


class _Common(BaseModel):
    model_config = ConfigDict(defer_build=True)

    format_version: int
    config: dict[str, Any]
    versions: dict[str, str]

    @field_validator("config")
    @classmethod
    def _whole(cls, config: dict[str, Any]) -> dict[str, Any]:
        kinds = {"name": str, "replicates": int, "seed": int, "estimators": list, "metrics": list}
        for key, kind in kinds.items():
            if not isinstance(config.get(key), kind):
                raise ValueError(f"{key} is missing")
        return config


class Manifest1(_Common):
    """Of format 1, in which a part knows only its whole config and its position there."""

    sources: dict[str, str]
    fingerprint: str
    cells: list[dict[str, Any]]

    @cached_property
    def conditions(self) -> list[Condition]:
        return [Condition(cell["model"], cell["n"], cell["d"]) for cell in self.cells]


class Manifest(_Common):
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
        content = self.model_dump() | {"versions": self.versions or _versions()}
        return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def own_id(position: int) -> str:
    """Of an estimator that a metric brings, and that the metric's definition so defines."""
    return f"own-{position}"


def read_manifest(path: Path) -> Manifest | Manifest1:
    try:
        content = json.loads(path.read_bytes())
        found = content.get("format_version") if isinstance(content, dict) else None
        if isinstance(found, int) and found > FORMAT_VERSION:
            raise InputError(f"{path}: format {found} needs a later stdfsim; upgrade it")
        return (Manifest1 if found == 1 else Manifest).model_validate(content)
    except FileNotFoundError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValidationError, json.JSONDecodeError, UnicodeDecodeError):
        raise InputError(
            f"{path}: damaged, or not written by stdfsim. Move it away and run the study "
            "again, which writes a new one and keeps the stored rows. For a study of format 1, "
            "do that with stdfsim 0.1."
        ) from None


def _versions() -> dict[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "pyarrow")}
    return {"stdfsim": stdfsim.__version__, "python": platform.python_version()} | libraries
