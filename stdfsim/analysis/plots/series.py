"""The plot's strips of two columns against time, with their clusters marked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.plots.common import name_of
from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import as_stamps
from stdfsim.data.series.declustering import find_clusters, suggested_gap
from stdfsim.data.series.options import YEAR
from stdfsim.output.style import COLOURS

_MOST_PIECES = 2_000
_MOST_MARKS = 100


def draw_series(strips: Sequence[Axes], fitted: FittedRecord, columns: list[int]) -> None:
    """If the record is not declustered, it marks the clusters that declustering would find."""
    series, used = fitted.timeline.series, fitted.timeline.clusters
    assert series
    signs, names = fitted.table.signs[columns], [name_of(fitted, j) for j in columns]
    pair = replace(series, values=series.values[:, columns])
    clusters = used or find_clusters(pair, suggested_gap(pair))
    ranks = (
        (used.values[:, columns] if used else clusters.values)
        .argsort(axis=0)
        .argsort(axis=0)
        .max(axis=1)
    )
    count = len(ranks) if used else max(len(ranks) // 10, 20)
    marked = np.argsort(-ranks)[: min(count, _MOST_MARKS)]
    ends = np.append(clusters.first[1:], len(pair.values))
    years = 1970 + series.clock / YEAR
    # Matplotlib's dates end at the years 1 and 9999, which a simulation may reach.
    as_dates = series.dated and 200 < years[0] <= years[-1] < 9000
    when = as_stamps(series.clock) if as_dates else years if series.dated else series.clock

    for axes, column, sign, name in zip(strips, pair.values.T, signs, names, strict=False):
        rows = _outline(column)
        gaps = np.flatnonzero(np.diff(np.searchsorted(series.segments, rows, side="right"))) + 1
        line = np.insert(sign * column[rows], gaps, np.nan)
        axes.plot(when[np.insert(rows, gaps, rows[gaps])], line, color="0.45", linewidth=0.5)
        tops = [clusters.first[s] + column[clusters.first[s] : ends[s]].argmax() for s in marked]
        axes.plot(when[tops], sign * column[tops], "o", color=COLOURS["auto"], markersize=2.5)
        axes.set_ylabel(name.replace(" (lower", "\n(lower"), parse_math=False)
        axes.margins(x=0.01)

    upper, lower = strips
    upper.sharex(lower)
    upper.tick_params(labelbottom=False)
    if as_dates:
        lower.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    else:
        lower.set_xlabel("year" if series.dated else "in time order")
    which = f"the {len(marked)} largest of its" if len(marked) < len(ranks) else "its"
    upper.set_title(
        f"The series, with {which} {len(ranks):,} clusters marked"
        + " (not declustered)" * (not used)
    )


def _outline(column: Floats) -> Ints:
    """The lowest and highest row of each short piece, which draw as the whole series does."""
    size = len(column) // _MOST_PIECES + 1
    pieces = np.pad(column, (0, -len(column) % size), "edge").reshape(-1, size)
    first = np.arange(len(pieces)) * size
    return np.unique([first + pieces.argmin(axis=1), first + pieces.argmax(axis=1)])
