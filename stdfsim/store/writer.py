"""A folder of results, for writing. Every file appears whole or not at all."""

import os
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from stdfsim.config.study import Study, folder_name
from stdfsim.errors import InputError
from stdfsim.store.locks import Shard, claim, gate
from stdfsim.store.manifest import MANIFEST, Manifest
from stdfsim.store.parts import decode, encode, list_parts, part_name
from stdfsim.store.reader import StoredStudy

# Smaller results are added to a part until it has this many rows, which keeps parts few.
PART_ROWS = 100_000
FLUSH_SECONDS = 2.0


class _Piece(NamedTuple):
    first: int
    content: bytes
    rows: int


def existing_results(study: Study, folder: Path, overwrite: bool) -> StoredStudy:
    """What the folder holds of this study, with the manifest that a run would write.

    Results of another config are refused, unless they are to be overwritten. Writes nothing.
    """
    manifest = Manifest.of(study)
    stored = Manifest.read(folder) if (folder / MANIFEST).exists() else None
    if stored is None or overwrite:
        return StoredStudy(folder, manifest)
    if differences := stored.differences(study):
        raise InputError(
            "\n  ".join([f"{folder} holds the results of a different config:", *differences])
            + "\nRestore the config, give the study another `name` or --out, "
            "or pass --overwrite to discard those results."
        )
    config = study.config | {"replicates": max(stored.config["replicates"], study.replicates)}
    return StoredStudy(folder, stored.model_copy(update={"config": config}))


class Store:
    def __init__(self, stored: StoredStudy, scratch: Path) -> None:
        self.stored = stored
        self.scratch = scratch
        self._waiting: dict[tuple[str, int], list[_Piece]] = defaultdict(list)
        # For each metric and cell, the first replicate and the rows of the part that may grow.
        self._growing: dict[tuple[str, int], tuple[int, int]] = {}
        self._flushed = time.monotonic()

    def add(self, cell: int, first: int, parts: dict[str, tuple[bytes, int]]) -> None:
        for metric, (content, rows) in parts.items():
            piece = _Piece(first, content, rows)
            if rows >= PART_ROWS:
                self._write(self._path(metric, cell, piece.first), content)
            else:
                self._waiting[metric, cell].append(piece)

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        self._flushed = time.monotonic()
        while self._waiting:
            key, pieces = self._waiting.popitem()
            pieces.sort()
            first, rows = self._growing.pop(key, (pieces[0].first, 0))
            path = self._path(*key, first)
            contents = [path.read_bytes()] if rows else []
            contents += [piece.content for piece in pieces]
            if len(contents) > 1:
                table = pa.concat_tables(map(decode, contents))
                contents = [encode(table, self.stored.manifest.fingerprint)]
            self._write(path, contents[0])
            if (rows := rows + sum(piece.rows for piece in pieces)) < PART_ROWS:
                self._growing[key] = first, rows

    def write_manifest(self) -> None:
        path, content = self.stored.folder / MANIFEST, self.stored.manifest.encode()
        if not path.exists() or path.read_bytes() != content:
            self._write(path, content)

    def _path(self, metric: str, cell: int, first: int) -> Path:
        return self.stored.folder / folder_name(metric) / part_name(cell, first)

    def _write(self, path: Path, content: bytes) -> None:
        draft = self.scratch / "draft"
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)


@contextmanager
def open_store(study: Study, folder: Path, shard: Shard, overwrite: bool) -> Iterator[Store]:
    work = folder / ".work"
    scratch = work / shard.name
    work.mkdir(parents=True, exist_ok=True)
    with claim(work, shard):
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(exist_ok=True)
        try:
            with gate(work):
                store = Store(existing_results(study, folder, overwrite), scratch)
                if overwrite:
                    _remove_parts(folder)
                for metric in study.metrics:
                    (folder / folder_name(metric)).mkdir(exist_ok=True)
                store.write_manifest()
            yield store
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _remove_parts(folder: Path) -> None:
    """Remove our parts, and the folders that this leaves empty. The user's files stay."""
    for table in filter(Path.is_dir, list(folder.iterdir())):
        if parts := list_parts(table):
            for part in parts:
                part.path.unlink()
            with suppress(OSError):
                table.rmdir()
