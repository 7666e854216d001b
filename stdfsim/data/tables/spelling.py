"""How numbers, dates and missing values are written. The patterns suit both `re` and Arrow."""

import re
from collections.abc import Collection
from enum import Enum

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "<na>", "#n/a", "#na", "nan", "-nan", "nat", "null", "none"]
)
# Providers' marks, in their own case: m is metres. - and ND are not here, as they may mean 0.
NO_VALUE = (
    r"\.{1,3}|…|--+|-+[.,]-+|:|\?+|\*+|//+|MM?|\\N|Ice|Eqp|Ssn|Dis|Mnt|Bkw|#NV"
    r"|(?i:missing|no ?data|not available|n\.a|n\. a\.|\(na\))"
)
FOOTNOTE = r" ?(?:[*#†‡§]+|\[\w{1,3}\]|\([a-z]\))"
FOOTNOTE_LETTER = " ?[eEpPrR]"  # estimated, provisional, revised

GAP = "[ \xa0\u2009\u202f'’]"  # between thousands, whatever the decimal mark
# As East Asian keyboards type them
FULL_WIDTH = dict(zip("０１２３４５６７８９．，－＋", "0123456789.,-+", strict=True))
MINUS = "[−–]"
UNIT = "[%$€£¥]"
COMMENT = r"^#(\s|#|$)"  # unlike #N/A, or #12 as a label
# A number with a flag, a unit or a bound, as in 5.2M, 12 m/s and <0.1
MARKED = r"^(?:[<>≤≥~]=? ?-?[0-9.,]+|[-+]?[0-9]*[.,]?[0-9]+ ?[^0-9.,:/ +-][^0-9]{0,7})$"
INFINITY = "[-+]?(?:inf|infinity|∞)"


def number_pattern(decimal: str) -> str:
    """A number with this decimal mark, and perhaps the other mark between thousands."""
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    groups = [
        f"[1-9][0-9]{{0,2}}(?:{other}[0-9]{{3}})+",
        f"[1-9][0-9]{{0,2}}(?:{GAP}[0-9]{{3}})+",
    ]
    if decimal == ".":
        groups.append("[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # lakhs and crores
    whole = "|".join(["[0-9]+", *groups])
    return f"[-+]?(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[ed][-+]?[0-9]+)?"


# Applied in order, they leave a sign and digits.
SIGN_RULES = (
    (MINUS, "-"),
    (rf"^(\(?-?){UNIT} ?", r"\1"),
    (rf"[ {chr(0xA0)}]?{UNIT}(\)?)$", r"\1"),
    (r"^\(([0-9.,].*)\)$", r"-\1"),
    (r"^([0-9.,].*)-$", r"-\1"),
)

_NUMBER = re.compile(f"{number_pattern('.')}|{number_pattern(',')}|{INFINITY}", re.IGNORECASE)
DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{4}-\d\d$|\d{1,2}:\d\d|\d{1,2}[- ][A-Za-z]{3,9}[- ]\d{2,4}"
)


class Kind(Enum):
    MISSING = "missing"
    NUMBER = "number"
    DATE = "date"
    TEXT = "text"


def kind_of(cell: str, na: Collection[str] = ()) -> Kind:
    """What one cell looks like. For the few rows that show a file's layout."""
    cell = cell.strip() if cell.isascii() else cell.strip().translate(str.maketrans(FULL_WIDTH))
    if cell.lower() in MISSING:
        return Kind.MISSING
    if _NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if cell.lower() in na or re.fullmatch(NO_VALUE, cell):
        return Kind.MISSING
    if DATE.match(cell):
        return Kind.DATE
    for pattern, replacement in ((f"{FOOTNOTE}$", ""), *SIGN_RULES):
        cell = re.sub(pattern, replacement, cell)
    return Kind.NUMBER if _NUMBER.fullmatch(cell) else Kind.TEXT
