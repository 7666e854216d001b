"""From files to the rows that can be treated as a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.data.series.clock import Clock, check_time_names, clock_of
from stdfsim.data.series.declustering import (
    Clusters,
    clustering_of,
    extreme,
    find_clusters,
    suggested_gap,
)
from stdfsim.data.series.diagnostics import diagnostics
from stdfsim.data.series.joining import join
from stdfsim.data.series.options import DAY, RecordOptions, parse_gap
from stdfsim.data.series.ordering import Series, in_order, looks_sorted, stacked, usual_step
from stdfsim.data.series.timeline import Timeline
from stdfsim.data.series.transforms import transformed
from stdfsim.data.series.years import in_months, share_of_year, years_covered
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.checks import check_varying, suspected_copies
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import about
from stdfsim.data.tables.reader import open_dataset, open_file
from stdfsim.data.tables.table import Table, make_table
from stdfsim.errors import InputError


@dataclass(frozen=True)
class Record:
    table: Table
    timeline: Timeline


def read_record(
    files: Sequence[str | Path],
    dataset: str | None,
    options: RecordOptions,
    reorder: bool = True,
    as_series: bool = True,
) -> Record:
    """Without `reorder`, the table keeps the file's order unless an option needs the times.

    Without `as_series`, nothing is said of the order of the rows, as they will be drawn at random.
    """
    bodies = [open_dataset(dataset)] if dataset else [open_file(file, options) for file in files]
    return record_of(bodies, options, reorder, as_series)


def record_of(
    bodies: list[Body], options: RecordOptions, reorder: bool = True, as_series: bool = True
) -> Record:
    """It empties `bodies`, whose cells can take far more memory than their numbers."""
    bodies[:], clock = _on_one_clock(bodies, options)
    table, kept = make_table(bodies, options)
    times = clock.times if clock else np.arange(len(bodies[0].rows), dtype=np.float64)
    bodies.clear()
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the cells took

    notices = Notices(table.notices, table.warnings)
    ordered = bool(clock or options.by_rows or options.needs_order)
    series = in_order(table.values, kept, times, bool(clock and clock.dated))
    of_order = notices if as_series else Notices()
    _describe_order(series, clock, options, of_order)
    with about(table.source):
        series = _prepared(series, table, options, notices)
        clusters = _clusters(series, options.decluster, notices) if options.decluster else None
        used = replace(series.take(clusters.peaks), values=clusters.values) if clusters else series
        if options.needs_order:
            check_varying(used.values, table.columns)
    observed = clusters.rows_spanned if clusters else len(series.values)
    years = _years(times if series.dated else None, observed, options, of_order)

    notices.warn(*suspected_copies(used.values))
    if clusters:
        used = replace(used, longest_step=np.inf)
    if ordered or not looks_sorted(used.values * table.signs):
        of_order.warn(*diagnostics(used, table.columns, options, ordered))
    if reorder or options.needs_order or options.time or options.dates:
        table = replace(table, values=used.values)
    table = replace(table, notices=tuple(notices), warnings=tuple(notices.warnings))
    return Record(table, Timeline(series if ordered else None, clusters, years))


def _on_one_clock(bodies: list[Body], options: RecordOptions) -> tuple[list[Body], Clock | None]:
    if len(bodies) > 1:
        check_time_names(bodies, options)
    timed = [clock_of(body, options, joining=len(bodies) > 1) for body in bodies]
    bodies, clocks = [body for body, _ in timed], [clock for _, clock in timed if clock]
    return join(bodies, clocks) if len(bodies) > 1 else (bodies, clocks[0] if clocks else None)


def _describe_order(
    series: Series, clock: Clock | None, options: RecordOptions, notices: Notices
) -> None:
    if not clock:
        if options.needs_order and not options.by_rows:
            notices.append("no times were found, so the rows are taken to be in time order")
        return
    if (np.diff(clock.times) < 0).any():
        notices.append("the file is not in time order, so the rows are sorted")
    if repeats := int((np.diff(series.clock) == 0).sum()):
        notices.append(
            f"the time repeats in {repeats:,} of {len(series.clock):,} rows; all are used"
        )
        # Where only the month or the year is given, rows share it as a matter of course.
        finely = series.dated and usual_step(series.clock) < 28 * DAY
        if finely and (layers := stacked(np.sort(clock.times))) > 1:
            notices.warn(
                f"nearly every time comes {layers} times; if the file stacks several series, keep "
                "one, since storms and periods in years count the rows of all"
            )
    if gaps := len(series.segments) - 1:
        notices.append(f"the record has {gaps:,} long gap{'s' * (gaps > 1)}")


def _prepared(series: Series, table: Table, options: RecordOptions, notices: Notices) -> Series:
    if (options.months or options.transform == "anomalies") and usual_step(
        series.clock
    ) > 360 * DAY:
        raise InputError(f"{options.needs_dates} needs months, and the times tell only the year")
    if options.transform:
        as_in_file = replace(series, values=series.values * table.signs)
        series = transformed(as_in_file, options.transform, table.columns, notices)
        series = replace(series, values=series.values * table.signs + 0.0)
        _require_rows(len(series.values), "rows remain after --transform")
    if options.months:
        before, series = len(series.values), series.take(in_months(series.clock, options.months))
        _require_rows(len(series.values), "rows are in these --months")
        notices.append(f"{len(series.values):,} of {before:,} rows are in the chosen months")
    return series


def _clusters(series: Series, wanted: str, notices: Notices) -> Clusters | None:
    gap = parse_gap(wanted)
    if gap is None:
        columns = (clustering_of(extreme(column), series.segments) for column in series.values.T)
        index = min(column.extremal_index for column in columns)
        if index > 0.9:
            notices.append(f"the extremal index is {index:.2f}, so each row is a storm of its own")
            return None
        gap = suggested_gap(series)
        notices.append(f"the extremal index is {index:.2f}, which gives --decluster {gap}")
    clusters = find_clusters(series, gap)
    apart = f"at least {gap}{' rows' * gap.in_rows} apart"
    _require_rows(len(clusters.peaks), f"storms are {apart} (--decluster)")
    notices.append(
        f"{len(series.values):,} rows make {len(clusters.peaks):,} storms, with peaks {apart}; "
        "each column's extreme in each storm is used"
    )
    return clusters


def _require_rows(count: int, what: str) -> None:
    if count < MIN_ROWS:
        raise InputError(f"too few rows: {count} {what}, and at least {MIN_ROWS} are needed")


def _years(
    times: Floats | None, observed: int, options: RecordOptions, notices: Notices
) -> float | None:
    """`observed` counts the rows of the file that the table stands for."""
    if options.per_year:
        return observed / (options.per_year * share_of_year(options.months))
    if times is None:
        return None
    covered = years_covered(np.sort(times), options.months, notices)
    return covered * min(observed / int(in_months(times, options.months).sum()), 1)
