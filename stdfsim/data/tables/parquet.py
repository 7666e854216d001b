"""Parquet files, whose repeated text can be a million times the size of the file."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile

from stdfsim.data.tables.limits import Allowance, check_bytes, check_shape
from stdfsim.errors import InputError, describe

PARQUET_SIGNATURE = b"PAR1"

_LONGEST = 100  # characters of a cell; no number, date or label is longer
_COMPACT = 50_000_000  # bytes of a column, as stored


def read_parquet(raw: bytes, allowance: Allowance) -> pa.Table:
    """With long text cut short, and only the type's name for lists and records."""
    try:
        file = _opened(raw)
        schema, rows = file.schema_arrow, file.metadata.num_rows
        check_shape(rows, len(schema))
        columns = []
        for j, field in enumerate(schema):
            twin = schema.names[:j].count(field.name)
            kind = getattr(field.type, "storage_type", field.type)
            kind = kind.value_type if pa.types.is_dictionary(kind) else kind
            if pa.types.is_nested(kind) or pa.types.is_fixed_size_binary(kind):
                columns.append(pa.repeat(f"<{kind}>"[:20], rows))
            elif "string" in str(kind) or "binary" in str(kind):
                pieces = (each.column(twin) for each in _pieces(raw, file, field.name))
                columns.append(_text(pieces, allowance))
            else:
                columns.append(file.read([field.name], use_threads=False).column(twin))
        fields = [field.with_type(each.type) for field, each in zip(schema, columns, strict=True)]
        return pa.table(columns, pa.schema(fields, schema.metadata))
    except MemoryError:  # Arrow's is an ArrowException too, and the file is not to blame.
        raise
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"this Parquet file cannot be read ({describe(error)})") from None


def _opened(raw: bytes, **settings: object) -> ParquetFile:
    # No threads: one that still holds Python's bytes at exit aborts the process.
    source = pa.BufferReader(raw)
    return ParquetFile(source, pre_buffer=False, page_checksum_verification=True, **settings)


def _pieces(raw: bytes, file: ParquetFile, name: str) -> Iterator[pa.RecordBatch]:
    """A column of text with each value held once, or else a few rows at a time."""
    about = file.metadata
    leaves = [j for j in range(about.num_columns) if about.schema.column(j).path == name]
    chunks = [about.row_group(i).column(j) for i in range(about.num_row_groups) for j in leaves]
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    check_bytes(size)
    if any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings):
        rows = 64  # Each value may repeat the last at no cost, and Arrow makes no dictionary.
    elif size > _COMPACT:
        rows = max(1, min(2048, _COMPACT * about.num_rows // size))
    else:
        file, rows = _opened(raw, metadata=about, read_dictionary=[name]), 1 << 18
    return file.iter_batches(rows, columns=[name], use_threads=False)


def _text(pieces: Iterator[pa.Array], allowance: Allowance) -> pa.ChunkedArray:
    kept, unpacked = [], 0
    for piece in pieces:
        coded = pa.types.is_dictionary(piece.type)
        text = piece.dictionary if coded else piece
        check_bytes(unpacked := unpacked + text.nbytes)
        try:
            text = pc.utf8_slice_codeunits(text.cast(pa.string()), 0, _LONGEST)
        except pa.ArrowInvalid:
            text = pa.repeat("<binary>", len(text))
        text = text.take(piece.indices) if coded else text
        allowance.spend(text.nbytes)
        kept.append(text)
    return pa.chunked_array(kept, pa.string())
