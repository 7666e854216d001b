"""From files or a DataFrame to the rows that can be treated as a sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Ints
from stdfsim.data.series.aligning import aligned, finer_readings, lags_of
from stdfsim.data.series.cadence import main_cadence
from stdfsim.data.series.clock import Clock
from stdfsim.data.series.dates import written
from stdfsim.data.series.diagnostics import diagnostics
from stdfsim.data.series.joining import join
from stdfsim.data.series.lags import misalignment
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.series.ordering import Series, in_order, looks_sorted
from stdfsim.data.series.pivoting import pivoted
from stdfsim.data.series.preparing import clusters_of, describe_order, prepared, years_of
from stdfsim.data.series.splitting import series_of
from stdfsim.data.series.timeline import Timeline
from stdfsim.data.sources import Source, open_sources
from stdfsim.data.tables.cells import Body, Notices
from stdfsim.data.tables.checks import check_varying, suspected_copies
from stdfsim.data.tables.limits import MIN_ROWS
from stdfsim.data.tables.options import about
from stdfsim.data.tables.table import Columns, Table, complete_rows, read_columns


@dataclass(frozen=True)
class Record:
    table: Table
    timeline: Timeline
    series: Series | None = field(default=None, repr=False)  # the rows before declustering
    _alone: Callable[[int], "Record"] | None = field(default=None, repr=False, compare=False)

    def alone(self, j: int) -> "Record":
        """Column j on its own whole record, with its own clusters and years, and no notes."""
        return self._alone(j) if self._alone else self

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
    bodies[:], clocks = zip(*series_of(bodies, options), strict=True)
    if options.pivot:
        columns, own = pivoted(bodies, clocks, options, fewest_columns)
    else:
        columns, own = read_columns(bodies, options, fewest_columns), list(clocks)
    bodies.clear()
    pa.default_memory_pool().release_unused()  # or Arrow keeps what the cells took

    columns, own = aligned(columns, own, options)
    record = _record(columns, own, options, reorder, as_series, MIN_ROWS)
    return replace(record, _alone=cache(partial(_alone, columns, own, options, reorder, record)))


def _alone(
    columns: Columns,
    clocks: Sequence[Clock],
    options: RecordOptions,
    reorder: bool,
    joint: Record,
    j: int,
) -> Record:
    one = replace(
        columns,
        names=(columns.names[j],),
        values=(columns.values[j],),
        positions=(columns.positions[j],),
        lower=tuple(name for name in columns.lower if name == columns.names[j]),
    )
    if options.per_year and joint.series and joint.series.dated:
        # That is of the joint rows, and this column may be read more often.
        own = clocks[j].times[~np.isnan(columns.values[j])]
        if (coarse := main_cadence(joint.series.clock)) and (fine := main_cadence(own)):
            options = options.model_copy(update={"per_year": options.per_year * coarse / fine})
    # The joint record had enough clusters, so a column's own are not refused for a few less.
    record = _record(one, [clocks[j]], options, reorder, as_series=False, fewest_rows=2)
    return replace(record, table=replace(record.table, notices=(), warnings=()))


def _table(columns: Columns, clocks: Sequence[Clock]) -> tuple[Table, Ints, Clock]:
    """The complete rows, their indices among the rows of all columns, and the times of those."""
    notices = Notices(columns.notices, columns.notices.warnings)
    lined_up, distinct = replace(columns, notices=notices), list(dict.fromkeys(clocks))
    clock, rows = clocks[0], [each.rows for each in clocks]
    if len(distinct) > 1:
        clock, where = join(distinct, notices)
        own = [where[distinct.index(each)] for each in clocks]
        rows = [numbers[at] for numbers, at in zip(rows, own, strict=True)]
        values = tuple(column[at] for column, at in zip(columns.values, own, strict=True))
        lined_up = replace(lined_up, values=values)
    clock = clock.by_day()
    when = (lambda row: written(float(clock.times[row]))) if clock.dated else None
    return *complete_rows(lined_up, rows, when), clock


def _record(
    columns: Columns,
    clocks: Sequence[Clock],
    options: RecordOptions,
    reorder: bool,
    as_series: bool,
    fewest_rows: int,
) -> Record:
    table, kept, clock = _table(columns, clocks)
    notices = Notices(table.notices, table.warnings)
    of_order = notices if as_series else Notices()
    ordered = bool(clock.found or options.by_rows or options.needs_order)
    days = clock.days if clock.zone or clock.day_ends.any() else None
    complete = in_order(table.values, kept, clock.times, clock.dated, days)
    if clock.found:
        describe_order(complete, clock, table, of_order)
    elif options.needs_order and not options.by_rows:
        of_order.append("no times were found, so the rows are taken to be in time order")

    with about(table.source):
        series = prepared(complete, table, options, fewest_rows, notices)
        gap = options.decluster
        clusters = clusters_of(series, gap, fewest_rows, notices) if gap else None
        used = replace(series.take(clusters.peaks), values=clusters.values) if clusters else series
        if options.needs_order:
            check_varying(used.values, table.columns, columns.fewest)
    years = years_of(complete, series, clusters, clock.times, options, of_order)

    several = len(table.columns) > 1
    if several and clock.dated:
        notices.warn(*finer_readings(columns, clocks, complete.clock))
    if several and _may_be_copies(used):
        notices.warn(*suspected_copies(used.values))
    if as_series and (ordered or not looks_sorted(used.values * table.signs)):
        # A lag that is short beside the clusters leaves their extremes together.
        harmless = clusters.gap.size / 3 if clusters and not clusters.gap.in_rows else 0
        notices.warn(*misalignment(series, table.columns, lags_of(columns, options), harmless))
        unbroken = replace(used, longest_step=np.inf) if clusters else used
        notices.warn(*diagnostics(unbroken, table.columns, options, ordered))
    if reorder or options.needs_order or options.time or options.dates:
        table = replace(table, values=used.values)
    table = replace(table, notices=tuple(notices), warnings=tuple(notices.warnings))
    return Record(table, Timeline(series if ordered else None, clusters, years), series)


def _may_be_copies(series: Series) -> bool:
    """Equal rows of different dates are none, unless they are neighbours, as filled-in ones do."""
    repeated = (series.values[1:] == series.values[:-1]).all(axis=1) | (np.diff(series.clock) == 0)
    return not series.dated or bool(repeated.mean() > 0.04)
