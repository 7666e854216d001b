"""The probability that levels are exceeded: each by itself, at least some of them, and all."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stdfsim.analysis import joint_events
from stdfsim.analysis.diagnostics import about_joint_events, about_levels
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import Event, MarginalEvent, marginal_event, share_interval
from stdfsim.analysis.fitted_column import Quantity, tail_warnings
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.own_records import in_whole_years, seen_in_own_records
from stdfsim.arrays import Mask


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
    fitted.columns(columns)  # Shows progress.
    margins = [marginal_event(fitted, j, level) for j, level in levels.items()]
    beyond = np.column_stack(
        [
            m.column.exceeds(m.level, fitted.table.values[:, j])
            for j, m in zip(columns, margins, strict=True)
        ]
    )
    happened = [beyond.sum(axis=1) > m for m in range(len(columns))]
    p = [margin.probability for margin in margins]
    for i, j in enumerate(columns if len(columns) > 1 else ()):
        if (common := fitted.in_common(j)) is not margins[i].column:
            p[i] = common.probability(margins[i].level, fitted.confidence)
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
        found, limit = (in_whole_years(fitted, each, margins, p) for each in (found, limit))

    seen = seen_in_own_records(fitted, columns, margins, [int(rows.sum()) for rows in happened])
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
            warnings += about_joint_events(fitted, p, events[-1], happened[-1])
    return Exceedance(
        margins,
        events,
        asked,
        dict(zip(("at_least_one", "both"), [*by_limit, None], strict=False)),
        within,
        warnings,
    )


def _counted(fitted: FittedRecord, happened: Mask) -> Estimate:
    ends = None
    if fitted.confidence:
        ends = share_interval(happened, fitted.confidence, fitted.segments, fitted.blocks)
    return Estimate.of(happened.mean(), ends)
