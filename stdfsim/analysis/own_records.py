"""What the columns' own records add to joint events, beyond the rows that all of them share."""

import numpy as np

from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import MarginalEvent
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.data.series.ordering import usual_step


def in_whole_years(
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


def seen_in_own_records(
    fitted: FittedRecord, columns: list[int], margins: list[MarginalEvent], seen: list[int]
) -> list[int]:
    """How often at least one, two, … levels were exceeded, of which the common rows have `seen`.

    Levels that were exceeded while another column was missing were still exceeded.
    """
    seen = [max(seen[0], *(margin.observed for margin in margins)), *seen[1:]]
    if fitted.d == 2 or fitted.tail_fit == "mle":
        return seen
    times, clusters, gap = [], fitted.timeline.clusters, 0.0
    for j, margin in zip(columns, margins, strict=True):
        series = fitted.record.alone(j).series
        if series is None or not np.diff(series.clock).all():  # A time has to name one row.
            return seen
        times.append(series.clock[margin.column.exceeds(margin.level, series.values[:, 0])])
        if clusters:  # Rows that are two gaps apart are never in one cluster.
            gap = 2 * clusters.gap.size * (usual_step(series.clock) if clusters.gap.in_rows else 1)
    when, counts = np.unique(np.concatenate(times), return_counts=True)
    return [
        max(count, int((np.diff(when[counts > m], prepend=-np.inf) > gap).sum()))
        for m, count in enumerate(seen)
    ]
