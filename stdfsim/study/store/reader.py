"""A folder of results, for reading. Nothing here writes to it."""

import json
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from stdfsim.errors import InputError
from stdfsim.study.config.study import Condition, folder_name
from stdfsim.study.store.files import Plan
from stdfsim.study.store.format1 import Manifest1
from stdfsim.study.store.manifest import FORMAT_VERSION, MANIFEST, Manifest
from stdfsim.study.store.parts import (
    REMEDY,
    Part,
    Runs,
    VanishedError,
    hash_in,
    indices,
    list_parts,
)

_FORMATS: dict[int, type[Manifest]] = {1: Manifest1, FORMAT_VERSION: Manifest}

T = TypeVar("T")


class Failure(NamedTuple):
    condition: Condition
    replicate: int
    estimator: str
    error: str


class Files:
    """A study's files as they will be once a replacement that is under way is finished."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._plan = folder, Plan.read(folder)

    def manifest(self) -> Manifest | None:
        for path in (self._plan.source(self.folder / MANIFEST), self.folder / MANIFEST):
            if path.is_file():
                try:
                    return _read_manifest(path)
                except FileNotFoundError:  # it has just been moved into place
                    continue
        return None

    def is_going(self, path: Path) -> bool:
        return path in self._plan.removed

    def parts(self, table: str) -> list[Part]:
        folder, plan = self.folder / table, self._plan
        paths = {*list_parts(folder), *(path for path in plan.staged if path.parent == folder)}
        return [
            _part(plan.source(path), hash_in(path.name)) for path in sorted(paths - plan.removed)
        ]


def _read_manifest(path: Path) -> Manifest:
    try:
        content = json.loads(path.read_bytes())
        if (found := content["format_version"]) <= FORMAT_VERSION:
            return _FORMATS[found].decode(content)
    except FileNotFoundError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: damaged, edited by hand, or not written by stdfsim. Restore it, or move it "
            "away and run the study again, which writes a new one and keeps the stored rows."
        ) from None
    raise InputError(f"{path}: format {found} needs a later stdfsim; upgrade it")


def _part(path: Path, hash: str | None) -> Part:
    try:
        status = path.stat()
    except FileNotFoundError:
        return Part(path, hash=hash)
    return _known_part(
        path,
        hash,
        path.absolute(),
        status.st_ino,
        status.st_size,
        status.st_mtime_ns,
        status.st_ctime_ns,
    )


@lru_cache(maxsize=50_000)
def _known_part(path: Path, hash: str | None, *version: object) -> Part:
    """A run looks at each part several times, and a part remembers what it holds."""
    return Part(path, hash=hash)


def rereading(read: Callable[[], T]) -> T:
    """Call a function that opens a study, and again if a run merges parts under it."""
    for _ in range(10):
        try:
            return read()
        except VanishedError:
            time.sleep(0.3)
    return read()


@dataclass(frozen=True)
class StoredStudy:
    folder: Path
    manifest: Manifest
    files: Files

    @classmethod
    def open(cls, folder: Path) -> "StoredStudy":
        if (manifest := (files := Files(folder)).manifest()) is None:
            inside = ", ".join(str(path.parent) for path in sorted(folder.glob(f"*/{MANIFEST}")))
            hint = f"name one of {inside}" if inside else "`stdfsim run CONFIG` makes one"
            raise InputError(f"{folder}: not a study's folder, as it has no {MANIFEST}; {hint}")
        return cls(folder, manifest, files)

    @property
    def name(self) -> str:
        return self.manifest.config["name"]

    @property
    def replicates(self) -> int:
        """How many are wanted for each cell."""
        return self.manifest.config["replicates"]

    @property
    def metrics(self) -> dict[str, dict]:
        """Each metric's name and settings, by label."""
        return {entry["label"]: entry for entry in self.manifest.config["metrics"]}

    def by_condition(self, metric: str) -> dict[int, list[Part]]:
        """The parts of each condition that has any, in the config's order."""
        return self._parts[metric]

    @cached_property
    def _parts(self) -> dict[str, dict[int, list[Part]]]:
        listed = {metric: self.files.parts(folder_name(metric)) for metric in self.metrics}
        found = {}
        for metric, parts in listed.items():
            groups = defaultdict(list)
            for part in (self.manifest.part(each, metric) for each in parts):
                groups[self._condition(part, metric)].append(part)
            found[metric] = dict(sorted(groups.items()))
        return found

    def _condition(self, part: Part, metric: str) -> int:
        manifest, stamp = self.manifest, part.stamp
        if stamp and (place := manifest.place(stamp)):
            wanted = manifest.stamp(metric, place[1])
            if stamp[:-1] == wanted[:-1] and stamp.estimators.items() <= wanted.estimators.items():
                return place[1]
        if stamp and stamp.seed != (seed := manifest.config["seed"]):
            raise InputError(
                f"{part.path}: this part comes from another config, with the seed {stamp.seed}. "
                f"If {MANIFEST}, which has {seed}, was edited by hand, restore it. If not: {REMEDY}"
            )
        raise foreign(part)

    def estimators(self, metric: str) -> list[str]:
        """Those that the metric records."""
        return list(self.manifest.entries["metrics"][metric].records)

    def count_stored(self, metric: str, condition: int) -> np.ndarray:
        """For each replicate, how many estimators hold it. None may hold it twice."""
        parts = self.by_condition(metric).get(condition, [])
        # A part may be copied from a folder that was run further.
        last = max((held[-1] for part in parts for held in part.held.values()), default=0)
        counts = np.zeros(max(self.replicates, last + 1), np.int16)
        for estimator in self.estimators(metric):
            stored = np.zeros(len(counts), bool)
            for part in parts:
                held = indices(part.held.get(estimator, range(0)))
                if stored[held].any():
                    raise InputError(
                        f"{part.path}: this part repeats replicates of another, as when runs that "
                        "overlap are copied together. Run the study again, which drops the repeats."
                    )
                stored[held] = True
            counts += stored
        return counts

    def progress(self) -> tuple[int, int]:
        """The replicates that every cell holds, and those wanted, over all conditions."""
        conditions = range(len(self.manifest.conditions))
        held = 0
        for condition in conditions:
            whole = np.ones(self.replicates, bool)
            for metric in self.metrics:
                wanted = len(self.estimators(metric))
                whole &= self.count_stored(metric, condition)[: self.replicates] == wanted
            held += int(whole.sum())
        return held, self.replicates * len(conditions)

    def failures(self) -> tuple[int, Failure | None]:
        """The number of replicates with a stored error, and the first of them."""
        failed, firsts = defaultdict(list), []
        for metric in self.metrics:
            for condition, parts in self.by_condition(metric).items():
                for part in parts:
                    for estimator, replicates in part.failed.items():
                        failed[condition].append(indices(replicates))
                        firsts.append((condition, int(replicates[0]), estimator, part))
        if not firsts:
            return 0, None
        condition, replicate, estimator, part = min(firsts, key=lambda first: first[:2])
        runs = Runs.of(table := part.read(["replicate", "estimator", "error"]))
        its = (runs.replicate == replicate) & (runs.estimator == runs.labels.index(estimator))
        error = table["error"][int(runs.start[its][0])].as_py()
        count = sum(len(np.unique(np.concatenate(found))) for found in failed.values())
        return count, Failure(self.manifest.conditions[condition], replicate, estimator, error)


def foreign(part: Part) -> InputError:
    return InputError(f"{part.path}: this part comes from another config. {REMEDY}")
