"""One metric's stored rows for one model and n, as matrices of replicates by estimates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from stdfsim.arrays import Floats, Ints
from stdfsim.errors import InputError
from stdfsim.store.parts import Part
from stdfsim.store.reader import StoredStudy

KEYS = ("x", "t", "angle")


@dataclass(frozen=True)
class CellTable:
    """Every replicate has the same rows in the same order, so no grouping is needed."""

    stored: StoredStudy
    metric: str
    model: str
    n: int
    parts: tuple[Part, ...]

    @cached_property
    def _first_replicate(self) -> pa.Table:
        batches: list[pa.RecordBatch] = []
        for batch in self.stored.batches(self.parts[0]):
            replicate = batch["replicate"].to_numpy()
            first = batches[0]["replicate"][0].as_py() if batches else replicate[0]
            batches.append(batch.slice(0, int((replicate == first).sum())))
            if replicate[-1] != first:
                break
        return pa.Table.from_batches(batches)

    @property
    def columns(self) -> list[str]:
        return self._first_replicate.column_names

    @cached_property
    def layout(self) -> pd.DataFrame:
        """What each column of a matrix holds: its estimator, k, and x, t or angle."""
        names = [name for name in self.columns if name in ("estimator", "k", *KEYS)]
        frame = self._first_replicate.select(names).to_pandas()
        return frame.astype({name: str for name in ("estimator", "x") if name in names})

    def blocks(self, columns: Sequence[str]) -> Iterator[dict[str, Floats]]:
        """Some replicates at a time, each column as (replicates, len(layout)).

        A null is NaN, and `error` is 1 where there is one and 0 elsewhere.
        """
        width = len(self.layout)
        for part in self.parts:
            rest = {name: np.empty(0) for name in columns}
            for batch in self.stored.batches(part, list(columns)):
                flat = {
                    name: np.concatenate([rest[name], _floats(batch, name)]) for name in columns
                }
                whole = len(flat[columns[0]]) // width * width
                rest = {name: values[whole:] for name, values in flat.items()}
                if whole:
                    yield {name: values[:whole].reshape(-1, width) for name, values in flat.items()}
            if len(rest[columns[0]]):
                raise InputError(
                    f"{part.path}: rows are missing. Delete it and run the study again."
                )

    def matrix(self, column: str, rows: Ints, most: int) -> pd.DataFrame:
        """These rows of the layout as columns, for at most so many of the first replicates."""
        indices, values = np.empty(0), np.empty((0, len(rows)))
        for block in self.blocks(["replicate", column]):
            indices = np.concatenate([indices, block["replicate"][:, 0]])
            first = np.argsort(indices, kind="stable")[:most]
            indices, values = indices[first], np.vstack([values, block[column][:, rows]])[first]
        return pd.DataFrame(values, indices.astype(int))


def cell_tables(stored: StoredStudy, metric: str) -> list[CellTable]:
    """Those that have any rows, in the config's order."""
    stored.stored_replicates(metric)  # refuses a replicate that is there twice
    by_cell: dict[int, list[Part]] = {}
    for part in stored.parts(metric):
        by_cell.setdefault(part.cell, []).append(part)
    cells = stored.manifest.cells
    return [
        CellTable(stored, metric, cells[cell].model, cells[cell].n, tuple(parts))
        for cell, parts in by_cell.items()
    ]


def _floats(batch: pa.RecordBatch, name: str) -> Floats:
    column = batch[name].is_valid() if name == "error" else batch[name]
    return column.to_numpy(zero_copy_only=False)
