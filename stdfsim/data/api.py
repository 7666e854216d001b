"""The public function that reads users' files."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from stdfsim.data.record import read_record
from stdfsim.data.series.dates import as_stamps
from stdfsim.data.series.options import RecordOptions
from stdfsim.errors import InputError
from stdfsim.settings import validate

if TYPE_CHECKING:
    import pandas as pd

_File = str | os.PathLike[str]
_Names = str | int | Sequence[str | int]
_Codes = str | float | Sequence[str | float]


def read(
    file: _File | Sequence[_File] = (),
    *more_files: _File,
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
) -> "pd.DataFrame":
    """The rows that `stdfsim estimate` would use, given the options of the same names.

    The `lower` columns are negated. The index holds the times, if there are any. `attrs` has
    `notes`, `warnings` and `time` as the command's JSON does, and each warning is also issued.
    """
    given = {key: value for key, value in locals().items() if key in RecordOptions.model_fields}
    import pandas as pd

    several = isinstance(file, Sequence) and not isinstance(file, str)
    files = [*(file if several else [file]), *more_files]  # type: ignore[misc]
    if not all(isinstance(each, str | os.PathLike) for each in files):
        raise InputError("a file is given by its path")
    if bool(files) == bool(dataset):
        raise InputError("give either files or dataset")
    if dataset and (sheet or table or decimal):
        raise InputError("sheet and decimal are for a file, not for a dataset; so is table")
    record = read_record(
        [os.fspath(each) for each in files], dataset, validate(RecordOptions, given)
    )
    times = record.timeline.times
    index = None if times is None else pd.DatetimeIndex(as_stamps(times), name="time")
    frame = pd.DataFrame(record.table.values, index, list(record.table.columns))
    frame.attrs = {
        "notes": list(record.table.notices),
        "warnings": list(record.table.warnings),
        "time": record.timeline.summary(len(frame)),
    }
    for warning in record.table.warnings:
        warnings.warn(warning, stacklevel=2)
    return frame
