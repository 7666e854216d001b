"""The probability that levels are exceeded, with generalised Pareto margins (§5.4)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stdfsim.analysis.answer import Answer
from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.inference.margins import fit_tail
from stdfsim.settings import shown

MIN_TOP = 20


@dataclass(frozen=True)
class Chance:
    probability: float  # for one observation
    observed: int  # rows of the data in which it happened

    @property
    def return_period(self) -> float | None:
        return 1 / self.probability if self.probability > 1e-300 else None


@dataclass(frozen=True)
class Margin:
    """One column's tail. `level` and `threshold` have the sign that they have in the file."""

    column: str
    lower_tail: bool
    level: float
    chance: Chance
    counted: bool  # The level is short of the threshold, so the fit is not used.
    threshold: float
    scale: float
    shape: float

    @property
    def event(self) -> str:
        return f"{self.column} {'<' if self.lower_tail else '>'} {self.level:.10g}"


@dataclass(frozen=True)
class Exceedance:
    top: int
    margins: list[Margin]
    at_least_one: Chance
    both: Chance | None  # for two columns

    @property
    def counted(self) -> bool:
        return all(margin.counted for margin in self.margins)


def default_top(n: int) -> int:
    """The paper's 200 of 1000, and a falling share of a larger sample."""
    return max(MIN_TOP, min(n // 5, round(2 * n ** (2 / 3))))


def exceedance(answer: Answer, levels: Mapping[int, float], top: int | None = None) -> Exceedance:
    table, n = answer.table, answer.sample.n
    if n < 2 * MIN_TOP:
        raise InputError(f"--exceed needs at least {2 * MIN_TOP} rows to fit the tails, not {n}")
    top = default_top(n) if top is None else top
    if not MIN_TOP <= top < n:
        raise InputError(f"--top should be from {MIN_TOP} to {n - 1}, not {top}")

    margins, beyond = [], []
    for j, level in levels.items():
        name, column = table.columns[j], table.values[:, j]
        sign = -1 if name in table.lower else 1
        beyond.append(column > sign * level)
        margins.append(_margin(name, column, sign, level, top))
    p = np.array([margin.chance.probability for margin in margins])
    seen_any, seen_all = int(np.any(beyond, axis=0).sum()), int(np.all(beyond, axis=0).sum())

    if all(margin.counted for margin in margins):
        p_any, p_both = seen_any / n, seen_all / n
    else:
        p_any, p_both = _joint(answer, list(levels), p)
    both = Chance(p_both, seen_all) if len(margins) == 2 else None
    return Exceedance(top, margins, Chance(p_any, seen_any), both)


def _margin(name: str, column: Floats, sign: int, level: float, top: int) -> Margin:
    try:
        tail = fit_tail(column, top)
    except InputError as error:
        raise InputError(f"--exceed: column {shown(name)} has too many ties: {error}") from None
    observed = int((column > sign * level).sum())
    counted = bool(sign * level < tail.threshold)
    probability = observed / len(column) if counted else tail.survival(sign * level)
    return Margin(
        column=name,
        lower_tail=sign < 0,
        level=level,
        chance=Chance(probability, observed),
        counted=counted,
        threshold=sign * tail.threshold + 0.0,
        scale=float(tail.scale),
        shape=float(tail.shape),
    )


def _joint(answer: Answer, columns: list[int], p: Floats) -> tuple[float, float]:
    """P(at least one) = L(p), and for two columns P(both), kept within what L allows.

    Extremes are no less dependent than independent ones. That bound moves a small probability
    only by a term of second order, but keeps a large one under 1 and P(both) above 0.
    """
    total = float(p.sum())
    if np.count_nonzero(p) < 2:
        return total, 0.0
    stdf = total * answer.headline.evaluate(answer.sample_of(columns), p[None] / total).item()
    with np.errstate(divide="ignore"):
        independent = -np.expm1(np.log1p(-p).sum())
    p_any = max(min(stdf, independent), p.max())
    return float(p_any), float(np.clip(total - p_any, p.prod(), p.min()))
