"""One new part from the rows of others: merged, relabelled, or with some left out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stdfsim.study.store.parts import (
    PART_ROWS,
    Part,
    Replicates,
    Runs,
    Stamp,
    encode,
    indices,
    text_column,
)


class Selection(NamedTuple):
    part: Part
    # For each estimator that stays, by its label in the part: its new label, and its replicates.
    kept: dict[str, tuple[str, Replicates]]

    @classmethod
    def whole(cls, part: Part) -> "Selection":
        return cls(part, {label: (label, replicates) for label, replicates in part.held.items()})

    @property
    def first(self) -> int:
        return min(int(replicates[0]) for _, replicates in self.kept.values())


def pack(selections: Sequence[Selection], stamp: Stamp) -> bytes:
    """With the rows by replicate, and then in the stamp's order of estimators."""
    present = {label for selection in selections for label, _ in selection.kept.values()}
    labels = [label for label in stamp.estimators if label in present]
    in_order = sorted(selections, key=lambda selection: selection.first)
    table = pa.concat_tables([_selected(s, stamp.model_label, labels) for s in in_order])
    runs = Runs.of(table)
    key = runs.replicate * len(labels) + runs.estimator
    if (np.diff(key) < 0).any():
        table = table.take(np.argsort(key.repeat(runs.length), kind="stable"))
    return encode(table, stamp, labels, in_order[0].part.libraries)


def in_bundles(selections: Iterable[Selection]) -> Iterator[list[Selection]]:
    """In the order of their replicates, with just enough in each for a full part.

    A bundle is of one set of libraries, so that its part can name them.
    """
    in_order = sorted(selections, key=lambda each: (each.part.libraries, each.first))
    for _, alike in groupby(in_order, lambda each: each.part.libraries):
        bundle, rows = [], 0
        for selection in alike:
            bundle.append(selection)
            if (rows := rows + selection.part.rows) >= PART_ROWS:
                yield bundle
                bundle, rows = [], 0
        if bundle:
            yield bundle


def _selected(selection: Selection, model: str, labels: list[str]) -> pa.Table:
    table = selection.part.read()
    runs = Runs.of(table)
    position = np.full(len(runs.start), -1, np.int32)
    for code, old in enumerate(runs.labels):
        if old in selection.kept:
            label, replicates = selection.kept[old]
            stays = (runs.estimator == code) & np.isin(runs.replicate, indices(replicates))
            position[stays] = labels.index(label)
    position = position.repeat(runs.length)
    changed = {
        "model": text_column([model], np.zeros(len(table), np.int32)),
        "estimator": text_column(labels, position),
    }
    table = pa.table({name: changed.get(name, table[name]) for name in table.column_names})
    return table if position.min() >= 0 else table.filter(position >= 0)
