"""The table in a zip archive, among the notes that providers pack with it."""

import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from stdfsim.data.tables.encoding import decode
from stdfsim.data.tables.files import unpacked
from stdfsim.data.tables.limits import MIN_ROWS, check_bytes
from stdfsim.data.tables.options import choose_table
from stdfsim.errors import InputError, describe

_WORKBOOK_PART = re.compile(r"xl/workbook\.\w+|content\.xml", re.IGNORECASE)
_NOTES = {".html", ".htm", ".pdf", ".xml", ".json", ".md", ".doc", ".docx", ".png", ".jpg"}
_TWO_NUMBERS = re.compile(r"\d[\"']?[\s,;|].*\d")
_HEAD = 400_000


def is_archive(raw: bytes) -> bool:
    """A workbook is a zip file too."""
    if not raw.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            return not any(map(_WORKBOOK_PART.fullmatch, archive.namelist()))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def read_member(raw: bytes, wanted: str | None) -> tuple[bytes, str, str | None]:
    """The bytes and name of the file with the table, and `wanted` if it was not used to choose."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
            files = [name for name in archive.namelist() if _may_be_data(name)]
            names = [name for name in files if _holds_table(archive, name)] or files
            if not names:
                raise InputError("the archive holds no table")
            if len(names) > 1 or (wanted and not wanted.isdigit() and wanted in names[0]):
                names, wanted = [names[choose_table(wanted, names)]], None
            return unpacked(archive.read(names[0])), names[0], wanted
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"this zip archive cannot be opened ({error}); unpack it first") from None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError) as error:
        raise InputError(f"this zip archive is damaged ({describe(error)})") from None


def _may_be_data(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return not (hidden or name.endswith("/") or path.suffix.lower() in _NOTES)


def _holds_table(archive: zipfile.ZipFile, name: str) -> bool:
    with archive.open(name) as member:
        head = member.read(_HEAD)
    try:
        lines = decode(head, name).splitlines()
    except InputError:  # perhaps a workbook or Parquet
        return True
    return sum(bool(_TWO_NUMBERS.search(line[:500])) for line in lines) >= MIN_ROWS
