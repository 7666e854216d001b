"""The probability that levels are exceeded: each by itself, at least some of them, and all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from math import expm1, log1p

import numpy as np

from stdfsim.analysis import joint_events
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_column import FittedColumn, Quantity, once_each, tail_warnings
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.ordering import usual_step
from stdfsim.errors import InputError, listed
from stdfsim.inference.margins.column import Column
from stdfsim.inference.serial import Blocks

FAR_BEYOND = 100  # times the length of the record
_REFUTED, _MISFIT = 0.999, 1.5  # the confidence with which a count is off a fit, and by what factor
_FEW_EXTREMES = 20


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


@dataclass(frozen=True)
class Exceedance:
    margins: list[MarginalEvent]
    at_least: list[Event]  # one of the levels, two of them, and so on
    asked: int | None  # the number of levels that is of special interest
    limit: dict[str, Event | None]  # `at_least_one` and `both`, by the paper's formula (§5.4)
    within: float | None
    warnings: list[str]

    @property
    def counted(self) -> bool:
        return all(margin.counted for margin in self.margins)

    @property
    def joint(self) -> dict[str, Event]:
        some = {"at_least": self.at_least[self.asked - 1]} if self.asked else {}
        return {"at_least_one": self.at_least[0], **some, "all": self.at_least[-1]}


def exceedance(
    fitted: FittedRecord,
    levels: Mapping[int, Quantity],
    asked: int | None = None,
    within: float | None = None,
) -> Exceedance:
    columns = list(levels)
    margins = [marginal_event(fitted, j, level) for j, level in levels.items()]
    beyond = np.column_stack(
        [
            m.column.exceeds(m.level, fitted.table.values[:, j])
            for j, m in zip(columns, margins, strict=True)
        ]
    )
    happened = [beyond.sum(axis=1) > m for m in range(len(columns))]
    p = [margin.probability for margin in margins]
    if len(columns) > 1:
        p = [
            fitted.in_common(j).probability(margin.level, fitted.confidence)
            for j, margin in zip(columns, margins, strict=True)
        ]
    # The complete rows can be counted only if each column's own record agrees with them.
    countable = all(m.counted for m in margins) and np.allclose(
        beyond.mean(axis=0), [each.value for each in p], rtol=1e-9, atol=0
    )
    if len(columns) == 1:
        found = limit = p
    elif countable:
        limit = [_counted(fitted, rows) for rows in happened[: 2 if len(columns) == 2 else 1]]
    else:
        limit = joint_events.by_limit(fitted, columns, p)
    if len(columns) == 2:
        found = limit if countable else joint_events.of_pair(fitted, columns, p)
    elif len(columns) > 2:
        found = joint_events.of_many(fitted, columns, p)

    if len(columns) > 1:
        found, limit = (_in_whole_years(fitted, each, margins, p) for each in (found, limit))

    # Levels that were exceeded while another column was missing were still exceeded.
    seen = [int(rows.sum()) for rows in happened]
    seen[0] = max(seen[0], *(margin.observed for margin in margins))
    if len(columns) > 1 and fitted.d > 2 and fitted.tail_fit != "mle":
        seen = list(
            map(max, zip_longest(seen, _seen_in_own_records(fitted, columns, margins), fillvalue=0))
        )
    per_year = margins[0].per_year if len(columns) == 1 else fitted.per_year
    events, by_limit = (
        [Event(estimate, count, per_year) for estimate, count in zip(each, seen, strict=False)]
        for each in (found, limit)
    )
    warnings = list(tail_warnings(margin.column for margin in margins if not margin.counted))
    warnings += fitted.joint_warnings(columns) if len(columns) > 1 else ()
    if not all(margin.counted for margin in margins):
        warnings += about_levels(margins)
        if len(columns) > 1:
            warnings += _about_joint_events(fitted, p, events[-1], happened[-1])
    return Exceedance(
        margins,
        events,
        asked,
        dict(zip(("at_least_one", "both"), [*by_limit, None], strict=False)),
        within,
        warnings,
    )


def marginal_event(fitted: FittedRecord, j: int, given: Quantity) -> MarginalEvent:
    column = fitted.column(j)
    level = column.in_units(given)
    if not np.isfinite(level):
        raise InputError(f"the level of the top {given.number:g}% is past all numbers")
    probability = column.probability(level, fitted.confidence)
    name = f"{column.heading} {column.written(level) if given.unit else f'{level:.10g}'}"
    observed = int(column.exceeds(level).sum())
    return MarginalEvent(probability, observed, column.per_year, column, level, name)


def about_levels(margins: list[MarginalEvent]) -> Iterator[str]:
    ordinary, far, vague, of_tails = [], [], [], []
    for event in margins:
        column, margin = event.column, event.column.margin
        p, tail = event.probability.value / column.own_rows, margin.central
        if event.counted:
            ordinary.append(event.name)
        elif p == 0 and tail.shape < 0:
            end = column.sign * (tail.threshold - tail.scale / tail.shape)
            text = (
                f"ends by its fit at {end:.4g}, so {event.name} gets probability 0; that end is "
                "itself an estimate"
            )
            of_tails.append((column, text))
        elif not column.has_reached(event.level):
            far += [event.name] * (p * len(margin.values) * FAR_BEYOND < 1)
            vague += [event.name] * (event.probability.upper == event.probability.value)
        if text := _against_count(event.name, p, column.exceeds(event.level), column.segments):
            of_tails.append((column, f"is at odds with the count: {text}"))
    yield from once_each(of_tails)
    if ordinary:
        yield f"{listed(ordinary)}: not extreme, so the probability is counted and not fitted"
    if far:
        yield f"{listed(far)}: far beyond the data, so the probability is very uncertain"
    if vague:
        yield about_upper_ends(listed(vague), "probability")


def about_upper_ends(names: str, figure: str) -> str:
    return (
        f"{names}: the {figure} is at the end of its own interval, since only the few heaviest "
        "tails that the data allow reach so far; take it as a cautious bound, not as an estimate"
    )


def _in_whole_years(
    fitted: FittedRecord, found: list[Estimate], margins: list[MarginalEvent], p: list[Estimate]
) -> list[Estimate]:
    """The joint events, made to agree in time with margins that have more rows in a year.

    At least one level is also exceeded when that happens outside the common rows.
    """
    rates = np.array([(m.per_year or 1) / (fitted.per_year or 1) for m in margins])
    own = np.array([m.probability for m in margins], dtype=np.float64) * rates[:, None]
    common = np.array([each.value for each in p])
    if np.allclose(own[:, 0], common, rtol=1e-9, atol=0):
        return found
    outside = np.maximum(1 - common / np.maximum(own[:, 0], 1e-300), 0) @ own
    figures = np.array(found, dtype=np.float64)
    figures[0] += outside
    if len(found) == len(margins):
        figures[-1, 0] = min(figures[-1, 0], own[:, 0].min())
    return [
        Estimate.of(value, ends if fitted.confidence else None)
        for value, *ends in figures.clip(0, 1)
    ]


def _seen_in_own_records(
    fitted: FittedRecord, columns: list[int], margins: list[MarginalEvent]
) -> Iterator[int]:
    """How often at least one, two, … levels were exceeded at the same time."""
    times, clusters = [], fitted.timeline.clusters
    for j, margin in zip(columns, margins, strict=True):
        series = fitted.record.alone(j).timeline.series
        if series is None:
            return
        exceeded = margin.column.exceeds(margin.level, series.values[:, 0])
        times.append(np.unique(series.clock[exceeded]))
        step = usual_step(series.clock)
    when, counts = np.unique(np.concatenate(times), return_counts=True)
    gap = 0.0
    if clusters:  # Rows that are two gaps apart are never in one cluster.
        gap = 2 * clusters.gap.size * (step if clusters.gap.in_rows else 1)
    for m in range(len(columns)):
        yield int((np.diff(when[counts > m], prepend=-np.inf) > gap).sum())


def _about_joint_events(
    fitted: FittedRecord, margins: list[Estimate], every: Event, happened: Mask
) -> Iterator[str]:
    p = [margin.value for margin in margins]
    if len(p) == 2 and 0 < fitted.n * min(p) < _FEW_EXTREMES * sum(p):
        yield (
            "one level is so much rarer than the other that few rows bear on the probability of "
            "both; it can be no more than that of the rarer level, and is otherwise rough"
        )
    name = "both levels exceeded" if len(p) == 2 else "all levels exceeded"
    if text := _against_count(name, every.probability.value, happened, fitted.segments):
        yield text


def _against_count(name: str, p: float, happened: Mask, segments: Ints | None) -> str:
    """A fit's interval takes its model for granted, but the rows seen may refute it."""
    n, seen = len(happened), int(happened.sum())
    low, high = _share_interval(happened, _REFUTED, segments)
    # Under 5 rows, the lower end of a count's interval is too high.
    refuted = (seen >= 5 and p < min(low, seen / n / _MISFIT)) or p > max(high, _MISFIT * seen / n)
    return bool(refuted) * (
        f"the fit expects {p * n:,.1f} rows with {name}, but there are {seen:,}, "
        f"so do not trust its probability; the count gives {seen / n:.2g}"
    )


def _counted(fitted: FittedRecord, happened: Mask) -> Estimate:
    ends = None
    if fitted.confidence:
        ends = _share_interval(happened, fitted.confidence, fitted.segments, fitted.blocks)
    return Estimate.of(happened.mean(), ends)


def _share_interval(
    happened: Mask, confidence: float, segments: Ints | None, blocks: Blocks | None = None
) -> Floats:
    indicator = Column(happened.astype(np.float64), segments, blocks)
    return indicator.survival_interval(np.zeros(1), confidence)[:, 0]
