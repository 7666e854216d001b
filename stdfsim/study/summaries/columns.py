"""A table as a plain mapping of arrays.

`stdfsim run` ends with a summary, and to import pandas takes longer than a small study does.
"""

from collections.abc import Sequence

import numpy as np

from stdfsim.arrays import Ints, Mask

Columns = dict[str, np.ndarray]


def present(values: np.ndarray) -> Mask:
    """Where a value is neither NaN nor None."""
    known = np.asarray(values == values, bool)
    return known & np.not_equal(values, np.array(None)) if values.dtype == object else known


def has(rows: Columns, field: str) -> bool:
    """Whether the field holds anything. `rows` may be a DataFrame."""
    return field in rows and bool(present(np.asarray(rows[field])).any())


def taken(rows: Columns, which: Mask | Ints) -> Columns:
    return {name: values[which] for name, values in rows.items()}


def joined(tables: Sequence[Columns], fields: Sequence[str]) -> Columns:
    """One under another, with NaN where a table lacks a field."""
    sizes = [len(next(iter(table.values()))) for table in tables]
    return {
        name: np.concatenate(
            [
                table.get(name, np.full(size, np.nan))
                for table, size in zip(tables, sizes, strict=True)
            ]
            or [np.empty(0)]
        )
        for name in fields
    }


def group_numbers(rows: Columns, keys: Sequence[str]) -> Ints:
    """Rows that agree in these keys share a number. Numbers rise by first appearance."""
    columns = [np.where(present(rows[k]), rows[k], np.array(None)) for k in keys if k in rows]
    numbers: dict[tuple, int] = {}
    combined = zip(*(column.tolist() for column in columns), strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in combined], np.int64)


def groups(rows: Columns, keys: Sequence[str]) -> list[Ints]:
    """The positions of each group's rows."""
    numbers = group_numbers(rows, keys)
    ends = np.cumsum(np.bincount(numbers))
    return [*np.split(np.argsort(numbers, kind="stable"), ends)[:-1]]
