"""One column of a record, with its fitted distribution."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import floor, log10
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.analysis.estimate import Estimate
from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.errors import InputError
from stdfsim.inference.margins.column import Column
from stdfsim.inference.margins.distribution import Margin
from stdfsim.settings import shown
from stdfsim.spelling import option

_SINGLY = 3  # More columns than these share a warning.


class Quantity(NamedTuple):
    """A level or a period as it was given: a plain number, years, or a percentage."""

    number: float
    unit: Literal["", "y", "%"] = ""

    def rows(self, per_year: float | None) -> float:
        """As a period. A plain number is in years where there are times, and else in rows."""
        if self.unit == "y" and not per_year:
            raise InputError(
                f"{self.number:g}y needs years, and the rows have no dates; name their column "
                f"with {option('time')}, or give the rows in a year with {option('per_year')}"
            )
        return self.number * (per_year or 1)


@dataclass(frozen=True)
class FittedColumn:
    """Its levels have the sign that they have in the file, and the margin's are of an upper tail.

    The margin may be fitted to more rows than the columns have in common, and to other clusters.
    The probabilities here are for one of the common rows.
    """

    name: str
    sign: int  # −1 for a lower tail
    margin: Margin
    segments: Ints | None  # of the margin's rows
    own_rows: float  # of the margin, for each of the common rows
    per_year: float | None  # the common rows in a year, at this column's own cadence

    def level(self, p: ArrayLike) -> Floats:
        return self.sign * self.margin.level(self._own(p)) + 0.0

    def survival(self, levels: ArrayLike) -> Floats:
        return self._common(self.margin.survival(self._upper(levels)))

    def survival_ends(self, levels: ArrayLike, confidence: float) -> Floats:
        return self._common(self.margin.survival_interval(self._upper(levels), confidence))

    def probability(self, level: float, confidence: float | None) -> Estimate:
        ends = self.survival_ends(level, confidence) if confidence else None
        return Estimate.of(self.survival(level), ends)

    def return_level(self, period: Quantity, confidence: float | None) -> Estimate:
        rows = period.rows(self.per_year)
        if rows * self.own_rows <= 1:
            raise InputError(
                f"a period of {period.number:g} is not longer than one row of the data"
            )
        p = self._own(1 / rows)
        with np.errstate(over="ignore"):
            ends = self.margin.level_interval(p, confidence) if confidence else None
            level = Estimate.of(self.margin.level(p), ends)
        if not np.isfinite([figure or 0 for figure in level]).all():
            raise InputError(f"the level of a period of {period.number:g} is past all numbers")
        return level.mapped(lambda value: self.sign * value + 0.0)

    def in_units(self, level: Quantity) -> float:
        if level.unit == "y":
            return self.return_level(level, None).value
        if level.unit == "%":
            return self.level(level.number / 100 * self.own_rows).item()
        return level.number

    def exceeds(self, level: float, values: Floats | None = None) -> Mask:
        """Of values of the upper tail, which by default are the margin's own."""
        return (self.margin.values if values is None else values) > self.sign * level

    def has_reached(self, level: float) -> bool:
        return bool(self.margin.values.max() >= self.sign * level)

    @property
    def length(self) -> float:
        """Of its record: in years where there are times, and else in rows."""
        return len(self.margin.values) / self.own_rows / (self.per_year or 1)

    @property
    def heading(self) -> str:
        return f"{self.name} {'<' if self.sign < 0 else '>'}"

    def written(self, level: float) -> str:
        """With three digits, or more where a high datum would hide the tail's scale."""
        scale = self.margin.central.scale
        decimals = max(1 - floor(log10(scale)), 2 - floor(log10(max(abs(level), scale))))
        if abs(level) >= 1e12 or decimals > 8:
            return f"{level:.4g}"
        return f"{round(level, decimals) + 0.0:,.{max(decimals, 0)}f}"

    @cached_property
    def misfits(self) -> list[str]:
        return self.margin.diagnostics()

    def _own(self, p: ArrayLike) -> Floats:
        return np.minimum(np.atleast_1d(np.asarray(p, np.float64)) / self.own_rows, 1)

    def _common(self, p: Floats) -> Floats:
        return np.minimum(p * self.own_rows, 1)

    def _upper(self, levels: ArrayLike) -> Floats:
        return self.sign * np.atleast_1d(np.asarray(levels, np.float64))


class WithCommonBody:
    """The levels of a column whose own clusters are cut otherwise than the common ones.

    The two have the same extremes, but not the same calm pieces between them.
    """

    def __init__(self, column: FittedColumn, common: Floats) -> None:
        self._column, self._common = column, Column(common, None)
        self._threshold = column.margin.threshold
        self._share = column.survival(self._threshold)

    def level(self, p: Floats) -> Floats:
        body = np.minimum(self._common.level(p), self._threshold)
        return np.where(p > self._share, body, self._column.level(p))


def tail_warnings(columns: Iterable[FittedColumn]) -> Iterator[str]:
    return once_each((column, text) for column in columns for text in column.misfits)


def once_each(found: Iterable[tuple[FittedColumn, str]]) -> Iterator[str]:
    """Each text continues "the tail of 'wave' ". Those that start alike are of one kind."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for column, text in found:
        kinds.setdefault(text[:12], []).append((shown(column.name), text))
    for kind in kinds.values():
        texts = [f"the tail of {name} {text}" for name, text in kind]
        others = ", ".join(name for name, _ in kind[1:])
        yield from texts if len(kind) <= _SINGLY else [f"{texts[0]}; likewise {others}"]
