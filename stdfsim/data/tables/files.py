"""The bytes of a file or of standard input."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from stdfsim.data.tables.limits import check_bytes
from stdfsim.errors import InputError

_BLOCK = 1 << 14  # small, as zipfile unpacks all the LZMA data that one read takes in
_KEPT = 1 << 27
_PACKED: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def read_bytes(source: str | Path) -> bytes:
    """All of a file. "-" is standard input."""
    try:
        # Unlike Path's, this expanduser leaves a name such as ~data.csv as it is.
        path = Path(os.path.expanduser(source))  # noqa: PTH111
        return _read_standard_input() if source == "-" else _read_file(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def unpacked(raw: bytes) -> bytes:
    name = next((name for name, (start, _) in _PACKED.items() if re.match(start, raw)), None)
    if name is None:
        return raw
    try:
        return read_packed(lambda: _PACKED[name][1](io.BytesIO(raw)))
    except (OSError, zlib.error, lzma.LZMAError, EOFError) as error:
        raise InputError(f"this {name} file is damaged ({error})") from None


def read_packed(open_stream: Callable[[], Any]) -> bytes:
    """A packed file may understate its size, so a large one is measured before it is kept."""
    blocks, size = [], 0
    with open_stream() as stream:
        while block := stream.read(_BLOCK):
            check_bytes(size := size + len(block))
            if size <= _KEPT:
                blocks.append(block)
    if size <= _KEPT:
        return b"".join(blocks)
    blocks.clear()
    with open_stream() as stream:
        return _read_all(stream)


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
