"""The probability that levels are exceeded, with generalised Pareto margins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.joint_events import at_the_levels, by_limit
from stdfsim.analysis.probability import Chance, chance_of
from stdfsim.arrays import Mask
from stdfsim.errors import InputError
from stdfsim.inference.margins.distribution import Marginal, share_interval
from stdfsim.settings import shown

MIN_TOP = 20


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
    limit: dict[str, Chance | None]  # the same two events by the paper's formula (§5.4)

    @property
    def counted(self) -> bool:
        return all(margin.counted for margin in self.margins)


def default_top(n: int) -> int:
    """The paper's 200 of 1000, and a falling share of a larger sample."""
    return max(MIN_TOP, min(n // 5, round(2 * n ** (2 / 3))))


def marginals(
    answer: Answer, columns: Sequence[int], top: int | None, flag: str
) -> tuple[int, list[Marginal]]:
    """The number of values that each tail is fitted to, and the columns' laws."""
    n = answer.sample.n
    if n < 2 * MIN_TOP:
        raise InputError(f"{flag} needs at least {2 * MIN_TOP} rows to fit the tails, not {n}")
    top = default_top(n) if top is None else top
    if not MIN_TOP <= top < n:
        raise InputError(f"--top should be from {MIN_TOP} to {n - 1}, not {top}")
    laws = []
    for j in columns:
        try:
            laws.append(Marginal(answer.sample, j, top, answer.segments))
        except InputError as error:
            name = shown(answer.table.columns[j])
            raise InputError(f"{flag}: column {name} has too many ties: {error}") from None
    return top, laws


def exceedance(answer: Answer, levels: Mapping[int, float], top: int | None = None) -> Exceedance:
    columns = list(levels)
    top, laws = marginals(answer, columns, top, "--exceed")
    margins = [_margin(answer, j, law, levels[j]) for j, law in zip(columns, laws, strict=True)]
    beyond = answer.table.values[:, columns] > answer.table.signs[columns] * list(levels.values())
    passed = beyond.sum(axis=1)
    either, both = passed > 0, passed == 2 if len(columns) == 2 else None

    found: tuple[Chance, Chance | None]
    limit: tuple[Chance, Chance | None]
    if len(columns) == 1:
        found = limit = margins[0].chance, None
    elif all(margin.counted for margin in margins):
        found = limit = _counted(answer, either), None if both is None else _counted(answer, both)
    else:
        chances = [margin.chance for margin in margins]
        found = limit = by_limit(answer, columns, chances, either, both)
        if both is not None:
            found = at_the_levels(answer, columns, chances, either, both)
    return Exceedance(top, margins, *found, {"at_least_one": limit[0], "both": limit[1]})


def _margin(answer: Answer, j: int, law: Marginal, level: float) -> Margin:
    sign = int(answer.table.signs[j])
    high = sign * level
    ends = law.interval(np.array([high]), answer.level)[:, 0] if answer.level else None
    return Margin(
        column=answer.table.columns[j],
        lower_tail=sign < 0,
        level=level,
        chance=chance_of(law.survival(high), law.values > high, ends),
        counted=bool(high < law.tail.threshold),
        threshold=sign * law.tail.threshold + 0.0,
        scale=float(law.tail.scale),
        shape=float(law.tail.shape),
    )


def _counted(answer: Answer, happened: Mask) -> Chance:
    level = answer.level
    ends = share_interval(answer.sample, happened, level, answer.segments) if level else None
    return chance_of(happened.mean(), happened, ends)
