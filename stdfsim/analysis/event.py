"""An exceedance of levels: its probability, its return period, and how often it was seen."""

from dataclasses import dataclass
from math import expm1, log1p

import numpy as np

from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_column import FittedColumn, Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.errors import InputError
from stdfsim.inference.margins.column import Column
from stdfsim.inference.serial import Blocks


@dataclass(frozen=True)
class Event:
    probability: Estimate  # for one row
    observed: int  # the rows in which it happened
    per_year: float | None  # rows

    def return_period(self, in_years: bool = False) -> Estimate | None:
        """None where the probability is 0. The upper end is None where it may be 0."""
        rows = self.per_year if in_years else 1
        if not rows:
            return None
        value, longest, shortest = (
            1 / p / rows if p and p >= 1e-300 else None for p in self.probability
        )
        return Estimate(value, shortest, longest)  # type: ignore[arg-type]

    def within(self, length: float) -> Estimate:
        """The probability of at least one in so many years, or else rows."""
        rows = length * (self.per_year or 1)
        return self.probability.mapped(lambda p: 1.0 if p >= 1 else -expm1(rows * log1p(-p)))


@dataclass(frozen=True)
class MarginalEvent(Event):
    column: FittedColumn
    level: float
    name: str

    @property
    def counted(self) -> bool:
        """Whether the level is short of the fitted tail."""
        return bool(self.column.margin.is_counted(np.array([self.column.sign * self.level]))[0])


def marginal_event(fitted: FittedRecord, j: int, given: Quantity) -> MarginalEvent:
    column = fitted.column(j)
    level = column.in_units(given)
    if not np.isfinite(level):
        raise InputError(f"the level of the top {given.number:g}% is past all numbers")
    probability = column.probability(level, fitted.confidence)
    name = f"{column.heading} {column.written(level) if given.unit else f'{level:.10g}'}"
    observed = int(column.exceeds(level).sum())
    return MarginalEvent(probability, observed, column.per_year, column, level, name)


def share_interval(
    happened: Mask, confidence: float, segments: Ints | None, blocks: Blocks | None = None
) -> Floats:
    indicator = Column(happened.astype(np.float64), segments, blocks)
    return indicator.survival_interval(np.zeros(1), confidence)[:, 0]
