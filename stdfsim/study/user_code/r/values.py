"""Values as bytes, in the format that `put` and `take` in server.R speak.

Each is a tag and its contents. Whole numbers have 32 bits and others 64, in this machine's order.
"""

import os
import struct
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from math import prod
from typing import Any

import numpy as np


class Tag(IntEnum):
    NULL = 0
    NUMBERS = 1  # the number of axes, their lengths, and the values, first axis fastest
    LOGICALS = 2  # as NUMBERS
    TEXTS = 3  # their number, and for each its length and its UTF-8
    LIST = 4  # TEXTS with the names or with none, the number of items, and the items
    LENT = 5  # a value that stays on its own side: any value that describes it there


def encode(value: Any, lend: Callable[[Any], Any]) -> Iterator[bytes]:
    """Lists of numbers become vectors, and lists of such rows matrices, as R code expects."""
    if value is None:
        yield _whole(Tag.NULL)
    elif isinstance(value, str | os.PathLike):
        yield from _texts([os.fspath(value)])
    elif isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        yield from _texts(value)
    elif (array := _as_array(value)) is not None:
        tag = Tag.LOGICALS if array.dtype == bool else Tag.NUMBERS
        yield _whole(tag, array.ndim, *array.shape)
        yield array.astype(np.float64, copy=False).tobytes("F")
    elif isinstance(value, Mapping | list | tuple):
        named = isinstance(value, Mapping)
        yield _whole(Tag.LIST)
        yield from _texts(list(map(str, value)) if named else [])
        yield _whole(len(value))
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from encode(item, lend)
    else:
        yield _whole(Tag.LENT)
        yield from encode(lend(value), lend)


def decode(read: Callable[[int], bytearray], borrow: Callable[[Any], Any]) -> Any:
    """A vector of one item becomes that item, and NA becomes NaN."""

    def whole() -> int:
        return int(struct.unpack("i", read(4))[0])

    def texts() -> list[str]:
        return [read(whole()).decode(errors="replace") for _ in range(whole())]

    match tag := whole():
        case Tag.NUMBERS | Tag.LOGICALS:
            shape = [whole() for _ in range(whole())]
            array = np.frombuffer(read(8 * prod(shape))).reshape(shape, order="F")
            missing = np.isnan(array)
            array[missing] = np.nan  # NA is a NaN that makes NumPy warn
            if shape == [1]:
                return bool(array[0]) if tag == Tag.LOGICALS and not missing[0] else array.item()
            return array
        case Tag.TEXTS:
            found = texts()
            return found[0] if len(found) == 1 else found
        case Tag.LIST:
            whole()
            names, items = texts(), [decode(read, borrow) for _ in range(whole())]
            return dict(zip(names, items, strict=True)) if names else items
        case Tag.LENT:
            return borrow(decode(read, borrow))
    return None


def _as_array(value: Any) -> np.ndarray | None:
    if not isinstance(value, int | float | list | np.ndarray | np.generic):
        return None
    try:
        array = np.asarray(value)
    except ValueError:  # rows of several lengths
        return None
    return array if array.dtype.kind in "bfiu" else None


def _texts(texts: list[str]) -> Iterator[bytes]:
    yield _whole(Tag.TEXTS, len(texts))
    for text in texts:
        content = text.encode(errors="replace")
        yield _whole(len(content)) + content


def _whole(*numbers: int) -> bytes:
    return struct.pack(f"{len(numbers)}i", *numbers)
