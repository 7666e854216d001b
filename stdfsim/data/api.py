"""The public function that reads users' data."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import pandas as pd

from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.sources import Source
from stdfsim.errors import warn
from stdfsim.settings import validate

_Names = str | int | Sequence[str | int]
_Codes = str | float | Sequence[str | float]


def read(
    file: Source = (),
    *more_files: Source,
    dataset: str | None = None,
    columns: _Names = (),
    lower: _Names = (),
    sheet: str | int | None = None,
    table: str | int | None = None,
    na: _Codes | Mapping[str, _Codes] = (),
    keep_codes: bool = False,
    decimal: str | None = None,
    time: _Names = (),
    dates: str | None = None,
    per_year: float | None = None,
    transform: str | None = None,
    months: str | int | Sequence[int] = (),
    decluster: str | int | None = None,
    lag: str | Sequence[str] | Mapping[str, str | int | timedelta] = (),
    resample: str | None = None,
    where: str | Sequence[str] | Mapping[str, _Codes] = (),
    pivot: str | int | None = None,
) -> pd.DataFrame:
    """Read the rows that `stdfsim.fit` and `stdfsim estimate` would use.

    Parameters
    ----------
    file, *more_files : path, DataFrame, Series or array
        The data. Several files, DataFrames or Series are joined on their times. A DataFrame is
        dated by its index or by a column, and the columns of an array are named x1, x2, ….
    dataset : str, optional
        An R data set such as "texmex/wavesurge", in place of a file.
    columns : str, int or a list of them, optional
        Names, or positions from 1. By default, all columns that hold measurements.
    lower : str, int or a list of them, optional
        The columns whose lower tail is of interest. They are negated.
    sheet, table : str or int, optional
        Which sheet of a workbook, and which of a file's tables.
    na : code, list of codes or dict, optional
        Further codes for a missing value, for all columns or by column.
    keep_codes : bool
        Take a far-off 99 or -999 as a number.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the file leaves it open.
    time : str, int or a list of them, optional
        The columns that hold the time, or "rows" for the order of the rows.
    dates : {"dmy", "mdy"}, optional
        The order of day and month, if the file leaves it open.
    per_year : float, optional
        The rows in a year, in place of what the times tell.
    transform : {"returns", "log-returns", "differences", "anomalies"}, optional
        What to use in place of the values.
    months : str or list of int, optional
        The months to keep, as "12-2" or [6, 7, 8].
    decluster : str or int, optional
        Keep one row for each cluster, with peaks so far apart: "3d", a number of rows or "auto".
    lag : str or dict, optional
        How long after their events a column's values come, as {"flow": "2d"} or in rows.
    resample : str, optional
        One step for all series, such as "1h", "1d", "1w", "1mo" or "1y". Each step gets its
        extreme, or what follows a colon, as in "1d:sum" and "1h:mean".
    where : str or dict, optional
        Keep the rows in which a column has a value, or one of several: {"station": "north"}.
    pivot : str, optional
        The column of a long table that names its series, which are then set side by side.

    Returns
    -------
    pandas.DataFrame
        The index holds the times, if there are any. `attrs` has `notes`, `warnings` and `time` as
        the command's JSON does. Each warning is also issued as a `DataWarning`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, stdfsim
    >>> hours = pd.date_range("2020-01-01", periods=2400, freq="h")
    >>> wind = pd.Series(np.random.default_rng(1).gumbel(size=2400), hours, name="wind")
    >>> days = stdfsim.read(wind, resample="1d")
    >>> days.shape, round(days.attrs["time"]["per_year"], 2)
    ((100, 1), 365.25)
    """
    given = {key: value for key, value in locals().items() if key in RecordOptions.model_fields}
    if more_files:
        file = [*(file if isinstance(file, list | tuple) else [file]), *more_files]
    record = read_record(file, dataset, validate(RecordOptions, given), fewest_columns=1)
    frame = pd.DataFrame(record.table.values, record.timeline.index, list(record.table.columns))
    frame.attrs = {
        "notes": list(record.table.notices),
        "warnings": list(record.table.warnings),
        "time": record.timeline.summary(len(frame)),
    }
    for warning in record.table.warnings:
        warn(warning)
    return frame
