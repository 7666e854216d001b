"""From complete rows in time order to a sample: transforms, months, clusters and years."""

from dataclasses import replace

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.series.cadence import cadences
from stdfsim.data.series.clock import Clock
from stdfsim.data.series.declustering import (
    Clusters,
    clustering_of,
    extreme,
    find_clusters,
    suggested_gap,
)
from stdfsim.data.series.options import DAY, RecordOptions, parse_gap
from stdfsim.data.series.ordering import Series, stacked, usual_step
from stdfsim.data.series.transforms import transformed
from stdfsim.data.series.years import in_months, share_of_year, years_observed
from stdfsim.data.tables.cells import Notices
from stdfsim.data.tables.table import Table
from stdfsim.errors import InputError
from stdfsim.spelling import option


def prepared(
    series: Series, table: Table, options: RecordOptions, fewest: int, notices: Notices
) -> Series:
    if (options.months or options.transform == "anomalies") and usual_step(
        series.clock
    ) > 360 * DAY:
        raise InputError(f"{options.needs_dates} needs months, and the times tell only the year")
    if options.transform:
        as_in_file = replace(series, values=series.values * table.signs)
        series = transformed(as_in_file, options.transform, table.columns, notices)
        series = replace(series, values=series.values * table.signs + 0.0)
        _require(len(series.values), fewest, f"rows remain after {option('transform')}")
    if options.months:
        before, series = len(series.values), series.take(in_months(series.calendar, options.months))
        _require(len(series.values), fewest, f"rows are in these {option('months')}")
        notices.append(f"{len(series.values):,} of {before:,} rows are in the chosen months")
    return series


def clusters_of(series: Series, wanted: str, fewest: int, notices: Notices) -> Clusters | None:
    gap = parse_gap(wanted)
    if gap is None:
        columns = (clustering_of(extreme(column), series.segments) for column in series.values.T)
        index = min(column.extremal_index for column in columns)
        said = f"the extremal index is {index:.2f}"
        if index > 0.9:
            notices.append(f"{said}, so each row is a cluster of its own")
            return None
        gap = suggested_gap(series)
        notices.append(f"{said}, which gives {option('decluster', str(gap))}")
    clusters = find_clusters(series, gap)
    apart = f"at least {gap}{' rows' * gap.in_rows} apart"
    _require(len(clusters.peaks), fewest, f"clusters are {apart} ({option('decluster')})")
    notices.append(
        f"{len(series.values):,} rows make {len(clusters.peaks):,} clusters, with peaks {apart}; "
        "each column's extreme in each cluster is used"
    )
    return clusters


def years_of(
    complete: Series,
    used: Series,
    clusters: Clusters | None,
    every: Floats,
    options: RecordOptions,
    notices: Notices,
) -> float | None:
    """`used` are the `complete` rows that the transform and the months leave, of `every` time."""
    if options.per_year:
        rows = clusters.rows_spanned if clusters else len(used.values)
        return rows / (options.per_year * share_of_year(options.months))
    if not complete.dated:
        return None
    bridged = 0.0
    if clusters:
        bridged = clusters.gap.size * (usual_step(used.clock) if clusters.gap.in_rows else 1)
    years = years_observed(complete.clock, options.months, bridged, every, notices)
    if options.transform not in (None, "anomalies"):  # A change needs the row before it.
        weights = np.append(cadences(np.diff(complete.clock).clip(1e-3)), np.nan)
        weights = np.nan_to_num(weights, nan=usual_step(complete.clock))
        wanted = in_months(complete.calendar, options.months)
        kept = np.isin(complete.places, used.places)
        if clusters:
            kept |= np.append(False, np.diff(complete.clock) < bridged) & wanted
        years *= weights[kept].sum() / weights[wanted].sum()
    return years or None


def describe_order(series: Series, clock: Clock, table: Table, notices: Notices) -> None:
    if (np.diff(clock.times) < 0).any():
        notices.append("the rows are not in time order, so they are sorted")
    if repeats := int((np.diff(series.clock) == 0).sum()):
        notices.append(
            f"the time repeats in {repeats:,} of {len(series.clock):,} rows; all are used"
        )
        # Where only the month or the year is given, rows share it as a matter of course.
        finely = series.dated and usual_step(series.clock) < 28 * DAY
        if finely and (layers := stacked(np.sort(clock.times))) > 1:
            names = (n for n, why in table.left_out.items() if why in ("text", "identifiers"))
            notices.warn(
                f"most times come about {layers} times, and clusters and periods in years count "
                f"all of those rows; if a column names several series, set them side by side with "
                f"{option('pivot', next(names, None))}, or keep one with {option('where')}"
            )
    if gaps := len(series.segments) - 1:
        notices.append(f"the record has {gaps:,} long gap{'s' * (gaps > 1)}")


def _require(count: int, fewest: int, what: str) -> None:
    if count < fewest:
        raise InputError(f"too few rows: {count} {what}, and at least {fewest} are needed")
