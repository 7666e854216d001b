"""The public function that reads users' data."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stdfsim.data.record import read_record
from stdfsim.data.series.dates import as_stamps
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
) -> pd.DataFrame:
    """The rows that `stdfsim estimate` would use, given the options of the same names.

    The `lower` columns are negated. The index holds the times, if there are any. `attrs` has
    `notes`, `warnings` and `time` as the command's JSON does, and each warning is also issued.
    """
    given = {key: value for key, value in locals().items() if key in RecordOptions.model_fields}
    if more_files:
        file = [*(file if isinstance(file, list | tuple) else [file]), *more_files]
    record = read_record(file, dataset, validate(RecordOptions, given), fewest_columns=1)
    times = record.timeline.times
    index = None if times is None else pd.DatetimeIndex(as_stamps(times), name="time")
    frame = pd.DataFrame(record.table.values, index, list(record.table.columns))
    frame.attrs = {
        "notes": list(record.table.notices),
        "warnings": list(record.table.warnings),
        "time": record.timeline.summary(len(frame)),
    }
    for warning in record.table.warnings:
        warn(warning)
    return frame
