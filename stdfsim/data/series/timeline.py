"""What an answer needs to know of the times of its rows."""

from dataclasses import dataclass

import pandas as pd

from stdfsim.arrays import Floats, Ints
from stdfsim.data.series.dates import as_stamps, written
from stdfsim.data.series.declustering import Clusters
from stdfsim.data.series.ordering import Series


@dataclass(frozen=True)
class Timeline:
    """When the rows of a table happened, as far as that is known."""

    series: Series | None = None  # before declustering; None if the order means nothing
    clusters: Clusters | None = None  # if the table's rows are clusters
    years: float | None = None  # of observation

    @property
    def segments(self) -> Ints | None:
        """Where each unbroken stretch of the table's rows starts. None for independent rows."""
        rows = self.clusters or self.series
        return rows.segments if rows else None

    @property
    def times(self) -> Floats | None:
        """Of the table's rows, in seconds since 1970."""
        if not (self.series and self.series.dated):
            return None
        return self.series.clock[self.clusters.peaks] if self.clusters else self.series.clock

    @property
    def index(self) -> pd.DatetimeIndex | None:
        """The same for a DataFrame."""
        times = self.times
        return None if times is None else pd.DatetimeIndex(as_stamps(times), name="time")

    @property
    def span(self) -> tuple[str, str] | None:
        if not (self.series and self.series.dated):
            return None
        return written(self.series.clock[0]), written(self.series.clock[-1])

    def summary(self, rows: int) -> dict[str, str | float | None] | None:
        """For a table of so many rows."""
        if not self.years:
            return None
        start, end = self.span or (None, None)
        return {"start": start, "end": end, "years": self.years, "per_year": rows / self.years}
