"""A folder of results, for reading."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from stdfsim.arrays import Mask
from stdfsim.config.study import folder_name
from stdfsim.errors import InputError
from stdfsim.store.manifest import MANIFEST, Manifest
from stdfsim.store.parts import Part, list_parts, reading

_BATCH_ROWS = 500_000


class Failure(NamedTuple):
    cell: int
    replicate: int
    estimator: str
    error: str


@dataclass(frozen=True)
class StoredStudy:
    folder: Path
    manifest: Manifest

    @classmethod
    def open(cls, folder: Path) -> "StoredStudy":
        if not (folder / MANIFEST).is_file():
            inside = ", ".join(str(path.parent) for path in sorted(folder.glob(f"*/{MANIFEST}")))
            hint = f"name one of {inside}" if inside else "`stdfsim run CONFIG` makes one"
            raise InputError(f"{folder}: not a study's folder, as it has no {MANIFEST}; {hint}")
        return cls(folder, Manifest.read(folder))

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

    def parts(self, metric: str, cell: int | None = None) -> list[Part]:
        parts = list_parts(self.folder / folder_name(metric))
        return [part for part in parts if cell in (None, part.cell)]

    def batches(self, part: Part, columns: list[str] | None = None) -> Iterator[pa.RecordBatch]:
        """A part's rows, a bounded number at a time. Text columns are dictionaries."""
        with reading(part.path, self.manifest.fingerprint) as file:
            yield from file.iter_batches(_BATCH_ROWS, columns=columns, use_threads=False)

    def stored_replicates(self, metric: str) -> Mask:
        """Which replicates are there, as (cells, replicates). None may be there twice."""
        stored = np.zeros((len(self.manifest.cells), self.replicates), bool)
        for part in self.parts(metric):
            held = np.unique(np.concatenate([_runs(b) for b in self.batches(part, ["replicate"])]))
            if held[-1] >= stored.shape[1]:  # copied from a folder that was run further
                stored = np.pad(stored, [(0, 0), (0, held[-1] + 1 - stored.shape[1])])
            if part.cell >= len(stored) or stored[part.cell, held].any():
                raise InputError(
                    f"{part.path}: this part repeats replicates of another, as when runs that "
                    "overlap are copied together. Delete it and run the study again."
                )
            stored[part.cell, held] = True
        return stored

    def progress(self) -> tuple[int, int]:
        """The replicates that every metric holds, and those wanted, over all cells."""
        held = min(int(self.stored_replicates(metric).sum()) for metric in self.metrics)
        return held, self.replicates * len(self.manifest.cells)

    def failures(self) -> tuple[int, Failure | None]:
        """The number of replicates with a stored error, and the first of them."""
        failed: dict[int, np.ndarray] = {}
        first = None
        for part in (part for metric in self.metrics for part in self.parts(metric)):
            with reading(part.path, self.manifest.fingerprint) as file:
                if not _has_errors(file.metadata):
                    continue
            for batch in self.batches(part, ["replicate", "estimator", "error"]):
                if len(rows := batch.drop_null()):
                    failed[part.cell] = np.union1d(failed.get(part.cell, []), _runs(rows))
                    found = Failure(part.cell, **rows.slice(0, 1).to_pylist()[0])
                    first = min(first or found, found, key=lambda failure: failure[:2])
        return sum(map(len, failed.values())), first


def _runs(batch: pa.RecordBatch) -> np.ndarray:
    """The replicate of each run of rows."""
    replicates = np.from_dlpack(batch["replicate"])
    return replicates[np.flatnonzero(np.diff(replicates, prepend=-1))]


def _has_errors(metadata: pq.FileMetaData) -> bool:
    column = metadata.schema.names.index("error")
    groups = (metadata.row_group(i) for i in range(metadata.num_row_groups))
    return any(group.column(column).statistics.null_count < group.num_rows for group in groups)
