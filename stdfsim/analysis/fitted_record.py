"""A record and the settings of its analysis: what every question about it starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from stdfsim.analysis.fitted_column import FittedColumn, WithCommonBody, tail_warnings
from stdfsim.counting.aggregation import aggregate
from stdfsim.counting.compiling import compiling_notices
from stdfsim.counting.sample import Sample
from stdfsim.data.record import Record
from stdfsim.data.tables.options import about
from stdfsim.errors import InputError, listed
from stdfsim.estimators import Estimator
from stdfsim.inference.margins.distribution import Margin
from stdfsim.inference.serial import Blocks, blocks_of
from stdfsim.output.notices import notice
from stdfsim.output.progress import progress
from stdfsim.settings import SettingsError, shown
from stdfsim.spelling import option

_UNLIKE = 1.2  # A column's own record has this many times the common rows in a year.


class FittedRecord:
    """Each part is computed when it is first asked for."""

    def __init__(
        self,
        record: Record,
        estimators: Sequence[Estimator],
        confidence: float | None,  # None for no intervals
        top: int | None,
        tail_fit: str,
    ) -> None:
        self.record, self.table, self.timeline = record, record.table, record.timeline
        self.estimators, self.confidence = estimators, confidence
        self.top, self.tail_fit = top, tail_fit
        self.names, self.segments = self.table.columns, self.timeline.segments
        self.n, self.d = self.table.values.shape
        self.per_year = _per_year(record)
        self.unit = "clusters" if self.timeline.clusters else "rows"
        self._samples: dict[tuple[int, ...], Sample] = {}
        self._columns: dict[int, FittedColumn] = {}
        self._in_common: dict[int, FittedColumn] = {}
        for estimator in estimators if self.d > 1 else ():
            try:
                estimator.require(self.n, self.d)
            except SettingsError as error:
                raise InputError(f"{estimator.name}: {error}") from None

    @cached_property
    def sample(self) -> Sample:
        _tell_of_compiling()
        return Sample(self.table.values)

    def sample_of(self, columns: Sequence[int]) -> Sample:
        if list(columns) == list(range(self.d)):
            return self.sample
        if tuple(columns) not in self._samples:  # The last one is kept, with all its fits.
            _tell_of_compiling()
            self._samples = {tuple(columns): Sample(self.table.values[:, list(columns)])}
        return self._samples[tuple(columns)]

    @cached_property
    def headline(self) -> Estimator:
        """Where one figure is given, it is by the first estimator, at its first k."""
        first, thresholds = self.estimators[0], self.estimators[0].thresholds(self.n)
        return first if thresholds is None else first.model_copy(update={"k": (thresholds[0],)})

    @property
    def blocks(self) -> Blocks | None:
        return (
            None if self.segments is None or self.d == 1 else blocks_of(self.sample, self.segments)
        )

    def column(self, j: int) -> FittedColumn:
        if j not in self._columns:
            with about(f"column {shown(self.names[j])}"):
                self._columns[j] = self._fit_column(j)
        return self._columns[j]

    def columns(self, which: Sequence[int] | None = None) -> list[FittedColumn]:
        """By default all of them."""
        which, found = which or range(self.d), []
        with progress("Fitting tails") as advance:
            for j in which:
                found.append(self.column(j))
                advance(len(found), len(which))
        return found

    def _rate(self, j: int) -> float:
        """The rows of a column's own record for each common row, over the same time."""
        column = self.column(j)
        return column.own_rows * (column.per_year or 1) / (self.per_year or 1)

    def in_common(self, j: int) -> FittedColumn:
        """The column as joint events need it: its distribution in the common rows.

        Its own record gives that best, unless those rows are only a part of each year.
        """
        if self._rate(j) < _UNLIKE:
            return self.column(j)
        if j not in self._in_common:
            with about(f"column {shown(self.names[j])}"):
                margin = Margin(self.table.values[:, j], self.segments, top=self.top)
            self._in_common[j] = self._column_of(j, margin, self.record)
        return self._in_common[j]

    def upper_tails(self) -> list[Any]:
        """Each column with its `level` as that of an upper tail, which the mathematics expects."""
        columns = [replace(self.in_common(j), sign=1) for j, _ in enumerate(self.columns())]
        if self.timeline.clusters:
            return list(map(WithCommonBody, columns, self.table.values.T))
        return columns

    def joint_warnings(self, columns: Sequence[int]) -> Iterator[str]:
        if more := [shown(self.names[j]) for j in columns if self._rate(j) >= _UNLIKE]:
            yield (
                f"the {self.unit} that all columns share are only a part of each year's record of "
                f"{listed(more)}, such as a season or every seventh day; what is said of columns "
                "together holds for that part, and leaves out joint events at other times"
            )

    def model_warnings(self) -> list[str]:
        """Of an answer that rests on all columns together."""
        columns = range(len(self.columns()))
        return [*self.joint_warnings(columns), *tail_warnings(map(self.in_common, columns))]

    def period(self, length: float) -> str:
        """In words: in years where there are times, and else in rows."""
        unit = "years" if self.per_year else self.unit
        return f"{length:,.10g} {unit.removesuffix('s' * (length == 1))}"

    def require_columns(self, question: str, exactly_two: bool = False) -> None:
        if self.d < 2 or (exactly_two and self.d > 2):
            hint = f"; choose them with {option('columns')}" * (self.d > 2)
            more = " or more" * (not exactly_two)
            raise InputError(f"{question} needs two columns{more}, not {self.d}{hint}")

    def _fit_column(self, j: int) -> FittedColumn:
        if self.tail_fit == "mle":
            own = self.record
            values = self.table.values[:, j]
            margin = Margin(values, self.segments, top=self.top, method="mle", blocks=self.blocks)
        else:
            own = self.record.alone(j)
            margin = Margin(own.table.values[:, 0], own.timeline.segments, top=self.top)
        return self._column_of(j, margin, own)

    def _column_of(self, j: int, margin: Margin, own: Record) -> FittedColumn:
        # A row is a row in any record, but clusters come at each record's own rate.
        own_rows = 1.0
        if own.timeline.clusters or self.timeline.clusters:
            own_rows = (len(margin.values) / own.exposure) / (self.n / self.record.exposure)
        per_year = _per_year(own)
        sign = int(self.table.signs[j])
        return FittedColumn(
            self.names[j],
            sign,
            margin,
            own.timeline.segments,
            own_rows,
            per_year and per_year / own_rows,
        )


def _per_year(record: Record) -> float | None:
    return len(record.table.values) / record.timeline.years if record.timeline.years else None


@cache
def _tell_of_compiling() -> None:
    for text in compiling_notices([aggregate]):
        notice(text)
