"""The plot's strips of the first two columns against time, with their storms marked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import as_stamps
from stdfsim.data.series.declustering import Clusters, find_clusters, suggested_gap
from stdfsim.data.series.ordering import Series
from stdfsim.output.style import COLOURS

_MOST_PIECES = 2_000
_MOST_MARKS = 100


def draw_series(
    strips: Sequence[Axes],
    series: Series,
    used: Clusters | None,
    signs: Floats,
    names: Sequence[str],
) -> None:
    """`used` are the storms of --decluster. Without them, it marks what that would find."""
    pair = replace(series, values=series.values[:, :2])
    clusters = used or find_clusters(pair, suggested_gap(pair))
    ranks = clusters.values[:, :2].argsort(axis=0).argsort(axis=0).max(axis=1)
    count = len(ranks) if used else max(len(ranks) // 10, 20)
    marked = np.argsort(-ranks)[: min(count, _MOST_MARKS)]
    ends = np.append(clusters.first[1:], len(pair.values))
    when = as_stamps(series.clock) if series.dated else series.clock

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
    if series.dated:
        lower.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    else:
        lower.set_xlabel("in time order")
    which = f"the {len(marked)} largest of its" if len(marked) < len(ranks) else "its"
    upper.set_title(
        f"The series, with {which} {len(ranks):,} storms marked{' (not declustered)' * (not used)}"
    )


def _outline(column: Floats) -> Ints:
    """The lowest and highest row of each short piece, which draw as the whole series does."""
    size = len(column) // _MOST_PIECES + 1
    pieces = np.pad(column, (0, -len(column) % size), "edge").reshape(-1, size)
    first = np.arange(len(pieces)) * size
    return np.unique([first + pieces.argmin(axis=1), first + pieces.argmax(axis=1)])
