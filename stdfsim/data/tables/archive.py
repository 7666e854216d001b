"""The table in a zip archive, among the notes that providers pack with it."""

import bz2
import copy
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import Any

from stdfsim.data.tables.encoding import decode
from stdfsim.data.tables.files import read_packed, unpacked
from stdfsim.data.tables.limits import MIN_ROWS, check_bytes
from stdfsim.data.tables.options import WAY_OUT, choose_table
from stdfsim.errors import InputError, describe

_WORKBOOK_PART = re.compile(r"xl/workbook\.\w+|content\.xml", re.IGNORECASE)
_NOTES = {".html", ".htm", ".pdf", ".xml", ".json", ".md", ".doc", ".docx", ".png", ".jpg"}
_TWO_NUMBERS = re.compile(r"\d[\"']?[\s,;|].*\d")
_HEAD = 400_000


def is_archive(raw: bytes) -> bool:
    """A workbook is a zip file too. Either is refused if it declares too large a size."""
    if not raw.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False
    check_bytes(sum(member.file_size for member in members))
    return not any(_WORKBOOK_PART.fullmatch(member.filename) for member in members)


def read_member(raw: bytes, wanted: str | None) -> tuple[bytes, str, str | None]:
    """The bytes and name of the file with the table, and `wanted` if it was not used to choose."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            # Two members may share a name, so none is looked up by it.
            files = [each for each in archive.infolist() if _may_be_data(each.filename)]
            tables = [each for each in files if _holds_table(archive, each)] or files
            if not tables:
                raise InputError(f"the archive holds no text table, workbook or Parquet; {WAY_OUT}")
            member, names = tables[0], [each.filename for each in tables]
            if len(names) > 1 or (wanted and not wanted.isdigit() and wanted in names[0]):
                member, wanted = tables[choose_table(wanted, names)], None
            return unpacked(read_packed(lambda: _opened(archive, member))), member.filename, wanted
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"this zip archive cannot be opened ({error}); unpack it first") from None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError) as error:
        raise InputError(f"this zip archive is damaged ({describe(error)})") from None


def _may_be_data(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return not (hidden or name.endswith("/") or path.suffix.lower() in _NOTES)


def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    if member.compress_type != zipfile.ZIP_BZIP2:
        return archive.open(member)
    # zipfile would unpack gigabytes of bzip2 in one step. bz2 does not, and has its own checksum.
    packed: Any = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    packed.CRC = None
    return bz2.open(archive.open(packed))


def _holds_table(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    with _opened(archive, member) as stream:
        head = b"".join(stream.read(_HEAD // 100) for _ in range(100))
    try:
        lines = decode(head, member.filename).splitlines()
    except InputError:  # perhaps a workbook or Parquet
        return True
    return sum(bool(_TWO_NUMBERS.search(line[:500])) for line in lines) >= MIN_ROWS
