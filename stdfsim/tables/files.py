"""The bytes of a file or of standard input."""

import gzip
import io
import sys
import zlib
from pathlib import Path
from typing import BinaryIO

from stdfsim.errors import InputError
from stdfsim.tables.limits import check_bytes

_BLOCK = 1 << 24


def read_bytes(source: str | Path) -> bytes:
    """All of a file, unpacked if it is gzipped. "-" is standard input."""
    try:
        raw = _read_standard_input() if source == "-" else _read_file(Path(source).expanduser())
        return _read_all(gzip.GzipFile(fileobj=io.BytesIO(raw))) if raw[:2] == b"\x1f\x8b" else raw
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"this gzip file is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in")
    return _read_all(sys.stdin.buffer)


def _read_file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError("this is a folder; name one file in it")
    check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        return _read_all(file)


def _read_all(stream: io.BufferedIOBase | BinaryIO) -> bytes:
    """In blocks, since a pipe does not tell its size."""
    collected = io.BytesIO()
    while block := stream.read(_BLOCK):
        collected.write(block)
        check_bytes(collected.tell())
    return collected.getvalue()
