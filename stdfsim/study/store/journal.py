"""A run's hidden file of the results that it has not yet published as parts."""

import os
import struct
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from stdfsim.study.store.files import WORK, write_whole
from stdfsim.study.store.parts import Part
from stdfsim.study.store.shards import Shard

_HEADER = struct.Struct("<QI")  # the length and the checksum of the piece that follows
_SUFFIX = ".pending"


class Journal:
    def __init__(self, folder: Path, shard: Shard) -> None:
        self.path = folder / WORK / f"{shard.name}{_SUFFIX}"
        self.size = 0

    def append(self, pieces: Iterable[bytes]) -> None:
        if records := _records(pieces):
            with self.path.open("ab") as file:
                file.write(records)
                file.flush()
                os.fsync(file.fileno())
            self.size += len(records)

    def replace(self, pieces: Iterable[bytes], draft: Path) -> None:
        if records := _records(pieces):
            write_whole(self.path, records, draft)
        else:
            self.path.unlink(missing_ok=True)
        self.size = len(records)


def journals(folder: Path) -> dict[Shard, Path]:
    paths = sorted((folder / WORK).glob(f"shard-*-of-*{_SUFFIX}"))
    return {Shard.named(path.stem): path for path in paths}


def read_journal(path: Path) -> list[Part]:
    """Up to the first piece that a kill has cut short."""
    content, pieces, position = b"", [], 0
    with suppress(FileNotFoundError):
        content = path.read_bytes()
    while position + _HEADER.size <= len(content):
        length, checksum = _HEADER.unpack_from(content, position)
        position += _HEADER.size + length
        piece = content[position - length : position]
        if not piece or position > len(content) or zlib.crc32(piece) != checksum:
            break
        pieces.append(Part(path, piece))
    return pieces


def _records(pieces: Iterable[bytes]) -> bytes:
    return b"".join(_HEADER.pack(len(piece), zlib.crc32(piece)) + piece for piece in pieces)
