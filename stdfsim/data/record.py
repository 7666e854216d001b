"""From files to the rows that can be treated as a sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.data.series.clock import Clock, check_time_names, clock_of
from stdfsim.data.series.dates import written
from stdfsim.data.series.declustering import (
    Clusters,
    clustering_of,
    extreme,
    find_clusters,
    suggested_gap,
)
from stdfsim.data.series.diagnostics import diagnostics
from stdfsim.data.series.joining import join, told_apart
from stdfsim.data.series.options import DAY, RecordOptions, parse_gap
from stdfsim.data.series.ordering import Series, in_order, looks_sorted, stacked, usual_step
from stdfsim.data.series.timeline import Timeline
from stdfsim.data.series.transforms import transformed
from stdfsim.data.series.years import in_months, share_of_year, years_covered
from stdfsim.data.sources import Source, is_dated, open_sources
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.checks import check_varying, suspected_copies
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import about
from stdfsim.data.tables.table import Columns, Table, complete_rows, read_columns
from stdfsim.errors import InputError

__all__ = ["Record", "Source", "is_dated", "read_record", "record_of"]


@dataclass(frozen=True)
class Record:
    table: Table
    timeline: Timeline
    _alone: Callable[[int], "Record"] | None = field(default=None, repr=False, compare=False)

    def alone(self, j: int) -> "Record":
        """Column j on its own whole record, with its own clusters and years, and no notes."""
        if self._alone:
            return self._alone(j)
        table, own = self.table, slice(j, j + 1)
        one = replace(table, columns=table.columns[own], positions=table.positions[own])
        return Record(replace(one, values=table.values[:, own]), self.timeline)

    @property
    def exposure(self) -> float:
        """The years observed, or else the rows that the record stands for before declustering."""
        clusters = self.timeline.clusters
        return self.timeline.years or float(
            clusters.rows_spanned if clusters else len(self.table.values)
        )


def read_record(
    source: Source | None,
    dataset: str | None,
    options: RecordOptions,
    reorder: bool = True,
    as_series: bool = True,
    fewest_columns: int = 2,
) -> Record:
    """Without `reorder`, the table keeps the file's order unless an option needs the times.

    Without `as_series`, nothing is said of the order of the rows, as they will be drawn at random.
    """
    bodies = open_sources(source, dataset, options)
    return record_of(bodies, options, reorder, as_series, fewest_columns)


def record_of(
    bodies: list[Body],
    options: RecordOptions,
    reorder: bool = True,
    as_series: bool = True,
    fewest_columns: int = 2,
) -> Record:
    """It empties `bodies`, whose cells can take far more memory than their numbers."""
    bodies[:], clocks, timed = _with_clocks(bodies, options)
    columns = read_columns(bodies, options, fewest_columns)
    bodies.clear()
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the cells took
    record = _record(columns, clocks, timed, options, reorder, as_series)
    if len(columns.names) == 1:
        silent = replace(record.table, notices=(), warnings=())
        return replace(record, _alone=Record(silent, record.timeline).alone)
    return replace(record, _alone=cache(partial(_alone, columns, clocks, timed, options, reorder)))


def _alone(
    columns: Columns,
    clocks: Sequence[Clock],
    timed: bool,
    options: RecordOptions,
    reorder: bool,
    j: int,
) -> Record:
    one = replace(
        columns,
        names=(columns.names[j],),
        values=(columns.values[j],),
        bodies=(0,),
        positions=(columns.positions[j],),
        lower=tuple(name for name in columns.lower if name == columns.names[j]),
    )
    record = _record(one, [clocks[columns.bodies[j]]], timed, options, reorder, as_series=False)
    return replace(record, table=replace(record.table, notices=(), warnings=()))


def _record(
    columns: Columns,
    clocks: Sequence[Clock],
    timed: bool,
    options: RecordOptions,
    reorder: bool,
    as_series: bool,
) -> Record:
    columns = replace(columns, notices=Notices(columns.notices, columns.notices.warnings))
    clock, rows = clocks[0], [clocks[each].rows for each in columns.bodies]
    if len(clocks) > 1:
        times, at = join(clocks, columns.notices)
        clock = replace(clock, times=times, dated=all(each.dated for each in clocks))
        own = [at[each] for each in columns.bodies]
        rows = [each[where] for each, where in zip(rows, own, strict=True)]
        values = tuple(each[where] for each, where in zip(columns.values, own, strict=True))
        columns = replace(columns, values=values)
    times = clock.times
    table, kept = complete_rows(
        columns, rows, (lambda i: written(times[i])) if clock.dated else None
    )

    notices = Notices(table.notices, table.warnings)
    ordered = bool(timed or options.by_rows or options.needs_order)
    series = in_order(table.values, kept, times, clock.dated)
    of_order = notices if as_series else Notices()
    _describe_order(series, clock if timed else None, options, of_order)
    with about(table.source):
        series = _prepared(series, table, options, notices)
        clusters = _clusters(series, options.decluster, notices) if options.decluster else None
        used = replace(series.take(clusters.peaks), values=clusters.values) if clusters else series
        if options.needs_order:
            check_varying(used.values, table.columns)
    observed = clusters.rows_spanned if clusters else len(series.values)
    years = _years(times if series.dated else None, observed, options, of_order)

    if len(table.columns) > 1:
        notices.warn(*suspected_copies(used.values))
    if clusters:
        used = replace(used, longest_step=np.inf)
    if as_series and (ordered or not looks_sorted(used.values * table.signs)):
        notices.warn(*diagnostics(used, table.columns, options, ordered))
    if reorder or options.needs_order or options.time or options.dates:
        table = replace(table, values=used.values)
    table = replace(table, notices=tuple(notices), warnings=tuple(notices.warnings))
    return Record(table, Timeline(series if ordered else None, clusters, years))


def _with_clocks(
    bodies: list[Body], options: RecordOptions
) -> tuple[list[Body], list[Clock], bool]:
    """Rows without times are counted, and the last answer is then False."""
    if len(bodies) > 1:
        check_time_names(bodies, options)
    timed = [clock_of(body, options, joining=len(bodies) > 1) for body in bodies]
    bodies, clocks = [body for body, _ in timed], [clock for _, clock in timed if clock]
    if not clocks:
        rows = bodies[0].rows
        return bodies, [Clock(np.arange(len(rows), dtype=float), False, rows, "")], False
    return told_apart(bodies) if len(bodies) > 1 else bodies, clocks, True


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
