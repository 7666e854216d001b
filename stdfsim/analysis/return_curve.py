"""The pairs of levels that two columns pass together once in a given period."""

from dataclasses import dataclass

import numpy as np

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.exceedance import marginals
from stdfsim.analysis.probability import Chance, chance_of
from stdfsim.errors import InputError
from stdfsim.inference.joint.levels import both_interval, rarities_at

_POINTS = 41


@dataclass(frozen=True)
class CurvePoint:
    levels: list[float]  # with the signs that they have in the file
    p: list[float]  # the chance that each is passed
    chance: Chance  # that both are


@dataclass(frozen=True)
class ReturnCurve:
    period: float
    unit: str
    probability: float  # for one observation
    top: int
    points: list[CurvePoint]  # from the first column's own return level to the second's

    @property
    def label(self) -> str:
        return f"{self.period:,.10g} {self.unit.removesuffix('s' * (self.period == 1))}"


def curve_of(answer: Answer, period: float, top: int | None = None) -> ReturnCurve:
    """`period` is in years where the rows have times, and else in rows."""
    if answer.sample.d != 2:
        raise InputError("--return-curve needs two columns; choose them with --columns")
    unit, rows = "years" if answer.per_year else answer.unit, period * (answer.per_year or 1)
    if rows < 2:
        raise InputError(f"--return-curve: {period:g} {unit} is less than two rows of the data")
    top, laws = marginals(answer, (0, 1), top, "--return-curve")
    p = rarities_at(answer.sample, 1 / rows, _POINTS)
    with np.errstate(over="ignore"):
        levels = np.array([list(map(law.level, each)) for law, each in zip(laws, p.T, strict=True)])
    if not np.isfinite(levels).all():
        raise InputError(f"--return-curve: the levels of {period:g} {unit} are past all numbers")
    ends = [None] * _POINTS
    if level := answer.level:
        by_margin = [law.interval(each, level) for law, each in zip(laws, levels, strict=True)]
        # A counted level stands for a step of rarities, which its interval has to hold.
        low, high = np.transpose(by_margin, (1, 2, 0))
        p_ends = np.array([np.minimum(low, p), np.maximum(high, p)])
        ends = list(both_interval(answer.sample, p, p_ends, level, answer.segments).T)
    first, second = (law.values for law in laws)
    points = [
        CurvePoint(
            (pair * answer.table.signs + 0.0).tolist(),
            rarities.tolist(),
            chance_of(1 / rows, (first > pair[0]) & (second > pair[1]), interval),
        )
        for pair, rarities, interval in zip(levels.T, p, ends, strict=True)
    ]
    return ReturnCurve(period, unit, 1 / rows, top, points)
