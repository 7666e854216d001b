"""Tables whose columns have names and types already: Parquet files and data frames."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.data.tables.cells import Body, Cells, Column
from stdfsim.data.tables.limits import check_shape


def body_of(table: pa.Table) -> Body:
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns = [
        _column(field.name, _cells(_without_periods(field, column)), field.name in index)
        for field, column in zip(table.schema, table.columns, strict=True)
    ]
    return Body(columns, np.arange(1, table.num_rows + 1))


def body_of_frame(frame: pd.DataFrame) -> Body:
    """The index comes last, so that positions count the frame's own columns."""
    check_shape(*frame.shape)
    columns = [
        _column(_label(name) or f"V{j + 1}", _frame_cells(frame.iloc[:, j]), False)
        for j, name in enumerate(frame.columns)
    ]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name is not None or not pd.api.types.is_numeric_dtype(index):
            cells = _frame_cells(index.to_series())
            columns.append(_column(_label(name) or "index", cells, True))
    return Body(columns, np.arange(1, len(frame) + 1))


def _label(name: object) -> str:
    parts = name if isinstance(name, tuple) else () if name is None else (name,)
    return " ".join(map(str, parts)).strip()


def _column(name: str, cells: Cells, of_index: bool) -> Column:
    return Column(" ".join(name.split()), cells, named=not of_index)


def _frame_cells(column: pd.Series) -> Cells:
    if isinstance(column.dtype, pd.CategoricalDtype | pd.SparseDtype) or column.dtype == object:
        column = column.astype(object).infer_objects()
    if isinstance(column.dtype, pd.PeriodDtype):
        return _cells(_starts(pd.PeriodIndex(column)))
    if column.dtype.kind in "iuf":
        return Cells.of_numbers(column.to_numpy(np.float64, na_value=np.nan))
    if column.dtype.kind == "M":
        return _cells(pa.array(column))
    # Floats among other objects stay numbers, so that no decimal mark is in question.
    objects = column.astype(object).where(column.notna(), "")
    stored = np.array([each if isinstance(each, float) else np.nan for each in objects])
    words = ["" if isinstance(each, float) else str(each) for each in objects]
    text = pa.array([word.encode(errors="replace") for word in words], pa.string())
    return Cells(Cells.of_text(text).text, stored)


def _without_periods(field: pa.Field, column: pa.ChunkedArray) -> pa.Array:
    """pandas stores a period as a count of years, months or days since 1970."""
    array, about = column.combine_chunks(), field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        array, unit = array.storage, field.type.freq
    elif about.get(b"ARROW:extension:name") == b"pandas.period":
        unit = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    else:
        return array
    counts = array.fill_null(pd.NaT.value).to_numpy()
    return _starts(pd.PeriodIndex.from_ordinals(counts, freq=unit))


def _starts(periods: pd.PeriodIndex) -> pa.Array:
    seconds = periods.asfreq("s", "start").asi8
    return pa.array(seconds, pa.timestamp("s"), mask=periods.isna())


def _cells(column: pa.Array) -> Cells:
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        numbers = column.cast(pa.float64(), safe=False)
        return Cells.of_numbers(numbers.to_numpy(zero_copy_only=False))
    try:
        text = _written(column) if pa.types.is_timestamp(kind) else column.cast(pa.string())
    except pa.ArrowException:  # lists, records and bytes
        text = pa.repeat(f"<{kind}>"[:20], len(column))
    return Cells.of_text(text.fill_null(""))


def _written(stamps: pa.Array) -> pa.Array:
    """As in a text file: the local time, and its offset from UTC if it has a zone."""
    utc = stamps.cast(pa.timestamp(stamps.type.unit))
    try:  # Arrow knows no summer time after 2037.
        local = pa.array(pd.DatetimeIndex(stamps.to_pandas()).tz_localize(None), utc.type)
    except (KeyError, ValueError):  # The machine may not know the zone.
        local = utc
    units = (("day", pa.date32()), ("second", pa.timestamp("s")))
    exact = (
        kind
        for unit, kind in units[bool(stamps.type.tz) :]
        if pc.all(pc.equal(local, pc.floor_temporal(local, unit=unit))).as_py()
    )
    text = local.cast(next(exact, pa.timestamp("us")), safe=False).cast(pa.string())
    if not stamps.type.tz:
        return text
    east = pc.minutes_between(utc, local).fill_null(0).dictionary_encode()
    minutes = east.dictionary.to_pylist()
    offsets = [f"{'+-'[each < 0]}{abs(each) // 60:02}:{abs(each) % 60:02}" for each in minutes]
    return pc.binary_join_element_wise(text, pa.array(offsets, pa.string()).take(east.indices), "")
