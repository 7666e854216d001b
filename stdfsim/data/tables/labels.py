"""What the rows around the column names hold: units, formats and further parts of the names."""

import re
from itertools import pairwise

_UNIT = re.compile(
    r"|[-=:_ ]+|[(\[<].*[)\]>]|[%$€£¥‰]|°.?|units?|(?:[kcmµμ]?(?:m|g|l|s|w|wh|pa)|h|hr|d|t|k|c|f"
    r"|ft|in|kn|kts?|mph|hpa|mbar|deg\w?|sec|min|days?|pp[mb]|cfs|usd|eur|gbp|chf|met(?:er|re)s)"
    r"(?:\^?[23²³])?(?:[/ ]\S+)?",
    re.IGNORECASE,
)
_RULE_OR_FORMAT = re.compile(r"[-=]{2,}|[0-9]+[sdnSDN]")  # RDB's formats are like 14n


def are_units(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) >= len(filled)


def are_rules_or_formats(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_RULE_OR_FORMAT.fullmatch, cells))


def split_name(names: list[str], delimiter: str, text: str, surely: bool) -> str | None:
    """Neighbours that may be one name with the delimiter in it, as they are written in `text`.

    With `surely`, only a bracket that is left open counts.
    """
    pairs = [(left, right) for left, right in pairwise(names) if left and right]
    spaced = [f"{left}{delimiter} {right}" in text for left, right in pairs]
    # Some programs put a space after every delimiter.
    telling = not all(spaced)
    for (left, right), space in zip(pairs, spaced, strict=True):
        still_open = sum(map(left.count, "([{")) > sum(map(left.count, ")]}"))
        unit = _UNIT.fullmatch(right) and not _UNIT.fullmatch(left) and len(left) > 2
        decimal = left[-1].isdigit() and right[0].isdigit()
        if still_open or (not surely and ((space and telling) or unit or decimal)):
            return f"{left}{delimiter}{' ' * space}{right}"
    return None


def in_parts(names: list[str], rows: list[list[str]]) -> tuple[list[str], list[str]]:
    """The names, with all their parts where they repeat, and then all of them in full."""
    full, groups = [], [""] * (len(rows) - 1)
    for *above, lowest in zip(*rows, strict=True):
        # A merged cell leaves those to its right empty.
        groups = [own or left for own, left in zip(above, groups, strict=True)]
        full.append(" ".join(filter(None, dict.fromkeys([*groups, lowest]))))
    pairs = zip(names, full, strict=True)
    return [long if own and names.count(own) > 1 else own for own, long in pairs], full
