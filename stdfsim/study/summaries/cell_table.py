"""One metric's stored rows for one model and n, as matrices of replicates by estimates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from stdfsim.arrays import Floats, Ints
from stdfsim.errors import InputError
from stdfsim.study.store.parts import REMEDY, Part, Runs, indices
from stdfsim.study.store.reader import StoredStudy

CURVES = ("t", "angle")  # the keys that run along a curve
KEYS = ("x", *CURVES)
_BLOCK_VALUES = 500_000


@dataclass(frozen=True)
class CellTable:
    """An estimator has the same rows in every replicate, so no grouping is needed.

    In a study that has grown, the estimators of one replicate may lie in different parts.
    """

    stored: StoredStudy
    metric: str
    model: str
    n: int
    parts: tuple[Part, ...]
    estimators: tuple[str, ...]  # those that have rows, in the config's order

    @cached_property
    def _homes(self) -> dict[str, Part]:
        """The smallest part of each estimator."""
        by_size = sorted(self.parts, key=lambda part: part.rows)
        return {e: next(part for part in by_size if e in part.held) for e in self.estimators}

    @cached_property
    def _places(self) -> dict[str, slice]:
        """Of each estimator in the layout."""
        widths = [part.widths[estimator] for estimator, part in self._homes.items()]
        ends = np.cumsum(widths).tolist()
        return {e: slice(end - w, end) for e, w, end in zip(self._homes, widths, ends, strict=True)}

    @property
    def columns(self) -> list[str]:
        return self.parts[0].columns

    @cached_property
    def layout(self) -> dict[str, np.ndarray]:
        """What each column of a matrix holds: its estimator, k, and x, t or angle."""
        names = [name for name in self.columns if name in ("estimator", "k", *KEYS)]
        found = {}
        for part in dict.fromkeys(self._homes.values()):
            runs = Runs.of(table := part.read(["replicate", *names]))
            for estimator in (e for e, home in self._homes.items() if home is part):
                start = runs.start[(runs.estimator == runs.labels.index(estimator)).argmax()]
                rows = table.slice(start, part.widths[estimator])
                found[estimator] = [_values(rows[name]) for name in names]
        columns = zip(*(found[estimator] for estimator in self.estimators), strict=True)
        return {name: np.concatenate(pieces) for name, pieces in zip(names, columns, strict=True)}

    @property
    def points(self) -> int:
        """How many columns in a row each estimator has at each k."""
        return next((len(set(self.layout[key])) for key in KEYS if key in self.layout), 1)

    def blocks(self, columns: Sequence[str]) -> Iterator[dict[str, Floats]]:
        """Some replicates at a time, each column as (replicates, the layout's length).

        A null is NaN, and `error` is 1 where there is one and 0 elsewhere. `stored` is 0 where an
        estimator does not yet hold the replicate; the other columns are then as for a null.
        """
        width = self._places[self.estimators[-1]].stop
        names = [name for name in columns if name not in ("replicate", "stored")]
        read = lru_cache(maxsize=4)(lambda part: _read(part, names))
        for replicates, parts in self._groups(max(1, _BLOCK_VALUES // width)):
            shape = len(replicates), width
            block = {
                name: np.full(shape, 0.0 if name in ("error", "stored") else np.nan)
                for name in columns
            }
            if "replicate" in block:
                block["replicate"][:] = replicates[:, None]
            for part in parts:
                self._fill(block, replicates, part, *read(part))
            yield block

    def _groups(self, most: int) -> Iterator[tuple[Ints, list[Part]]]:
        """Each replicate once, in groups that follow the parts, with the parts that hold some."""
        ends = np.array([_replicates(part)[[0, -1]] for part in self.parts])
        done = np.zeros(ends.max() + 1, bool)
        for anchor in sorted(self.parts, key=lambda part: -sum(part.widths.values())):
            held = _replicates(anchor)
            fresh = held[~done[held]]
            done[fresh] = True
            for start in range(0, len(fresh), most):
                group = fresh[start : start + most]
                near = np.flatnonzero((ends[:, 0] <= group[-1]) & (ends[:, 1] >= group[0]))
                parts = (self.parts[i] for i in near)
                yield group, [p for p in parts if p is anchor or _holds_any(p, group)]

    def _fill(
        self,
        block: dict[str, Floats],
        replicates: Ints,
        part: Part,
        runs: Runs,
        values: dict[str, np.ndarray],
    ) -> None:
        rows = np.minimum(np.searchsorted(replicates, runs.replicate), len(replicates) - 1)
        wanted = replicates[rows] == runs.replicate
        for estimator in part.held:
            place, width = self._places[estimator], part.widths[estimator]
            if width != place.stop - place.start:
                raise InputError(f"{part.path}: rows are missing. {REMEDY}")
            chosen = wanted & (runs.estimator == runs.labels.index(estimator))
            lines, starts = rows[chosen], runs.start[chosen]
            for name, column in values.items():
                block[name][lines, place] = sliding_window_view(column, width)[starts]
            if "stored" in block:
                block["stored"][lines, place] = 1

    def matrix(self, column: str, rows: Ints, most: int) -> pd.DataFrame:
        """These rows of the layout as columns, for at most so many of the first replicates."""
        held, values = np.empty(0), np.empty((0, len(rows)))
        for block in self.blocks(["replicate", column]):
            held = np.concatenate([held, block["replicate"][:, 0]])
            first = np.argsort(held, kind="stable")[:most]
            held, values = held[first], np.vstack([values, block[column][:, rows]])[first]
        return pd.DataFrame(values, held.astype(int))


def cell_tables(stored: StoredStudy, metric: str) -> list[CellTable]:
    """Those that have any rows, in the config's order."""
    tables = []
    for condition, parts in stored.by_condition(metric).items():
        stored.count_stored(metric, condition)  # refuses a replicate that is there twice
        model, n, _ = stored.manifest.conditions[condition]
        present = {estimator for part in parts for estimator in part.held}
        estimators = [e for e in stored.estimators(metric) if e in present]
        tables.append(CellTable(stored, metric, model, n, tuple(parts), tuple(estimators)))
    return tables


def _replicates(part: Part) -> Ints:
    different = {held if isinstance(held, range) else id(held): held for held in part.held.values()}
    return reduce(np.union1d, map(indices, different.values()))


def _holds_any(part: Part, replicates: Ints) -> bool:
    return bool(np.isin(replicates, _replicates(part)).any())


def _read(part: Part, names: list[str]) -> tuple[Runs, dict[str, np.ndarray]]:
    table = part.read(["replicate", "estimator", *names])
    columns = {name: table[name].is_valid() if name == "error" else table[name] for name in names}
    return Runs.of(table), {name: column.to_numpy() for name, column in columns.items()}


def _values(column: pa.ChunkedArray) -> np.ndarray:
    """A copy, which does not keep the whole part in memory."""
    return np.array(
        column.cast(pa.string() if pa.types.is_dictionary(column.type) else pa.float64())
    )
