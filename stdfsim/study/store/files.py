"""Changing a study's files so that a kill at any point loses nothing and doubles nothing.

One file appears whole by a rename. Several change through a *replacement*: the new files are
written out of sight, then a plan of what goes and what comes. Before the plan exists nothing has
happened. Once it does, readers see the folder as planned, and the next run carries it out.
"""

import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stdfsim.errors import InputError

WORK = ".work"
_STAGE, _PLAN = f"{WORK}/stage", "plan.json"


def write_whole(path: Path, content: bytes, draft: Path) -> None:
    _write(draft, content)
    draft.replace(path)


class Plan(NamedTuple):
    removed: set[Path]
    staged: dict[Path, Path]  # for each file that comes, where it waits

    @classmethod
    def read(cls, folder: Path) -> "Plan":
        """An empty one, unless a replacement is under way or was cut short."""
        path = folder / _STAGE / _PLAN
        try:
            removed, added = json.loads(path.read_bytes())
            if any(
                Path(name).is_absolute() or ".." in Path(name).parts for name in removed + added
            ):
                raise ValueError
        except (FileNotFoundError, NotADirectoryError):
            return cls(set(), {})
        except (ValueError, TypeError):
            raise InputError(f"{path}: damaged. Delete it and run the study again.") from None
        staged = {folder / name: folder / _STAGE / str(i) for i, name in enumerate(added)}
        return cls({folder / name for name in removed}, staged)

    def source(self, path: Path) -> Path:
        """Where the file that belongs at this path is now."""
        waiting = self.staged.get(path)
        return waiting if waiting and waiting.exists() else path


class Replacement:
    """Use it under the gate, and after `finish_replacement`."""

    def __init__(self, folder: Path, confirm_lock: Callable[[], None]) -> None:
        self._confirm_lock = confirm_lock
        self._folder, self._stage = folder, folder / _STAGE
        self._removed: set[Path] = set()
        self._added: list[Path] = []

    def remove(self, path: Path) -> None:
        self._removed.add(path)

    def add(self, path: Path, content: bytes) -> None:
        self._confirm_lock()
        self._stage.mkdir(exist_ok=True)
        _write(self._stage / str(len(self._added)), content)
        self._added.append(path)

    def __enter__(self) -> "Replacement":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._confirm_lock()  # or else the stage is another run's
        if failure:
            shutil.rmtree(self._stage, ignore_errors=True)
        elif self._removed or self._added:
            lists = sorted(self._removed - set(self._added)), self._added
            names = [[path.relative_to(self._folder).as_posix() for path in to] for to in lists]
            self._stage.mkdir(exist_ok=True)
            write_whole(self._stage / _PLAN, json.dumps(names).encode(), self._stage / "draft")
            _sync_names(self._stage)
            finish_replacement(self._folder)


def finish_replacement(folder: Path) -> None:
    """Carry out a plan, or what is left of it. Old files go first, so that no row shows twice."""
    plan = Plan.read(folder)
    for path in plan.removed:
        path.unlink(missing_ok=True)
    for path, waiting in plan.staged.items():
        if waiting.exists():
            path.parent.mkdir(exist_ok=True)
            waiting.replace(path)
    for changed in {path.parent for path in (*plan.removed, *plan.staged)}:
        _sync_names(changed)
    (folder / _STAGE / _PLAN).unlink(missing_ok=True)
    shutil.rmtree(folder / _STAGE, ignore_errors=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _sync_names(folder: Path) -> None:
    """Against a loss of power. Not every system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
