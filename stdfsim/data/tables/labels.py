"""What the rows around the column names hold: units, formats and further parts of the names."""

import re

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


def in_parts(names: list[str], rows: list[list[str]]) -> tuple[list[str], list[str]]:
    """The names, with all their parts where they repeat, and then all of them in full."""
    full, groups = [], [""] * (len(rows) - 1)
    for *above, lowest in zip(*rows, strict=True):
        # A merged cell leaves those to its right empty.
        groups = [own or left for own, left in zip(above, groups, strict=True)]
        full.append(" ".join(filter(None, dict.fromkeys([*groups, lowest]))))
    pairs = zip(names, full, strict=True)
    return [long if own and names.count(own) > 1 else own for own, long in pairs], full
