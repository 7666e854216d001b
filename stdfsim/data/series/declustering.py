"""Clusters of extremes: how long they are, and one row for each."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.data.series.options import Gap
from stdfsim.data.series.ordering import Series, starts, usual_step
from stdfsim.data.tables.limits import MIN_ROWS


class Clustering(NamedTuple):
    extremal_index: float  # 1 over the mean number of extreme rows in a cluster
    run_length: int  # Extremes that are further apart than this belong to different clusters.


@dataclass(frozen=True)
class Clusters:
    peaks: Ints  # the row of each cluster's peak
    first: Ints  # its first row
    values: Floats  # each column's maximum in it
    segments: Ints  # the clusters that follow a gap in the record
    rows_spanned: int  # of the file, complete or not
    gap: Gap


def extreme(column: Floats) -> Mask:
    """The top 5% of a column, or 10% of a short one."""
    top = len(column) // (20 if len(column) >= 1000 else 10)
    return column > np.partition(column, -top - 1)[-top - 1]


def clustering(waits: Ints) -> Clustering:
    """The intervals estimator of Ferro and Segers (2003), from the rows between exceedances."""
    if not len(waits):
        return Clustering(1.0, 0)
    t = waits.astype(np.float64)
    if t.max() <= 2:
        index = 2 * t.mean() ** 2 / (t**2).mean()
    else:
        index = 2 * (t - 1).mean() ** 2 / ((t - 1) * (t - 2)).mean()
    clusters = int(index * (len(t) + 1)) + 1
    run_length = np.sort(waits)[-clusters] if clusters <= len(t) else 0
    return Clustering(min(float(index), 1.0), int(run_length))


def clustering_of(extremes: Mask, segments: Ints) -> Clustering:
    rows = np.flatnonzero(extremes)
    return clustering(np.diff(rows)[np.diff(np.searchsorted(segments, rows, side="right")) == 0])


def suggested_gap(series: Series) -> Gap:
    """Past the run length and twice the mean cluster, in each column, if enough clusters remain."""
    found = [clustering_of(extreme(column), series.segments) for column in series.values.T]
    rows = max(max(each.run_length + 1, ceil(2 / each.extremal_index)) for each in found)
    rows = max(2, min(rows, len(series.values) // (2 * MIN_ROWS)))
    if not series.dated:
        return Gap(ceil(rows * np.median(np.diff(series.places))), True)
    steps, usual = np.diff(series.clock), usual_step(series.clock)
    mean = steps[steps <= series.longest_step].mean()  # Five working days are a week.
    return Gap(max(2, round(rows * mean / usual)) * usual, False)


def find_clusters(series: Series, gap: Gap) -> Clusters:
    """Cut the series midway between the peaks of its rows' largest rank that are `gap` apart.

    The estimators read the whole sample, so calm pieces are kept as well as extreme ones.
    """
    clock = series.places.astype(np.float64) if gap.in_rows else series.clock
    steps, after_gap = np.diff(clock), np.diff(series.clock) > series.longest_step
    breaks = steps >= gap.size
    if gap.in_rows:
        breaks |= after_gap & (np.diff(series.clock) >= gap.size * usual_step(series.clock))
    # With the stretches set a whole gap apart, no peak hides one in another stretch.
    clock = clock - clock[0] + np.append(0, breaks.cumsum()) * gap.size
    peaks = _peaks(_scores(series.values), clock, breaks, gap.size)

    stretches = starts(breaks)
    stretch = np.searchsorted(stretches, peaks, side="right") - 1
    midway = np.searchsorted(clock, (clock[peaks[1:]] + clock[peaks[:-1]]) / 2, side="right")
    first = np.append(0, np.where(np.diff(stretch) > 0, stretches[stretch[1:]], midway))
    last_rows = np.append(stretches[1:], len(clock)) - 1
    return Clusters(
        peaks=peaks,
        first=first,
        values=np.maximum.reduceat(series.values, first),
        segments=starts((breaks & after_gap)[first[1:] - 1]),
        rows_spanned=int((series.places[last_rows] - series.places[stretches] + 1).sum()),
        gap=gap,
    )


def _scores(values: Floats) -> Ints:
    """For each row, the most values that it exceeds in any one column."""
    scores = np.zeros(len(values), np.int64)
    for column in values.T:
        _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
        np.maximum(scores, (counts.cumsum() - counts)[which], out=scores)
    return scores


def _peaks(scores: Ints, clock: Floats, breaks: Mask, gap: float) -> Ints:
    """The local maxima that remain when each, from the highest down, hides those near it."""
    first = starts((np.diff(scores) != 0) | breaks)  # of each level piece
    last = np.append(first[1:], len(scores)) - 1
    rises, apart = np.diff(scores[first]) > 0, breaks[last[:-1]]
    tops = ((first + last) // 2)[np.append(True, rises | apart) & np.append(~rises | apart, True)]
    times = clock[tops]
    since = np.searchsorted(times, times - gap, side="right").tolist()
    until = np.searchsorted(times, times + gap).tolist()
    hidden, peaks = bytearray(len(tops)), []
    for top in np.argsort(-scores[tops], kind="stable").tolist():
        if not hidden[top]:
            peaks.append(top)
            hidden[since[top] : until[top]] = b"\1" * (until[top] - since[top])
    return tops[np.sort(peaks)]
