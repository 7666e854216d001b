"""manifest.json: what a folder of results holds. Reading it runs none of the user's code."""

import json
import platform
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError, field_validator

import stdfsim
from stdfsim.config.study import FREE_KEYS, Study
from stdfsim.errors import InputError
from stdfsim.settings import shown

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


class ManifestCell(BaseModel):
    model: str
    n: int
    d: int


class Manifest(BaseModel):
    format_version: int
    config: dict[str, Any]
    sources: dict[str, str]
    fingerprint: str
    cells: list[ManifestCell]
    versions: dict[str, str]

    @field_validator("config")
    @classmethod
    def _whole(cls, config: dict[str, Any]) -> dict[str, Any]:
        for key, kind in {
            "name": str,
            "replicates": int,
            "estimators": list,
            "metrics": list,
        }.items():
            if not isinstance(config.get(key), kind):
                raise ValueError(f"{key} is missing")
        return config

    @classmethod
    def of(cls, study: Study) -> "Manifest":
        libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "pyarrow")}
        return cls(
            format_version=FORMAT_VERSION,
            config=study.config,
            sources=study.sources,
            fingerprint=study.fingerprint,
            cells=[ManifestCell(**cell._asdict()) for cell in study.cells],
            versions={"stdfsim": stdfsim.__version__, "python": platform.python_version()}
            | libraries,
        )

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        try:
            content = json.loads(path.read_bytes())
            found = content.get("format_version") if isinstance(content, dict) else None
            if isinstance(found, int) and found > FORMAT_VERSION:
                raise InputError(f"{path}: format {found} needs a later stdfsim; upgrade it")
            return cls.model_validate(content)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except (ValidationError, json.JSONDecodeError, UnicodeDecodeError):
            raise InputError(
                f"{path}: damaged, or not written by stdfsim. Move it away and run the study "
                "again, which writes a new one and keeps the stored rows."
            ) from None

    def encode(self) -> bytes:
        return (json.dumps(self.model_dump(), indent=2, ensure_ascii=False) + "\n").encode()

    def differences(self, study: Study) -> list[str]:
        """How the study differs from the stored one, key by key."""
        keys = [key for key in self.config | study.config if key not in FREE_KEYS]
        found = [
            line
            for key in keys
            for line in _differences(key, self.config.get(key), study.config.get(key))
        ]
        shared = self.sources.keys() & study.sources.keys()
        edited = [name for name in sorted(shared) if self.sources[name] != study.sources[name]]
        return found + [f"{name}: its contents have changed" for name in edited]


def _differences(key: str, old: Any, new: Any) -> Iterator[str]:
    if _labelled(old) and _labelled(new):
        old, new = ({entry["label"]: entry for entry in entries} for entries in (old, new))
        if list(old) != list(new):
            yield f"{key}: was {', '.join(old)}; now {', '.join(new)}"
        for label in filter(new.__contains__, old):
            yield from _differences(f"{key}[{label}]", old[label], new[label])
    elif isinstance(old, dict) and isinstance(new, dict):
        for inner in old | new:
            yield from _differences(f"{key}.{inner}", old.get(inner), new.get(inner))
    elif old != new:
        yield f"{key}: was {shown(old)}, now {shown(new)}"


def _labelled(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(v, dict) and "label" in v for v in value)
