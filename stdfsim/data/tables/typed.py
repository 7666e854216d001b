"""Tables whose columns have names and types already: Parquet files and data frames."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.data.tables.cells import Body, Cells, Column
from stdfsim.data.tables.limits import check_shape
from stdfsim.errors import InputError, describe

PARQUET_SIGNATURE = b"PAR1"


def read_parquet(raw: bytes) -> Body:
    from pyarrow.parquet import ParquetFile  # Slow to import, and most files are text.

    try:
        # No threads: one that still holds Python's bytes at exit aborts the process.
        file = ParquetFile(pa.BufferReader(raw), pre_buffer=False, page_checksum_verification=True)
        check_shape(file.metadata.num_rows, len(file.schema_arrow))
        return body_of(file.read(use_threads=False))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"this Parquet file cannot be read ({describe(error)})") from None


def body_of(table: pa.Table) -> Body:
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns = [
        Column(" ".join(name.split()), _cells(column), named=name not in index)
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    return Body(columns, np.arange(1, table.num_rows + 1))


def _cells(column: pa.ChunkedArray) -> Cells:
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Cells.of_numbers(column.cast(pa.float64(), safe=False).to_numpy())
    if pa.types.is_timestamp(kind):
        column = _without_zone(column)
    try:
        text = column.cast(pa.string()).fill_null("").combine_chunks()
    except pa.ArrowException:  # lists, records and bytes
        text = pa.repeat(f"<{kind}>"[:20], len(column))
    return Cells.of_text(text)


def _without_zone(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """In UTC, unless all are local midnights: those are days."""
    with suppress(pa.ArrowException):  # The machine may not know the zone.
        local = pc.local_timestamp(column)
        if pc.all(pc.equal(local, pc.floor_temporal(local, unit="day"))).as_py():
            return local
    return column.cast(pa.timestamp(column.type.unit))
