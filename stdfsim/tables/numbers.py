"""The numbers in a column of cells."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.arrays import Floats, Mask
from stdfsim.tables.cells import Cells, as_mask
from stdfsim.tables.spelling import GAP, INFINITY, MISSING, SIGN_RULES, UNIT, number_pattern

OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Readings:
    """A column read with each decimal mark. NaN is a cell that is missing or is no such number."""

    by_mark: dict[str, Floats]
    missing: Mask
    unit: str = ""

    def readable(self) -> Mask:
        return ~(np.isnan(self.by_mark["."]) & np.isnan(self.by_mark[","]))

    def only_with(self, mark: str) -> Mask:
        """Cells such as 1.5 or 1,234.5, which show the decimal mark."""
        return ~np.isnan(self.by_mark[mark]) & np.isnan(self.by_mark[OTHER_MARK[mark]])

    def ambiguous(self) -> Mask:
        """Cells such as 1,234."""
        point, comma = self.by_mark["."], self.by_mark[","]
        return (point < comma) | (point > comma)


def read_numbers(cells: Cells, na: Collection[str]) -> Readings:
    codes = pa.array([*MISSING, *na])
    no_text = as_mask(pc.is_in(pc.utf8_lower(cells.text), codes))
    missing = no_text & np.isnan(cells.stored)
    if no_text.all():
        return Readings({".": cells.stored, ",": cells.stored}, missing)

    text = pc.if_else(no_text, "", cells.text)
    by_mark = {mark: _parse(text, mark) for mark in OTHER_MARK}
    unit = ""
    if not (Readings(by_mark, missing).readable() | no_text).all():
        text, unit = _plain_signs(text, ~missing)
        by_mark = {mark: _parse(text, mark) for mark in OTHER_MARK}
    by_mark = {mark: np.where(no_text, cells.stored, values) for mark, values in by_mark.items()}
    return Readings(by_mark, missing, unit)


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
