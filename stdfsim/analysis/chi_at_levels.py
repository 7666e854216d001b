"""How often two columns are extreme together at stated rarities, and where that is heading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.pair import joint_tail

DEFAULT_RARITIES = (0.01, 0.001)
_CHANGE = 0.85  # A ratio of two shares nearer to 1 than this is called no change.


@dataclass(frozen=True)
class Figure:
    value: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class ChiAt(Figure):
    """χ(p) = P(both columns are in their top p) / p."""

    p: float


@dataclass(frozen=True)
class AtRarities:
    chi: list[ChiAt]  # at those that were asked for
    further: ChiAt  # at the rarest of them if that is not the first, and else ten times rarer
    far: ChiAt  # at the first rarity 10^−k that fewer than 2 rows pass, and at most at 0.001
    eta: Figure
    trend: int  # 1 if the data show χ(p) rising with the level, −1 if falling, and else 0


def at_rarities(
    pair: Sample, rarities: Sequence[float], level: float | None, segments: Ints | None
) -> AtRarities:
    rarest = min(rarities)
    further = rarest if rarest < rarities[0] else rarest / 10
    far = 10.0 ** -max(3, int(np.log10(pair.n / 2)) + 1)
    p = np.array([*rarities, further, far])
    chi = [
        ChiAt(*_figures(column, level), rarity)
        for column, rarity in zip(chi_curve(pair, p, level, segments).T, p.tolist(), strict=True)
    ]
    tail = joint_tail(pair)
    eta = Figure(*_figures(np.array(tail.eta(level or 0.95, segments)), level))
    return AtRarities(chi[:-2], chi[-2], chi[-1], eta, tail.trend(segments))


def chi_curve(pair: Sample, p: Floats, level: float | None, segments: Ints | None) -> Floats:
    """χ(p) and the ends of its interval, as (3, points). Without a level, the ends are χ(p)."""
    tail, points = joint_tail(pair), np.column_stack([p, p])
    figures = tail.interval(points, level, segments) if level else [tail.probability(points)] * 3
    return np.array(figures) / p


def falls(start: float, end: float) -> bool:
    return end < _CHANGE * start


def percent(p: float) -> str:
    """A rarity, as 1% or 0.002%."""
    if p < 1e-9:
        return f"{100 * p:g}%"
    return np.format_float_positional(100 * p, 6, fractional=False, trim="-") + "%"


def _figures(triple: Floats, level: float | None) -> tuple[float, float | None, float | None]:
    value, lower, upper = triple.tolist()
    return (value, lower, upper) if level else (value, None, None)
