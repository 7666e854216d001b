"""Parts: the Parquet files of a metric's table. Each holds whole replicates of one cell."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from stdfsim.errors import InputError

_NAME = re.compile(r"part-(\d{5})-(\d{9})\.parquet")
_FINGERPRINT = b"stdfsim.study"
# Columns with few different values. Estimates and errors do not compress.
_REPETITIVE = ("model", "n", "replicate", "estimator", "k", "x", "t", "angle", "truth", "error")
_TEXT = ("model", "estimator", "x", "error")


class Part(NamedTuple):
    path: Path
    cell: int


def part_name(cell: int, first_replicate: int) -> str:
    """No two parts of a table share it, whichever runs, shards or machines wrote them."""
    return f"part-{cell:05d}-{first_replicate:09d}.parquet"


def list_parts(folder: Path) -> list[Part]:
    matches = [(path, _NAME.fullmatch(path.name)) for path in sorted(folder.glob("part-*"))]
    return [Part(path, int(match[1])) for path, match in matches if match]


def encode(table: pa.Table, fingerprint: str) -> bytes:
    repetitive = [name for name in table.column_names if name in _REPETITIVE]
    sink = io.BytesIO()
    with pq.ParquetWriter(
        sink,
        table.schema,
        use_dictionary=repetitive,
        compression={c: "snappy" if c in repetitive else "none" for c in table.column_names},
        write_statistics=["replicate", "error"],
        write_page_checksum=True,
        store_schema=False,  # so that readers see plain text, not categories
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_FINGERPRINT: fingerprint})
    return sink.getvalue()


def decode(part: bytes) -> pa.Table:
    return _open(pa.BufferReader(part)).read(use_threads=False)


@contextmanager
def reading(path: Path, fingerprint: str) -> Iterator[pq.ParquetFile]:
    """A part of the study with this fingerprint. Damage, found now or later, names the file."""
    remedy = "Delete this file and run the study again, which computes only what it held."
    try:
        # Opened by Python, so that all is read from one version of a part that is still growing.
        with path.open("rb") as file:
            part = _open(file)
            if (part.metadata.metadata or {}).get(_FINGERPRINT) != fingerprint.encode():
                raise InputError(f"{path}: this part comes from another config. {remedy}")
            yield part
    except PermissionError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (pa.ArrowException, OSError, KeyError, UnicodeDecodeError) as error:
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"{path}: this part is damaged ({cause}). {remedy}") from None


def _open(source: object) -> pq.ParquetFile:
    metadata = pq.read_metadata(source)
    text = [name for name in metadata.schema.names if name in _TEXT]
    return pq.ParquetFile(
        source,
        metadata=metadata,
        read_dictionary=text,
        page_checksum_verification=True,
        # A thread that reads ahead can outlive Python with its buffers, which aborts the process.
        pre_buffer=False,
    )
