"""What a record is read from: files, a data set of R, DataFrames, Series or an array."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stdfsim.data.tables.cells import Body
from stdfsim.data.tables.options import TableOptions, about
from stdfsim.data.tables.reader import open_dataset, open_file
from stdfsim.data.tables.typed import body_of_frame
from stdfsim.errors import InputError
from stdfsim.spelling import option

_One: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series
Source: TypeAlias = _One | Sequence[_One] | ArrayLike

_WHOLE_TABLES = (str, os.PathLike, pd.DataFrame, pd.Series)
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?|\d{1,4}([-./])\w{1,3}\2\d{1,4}([ T].*)?")
_EXPECTED = "the data should be a path, several paths, a DataFrame, a Series or an array of numbers"


def is_dated(frame: object) -> bool:
    """Whether it is a DataFrame or a Series whose index holds dates. It looks at one row."""
    if not isinstance(frame, pd.DataFrame | pd.Series) or not len(frame):
        return False
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    first = frame.index[0]
    return bool(_DATE.fullmatch(first)) if isinstance(first, str) else isinstance(first, date)


def check_source(given: bool, dataset: str | None, options: TableOptions) -> None:
    """`given` tells whether there are files or other data."""
    if given == bool(dataset):
        raise InputError(f"give either a file or {option('dataset')}")
    if dataset:
        _refuse_file_options(options, "a dataset")


def open_sources(source: Source | None, dataset: str | None, options: TableOptions) -> list[Body]:
    sources: list[Any] = [] if source is None else [source]
    if isinstance(source, list | tuple) and all(isinstance(s, _WHOLE_TABLES) for s in source):
        sources = list(source)
    if not isinstance(dataset, str | None):
        raise InputError(f"{option('dataset')} takes a name such as 'texmex/wavesurge'")
    check_source(bool(sources), dataset, options)
    if dataset:
        return [open_dataset(dataset)]
    if not any(isinstance(each, str | os.PathLike) for each in sources):
        _refuse_file_options(options, "data in memory")
    return [
        open_file(os.fspath(each), options, alone=len(sources) == 1)
        if isinstance(each, str | os.PathLike)
        else _in_memory(each, number if len(sources) > 1 else None)
        for number, each in enumerate(sources, 1)
    ]


def _refuse_file_options(options: TableOptions, what: str) -> None:
    for name in ("sheet", "table", "decimal"):
        if getattr(options, name) is not None:
            raise InputError(f"{option(name)} is for a file, not for {what}")


def _in_memory(data: object, number: int | None) -> Body:
    if isinstance(data, pd.Series):
        kind, frame = "Series", data.to_frame(f"x{number or 1}" if data.name is None else data.name)
    elif isinstance(data, pd.DataFrame):
        kind, frame = "DataFrame", data
    else:
        kind, frame = "array", _frame_of(data)
    source = f"{kind} {number}" if number else f"the {kind}"
    with about(source):
        if frame.empty:
            raise InputError("it is empty")
        body = body_of_frame(frame)
    if is_dated(frame):
        body.columns[-1] = replace(body.columns[-1], tells_time=True)
    return replace(body, source=source)


def _frame_of(data: object) -> pd.DataFrame:
    try:
        array: Any = np.ma.asarray(data)
        if array.dtype.names and array.ndim == 1:
            return pd.DataFrame(array)
        if array.ndim not in (1, 2) or array.dtype.kind not in "iufO":
            shape = f" of {array.dtype.name} with shape {array.shape}" * bool(array.ndim)
            raise InputError(f"{_EXPECTED} in rows and columns, not {type(data).__name__}{shape}")
        values = np.where(np.ma.getmaskarray(array), np.nan, array.data).astype(np.float64)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{_EXPECTED} whose rows have one length") from None
    return pd.DataFrame(values).rename(columns=lambda j: f"x{j + 1}")
