"""Signs that rows are no sample: wandering levels, a trend, a season, clusters of extremes.

Each must be both large and unlikely among independent rows. The tests' levels add up to under
5%, and are shared out among the columns.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import bdtrc, betainc

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import month_numbers
from stdfsim.data.series.declustering import clustering_of, extreme, suggested_gap
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.series.ordering import Series
from stdfsim.errors import listed
from stdfsim.settings import shown
from stdfsim.spelling import option

_SEASON_LEVEL, _WANDER_LEVEL, _TREND_LEVEL, _RUNS_LEVEL = 0.004, 0.005, 0.005, 0.02
_SEASON_MONTHS = 18  # A shorter record cannot show that a pattern comes back.
_BLOCKS = 16
_GRADES = 16
_NEAR = 5  # rows


def diagnostics(
    series: Series, names: Sequence[str], options: RecordOptions, ordered: bool
) -> Iterator[str]:
    """`ordered` is False where the rows are only in the order of the file."""
    seasonal, drifting, indices = [], [], {}
    months = month_numbers(series.calendar) if series.dated else None
    for name, column in zip(names, series.values.T, strict=True):
        column = np.ascontiguousarray(column)
        grades = _grades(column)
        # A season of one's own choice still varies a little.
        least = 0.2 if options.months else 0.03
        if months is not None and (
            _has_season(grades, months, least, len(names))
            or _has_season(extreme(column).astype(np.float64), months, least / 2, len(names))
        ):
            seasonal.append(name)
            column = _within_months(column, months % 12)
            grades = _grades(column)
        if _drifts(grades, len(names)):
            drifting.append(name)
        elif (index := _index_if_clustered(column, series.segments, len(names))) is not None:
            indices[name] = index

    proviso = "" if ordered else " (ignore this if the rows are only sorted, and not in time order)"
    several = len(names) > 1
    if drifting:
        short = months is not None and 5 <= np.ptp(months) < _SEASON_MONTHS - 1
        harm = "and not what goes together" if several else "and not how often"
        season = f"; if it is a season, see {option('months')}"
        yield (
            f"the level of {_listed(drifting)} wanders or has a trend, so extremes tell when "
            f"{harm}; use {option('transform', 'log-returns')} for prices, or differences"
            f"{season * bool(short)}{proviso}"
        )
    if seasonal:
        harm = (
            "which alone can make extremes coincide"
            if several
            else "so a probability is an average over the year"
        )
        anomalies = f", or use {option('transform', 'anomalies')}"
        yield (
            f"there is a season in {_listed(seasonal)}, {harm}; keep one part of the year with "
            f"{option('months')}{anomalies * (options.transform != 'anomalies')}"
        )
    if indices and not drifting:
        figure = f"(extremal index {min(indices.values()):.2f})"
        start = f"the extremes of {_listed(list(indices))} come in clusters {figure}"
        if options.decluster:
            yield f"{start}, even from cluster to cluster; try a longer {option('decluster')}"
        else:
            missed = ", and extremes that lag are missed"
            narrow = (
                f"; as it is, the intervals are too narrow, which {option('time', 'rows')} mends"
            )
            yield (
                f"{start}, so return periods count rows and not events{missed * several}; keep one "
                f"row for each cluster with {option('decluster', str(suggested_gap(series)))}"
                f"{narrow * (not ordered)}{proviso}"
            )


def _listed(names: list[str]) -> str:
    return listed([shown(name) for name in names])


def _grades(column: Floats) -> Floats:
    """Coarse ranks, which cost far less than a sort."""
    some = np.sort(column[:: len(column) // 5000 | 1])
    grades = np.zeros(len(column), np.uint8)
    for cut in some[len(some) * np.arange(1, _GRADES) // _GRADES]:
        grades += column > cut
    return grades.astype(np.float64)


def _within_months(column: Floats, month: Ints) -> Floats:
    """Each value's rank among those of its calendar month, from 0 to 1."""
    shares = np.empty(len(column))
    for rows in (np.flatnonzero(month == each) for each in range(12)):
        _, which, counts = np.unique(column[rows], return_inverse=True, return_counts=True)
        shares[rows] = (counts.cumsum() - counts / 2)[which] / len(rows)
    return shares


def _explained(scores: Floats, groups: Ints) -> tuple[float, int]:
    """The share of the variance that lies between the groups, and their number."""
    centred, sizes = scores - scores.mean(), np.bincount(groups)
    between = (np.bincount(groups, centred) ** 2 / np.maximum(sizes, 1)).sum()
    total = centred @ centred
    return (float(between / total) if total > 1e-12 else 0.0), int(np.count_nonzero(sizes))


def _p_value(share: float, groups: int, n: int) -> float:
    """Of the F test, for this share of the variance between the groups."""
    if not 1 < groups < n:
        return 1.0
    return float(betainc((n - groups) / 2, (groups - 1) / 2, max(1 - share, 0)))


def _has_season(scores: Floats, months: Ints, least: float, d: int) -> bool:
    """Whether the calendar months differ, and in the same way from year to year."""
    share, groups = _explained(scores, months % 12)
    span = int(np.ptp(months)) + 1
    if span < _SEASON_MONTHS or share - (groups - 1) / len(scores) < least:
        return False
    if _p_value(share, groups, len(scores)) > _SEASON_LEVEL / d:
        return False
    sizes = np.bincount(months - months.min())
    means = np.bincount(months - months.min(), scores) / np.maximum(sizes, 1)
    # Each month is set against the year around it, which takes out a wandering level.
    seen = np.flatnonzero(sizes)
    window = np.clip(seen - 6, 0, span - 12)
    sums, counts = (np.convolve(each, np.ones(12), "valid")[window] for each in (means, sizes > 0))
    return _p_value(*_explained(means[seen] - sums / counts, seen % 12), len(seen)) < 0.002 / d


def _drifts(grades: Floats, d: int) -> bool:
    n, count = len(grades), min(_BLOCKS, len(grades) // 5)
    edges = np.arange(count + 1) * n // count
    sizes, variance = np.diff(edges), grades.var()
    if count < 3 or not variance:
        return False
    means = np.add.reduceat(grades, edges[:-1]) / sizes - grades.mean()
    share = float(sizes @ means**2 / (n * variance))
    # A random walk leaves more than this between 16 blocks 99 times in 100.
    if share > 0.55 and _p_value(share, count, n) < _WANDER_LEVEL / d:
        return True
    # A trend is judged by the blocks' own scatter, so that high spells do not pass for one.
    straight = np.corrcoef(means, np.arange(count))[0, 1] ** 2 if share > 0.03 else 0.0
    return share * straight > 0.03 and _p_value(straight, 2, count) < _TREND_LEVEL / d


def _index_if_clustered(column: Floats, segments: Ints, d: int) -> float | None:
    """The extremal index, if extremes follow one another more often than independent ones."""
    extremes = extreme(column)
    waits, share = np.diff(np.flatnonzero(extremes)), extremes.mean()
    # One event puts them side by side. A spell of high volatility only puts them near each other.
    for reach in (1, _NEAR):
        close, expected = int((waits <= reach).sum()), 1 - (1 - share) ** reach
        many = close > 1.3 * expected * len(waits)
        if many and bdtrc(close - 1, len(waits), expected) < _RUNS_LEVEL / 2 / d:
            index = clustering_of(extremes, segments).extremal_index
            return index if index < 0.9 else None
    return None
