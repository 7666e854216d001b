"""Arrow's columns from NumPy's arrays and back. Arrow's own ways would import pandas."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats, Ints


def array(values: np.ndarray, valid: np.ndarray | None = None) -> pa.Array:
    bitmap = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [bitmap, pa.py_buffer(values)])


def numbers(values: Floats) -> pa.Array:
    """With null for what is not finite."""
    flat = values.ravel()
    valid = np.isfinite(flat)
    return array(flat, None if valid.all() else valid)


def words(texts: Sequence, index: Ints, valid: np.ndarray | None = None) -> pa.Array:
    """A column of `texts[index]`, for an index of int32."""
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    dictionary = pa.Array.from_buffers(pa.string(), len(texts), buffers)
    return pa.DictionaryArray.from_arrays(array(index, valid), dictionary, safe=False)


def as_numbers(column: pa.ChunkedArray) -> np.ndarray:
    """With NaN for null."""
    kind = np.float64 if pa.types.is_floating(column.type) else np.int64
    values = _joined([_data(chunk, kind) for chunk in column.chunks])
    return np.where(is_valid(column), values, np.nan) if column.null_count else values


def as_words(column: pa.ChunkedArray) -> tuple[list[str], Ints]:
    """The texts and the index that `words` takes, of a column without nulls."""
    codes: dict[str, int] = {}
    indices = []
    for chunk in column.chunks:
        own = [codes.setdefault(text, len(codes)) for text in chunk.dictionary.to_pylist()]
        index = _data(chunk.indices, np.int32)
        indices.append(index if own == list(range(len(own))) else np.array(own, np.int32)[index])
    return list(codes), _joined(indices)


def is_valid(column: pa.ChunkedArray) -> np.ndarray:
    def of(chunk: pa.Array) -> np.ndarray:
        if chunk.null_count in (0, len(chunk)):
            return np.full(len(chunk), not chunk.null_count)
        bits = np.unpackbits(np.frombuffer(chunk.buffers()[0], np.uint8), bitorder="little")
        return bits[chunk.offset : chunk.offset + len(chunk)].view(bool)

    return _joined([of(chunk) for chunk in column.chunks])


def _data(chunk: pa.Array, kind: type) -> np.ndarray:
    return np.frombuffer(chunk.buffers()[1], kind, chunk.offset + len(chunk))[chunk.offset :]


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
