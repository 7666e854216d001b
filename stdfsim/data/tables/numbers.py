"""The numbers in a column of cells."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.arrays import Floats, Mask
from stdfsim.data.tables.cells import Cells, as_mask
from stdfsim.data.tables.spelling import (
    FOOTNOTE,
    FOOTNOTE_LETTER,
    FULL_WIDTH,
    GAP,
    INFINITY,
    MISSING,
    NO_VALUE,
    SIGN_RULES,
    UNIT,
    number_pattern,
)

OTHER_MARK = {".": ",", ",": "."}
_HEAD = 200


@dataclass(frozen=True)
class Readings:
    """A column read with each decimal mark. NaN is a cell that is missing or is no such number."""

    by_mark: dict[str, Floats]
    missing: Mask
    unit: str = ""
    marks: int = 0  # of the missing cells, those with a provider's mark such as ---
    footnotes: int = 0

    def readable(self) -> Mask:
        return ~(np.isnan(self.by_mark["."]) & np.isnan(self.by_mark[","]))

    def values(self) -> Floats:
        """By either mark, for a first look at the column."""
        return np.fmin(*self.by_mark.values())

    def only_with(self, mark: str) -> Mask:
        """Cells such as 1.5 or 1,234.5, which show the decimal mark."""
        return ~np.isnan(self.by_mark[mark]) & np.isnan(self.by_mark[OTHER_MARK[mark]])

    def ambiguous(self) -> Mask:
        """Cells such as 1,234."""
        point, comma = self.by_mark["."], self.by_mark[","]
        return (point < comma) | (point > comma)


def read_numbers(cells: Cells, na: Collection[str], decimal: str | None = None) -> Readings:
    codes = pa.array([*MISSING, *na])
    no_text = as_mask(pc.is_in(pc.utf8_lower(cells.text), codes))
    if no_text.all():
        return Readings({".": cells.stored, ",": cells.stored}, np.isnan(cells.stored))

    text = pc.if_else(no_text, "", cells.text)
    by_mark = _parse_both(text, decimal)
    unit, marks, footnotes = "", np.zeros_like(no_text), 0
    if not (read := Readings(by_mark, no_text).readable() | no_text).all():
        marks = as_mask(pc.match_substring_regex(text, f"^(?:{NO_VALUE})$"))
        no_text = no_text | marks
        if not (read | marks).all():
            text, footnotes = _without_footnotes(_narrow(pc.if_else(marks, "", text)))
            text, unit = _plain_signs(text, ~(no_text & np.isnan(cells.stored)))
            by_mark = _parse_both(text, decimal)
    if not np.isnan(cells.stored).all():
        by_mark = {mark: np.where(no_text, cells.stored, each) for mark, each in by_mark.items()}
    return Readings(by_mark, no_text & np.isnan(cells.stored), unit, int(marks.sum()), footnotes)


def coded_as_missing(values: Floats, na: Collection[str]) -> Mask:
    """Where a numeric code stands, however it is spelt: -999 is also -999.0."""
    found = np.zeros(len(values), bool)
    for code in na:
        with suppress(ValueError), np.errstate(over="ignore"):
            number = float(code.replace(",", ".").replace("−", "-"))
            found |= values == number
            if np.isfinite(single := np.float32(number)):
                found |= values == single
    return found


def _parse_both(text: pa.Array, decimal: str | None) -> dict[str, Floats]:
    """Most columns are plain numbers that show the point early. They need no pattern."""
    head = text[:_HEAD]
    if decimal != "," and (np.isnan(_parse(head, ",")) > np.isnan(_parse(head, "."))).any():
        with suppress(pa.ArrowInvalid):
            numbers = pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64())
            values = numbers.to_numpy(zero_copy_only=False)
            return {".": values, ",": np.broadcast_to(np.nan, len(text))}
    return {mark: _parse(text, mark) for mark in OTHER_MARK}


def _parse(text: pa.Array, mark: str) -> Floats:
    pattern = f"^(?:{number_pattern(mark)}|{INFINITY})$"
    fits = pc.match_substring_regex(text, pattern, ignore_case=True)
    text = pc.replace_substring(pc.if_else(fits, text, None), OTHER_MARK[mark], "")
    if mark == ",":
        text = pc.replace_substring(text, ",", ".")
    try:
        numbers = text.cast(pa.float64())
    except pa.ArrowInvalid:
        for rare, plain in ((GAP, ""), ("[dD]", "e"), ("∞", "inf")):
            text = pc.replace_substring_regex(text, rare, plain)
        numbers = text.cast(pa.float64())
    return numbers.to_numpy(zero_copy_only=False)


def _narrow(text: pa.Array) -> pa.Array:
    if not pc.all(pc.string_is_ascii(text)).as_py():
        for wide, narrow in FULL_WIDTH.items():
            text = pc.replace_substring(text, wide, narrow)
    return text


def _without_footnotes(text: pa.Array) -> tuple[pa.Array, int]:
    """A letter after most of the numbers is a unit or a label, and stays."""
    lettered = as_mask(pc.match_substring_regex(text, f"[0-9]{FOOTNOTE_LETTER}$")).sum()
    few = 2 * lettered < as_mask(pc.not_equal(text, "")).sum()
    footnote = f"{FOOTNOTE}|{FOOTNOTE_LETTER}" if few else FOOTNOTE
    plain = pc.replace_substring_regex(text, f"([0-9%)])(?:{footnote})$", r"\1")
    return plain, int(as_mask(pc.not_equal(plain, text)).sum())


def _plain_signs(text: pa.Array, present: Mask) -> tuple[pa.Array, str]:
    """Rewrite −1, (1) and 1- as -1, and drop a % or currency sign that all values share."""
    units = pc.struct_field(pc.extract_regex(text, f"(?P<unit>{UNIT})"), "unit")
    counts = pc.value_counts(units.filter(present)).to_pylist()
    unit = max(counts, key=lambda entry: entry["counts"])["values"] or ""
    # 5% among plain numbers, or $5 among euros, stays as it is and is then refused.
    alike = pc.equal(units.fill_null(""), unit)
    text = pc.if_else(pc.or_(alike, pc.match_substring_regex(text, "^[0.,]*$")), text, "?")
    for pattern, replacement in SIGN_RULES:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text, unit
