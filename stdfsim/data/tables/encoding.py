"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re

from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD = 4096
_NO_TEXT = "this is not text in UTF-8, UTF-16 or Windows-1252"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def decode(raw: bytes, source: str) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252. `source` names it in errors."""
    text = _decoded(raw)
    if text is None:
        raise InputError(f"{source}: {_NO_TEXT}")
    return text


def in_utf8(raw: bytes) -> bytes:
    """A table's text. Most are plain ASCII, and need no copy."""
    head = raw[:_HEAD]
    if raw.isascii() and not raw.endswith(b"\x1a") and _decoded(head) == head.decode():
        return raw
    text = _decoded(raw)
    if text is None:
        raise InputError(f"{_NO_TEXT}; {WAY_OUT}")
    return text.encode()


def _decoded(raw: bytes) -> str | None:
    for encoding in _candidates(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # DOS programs end a file with Ctrl-Z, and a file saved twice can have two marks.
        text = text.removesuffix("\x1a").lstrip("\ufeff")
        head = text[:_HEAD]
        if len(_CONTROL.findall(head)) <= len(head) / 50:
            return text
    return None


def _candidates(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return (encoding,)
    # Digits and separators have a zero byte in UTF-16; which of the two it is tells the order.
    head = raw[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")
