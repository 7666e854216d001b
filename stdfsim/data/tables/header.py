"""Finding the column names among titles, comments, export details and units."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mode

from stdfsim.data.tables.labels import are_rules_or_formats, are_units, in_parts
from stdfsim.data.tables.spelling import COMMENT, Kind, kind_of
from stdfsim.errors import InputError
from stdfsim.spelling import option

_CENSORED = re.compile(r"[<>≤≥] ?[0-9.]")
_WHOLE = re.compile(r"[0-9]+")


@dataclass(frozen=True)
class Header:
    row: int | None  # None where the file has none
    names: list[str]
    last_above_body: int
    full_names: Sequence[str] = ()  # each of its parts, where the header has several rows


@dataclass(frozen=True)
class Head:
    """The first rows of a file that hold something, by their index in it."""

    rows: dict[int, list[str]]
    delimiter: str | None
    na: Collection[str]

    @cached_property
    def _kinds(self) -> dict[int, list[Kind]]:
        return {
            i: [Kind.TEXT if self._is_comment(i) else kind_of(cell, self.na) for cell in row]
            for i, row in self.rows.items()
        }

    @cached_property
    def _usual(self) -> list[int]:
        """Rows that are surely data: the later ones of the commonest length."""
        rows = [i for i, kinds in self._kinds.items() if Kind.NUMBER in kinds] or list(self.rows)
        later = rows[len(rows) // 2 :]
        length = mode(len(self.rows[i]) for i in later)
        return [i for i in later if len(self.rows[i]) == length]

    @property
    def length(self) -> int:
        return len(self.rows[self._usual[0]])

    @cached_property
    def number_columns(self) -> list[int]:
        counts = (Counter(self._kinds[i][j] for i in self._usual) for j in range(self.length))
        return [j for j, n in enumerate(counts) if n[Kind.NUMBER] > n[Kind.TEXT] + n[Kind.DATE]]

    def header(self) -> Header:
        above = self._above_data()
        candidates = [i for i in above if self._holds_names(i)]
        if candidates:
            return self._best_of(candidates)
        first = next((i for i in self.rows if self._count(i, Kind.NUMBER)), None)
        if first is None:
            return self._header_at(next(iter(self.rows)))
        if self._is_numbered_header(first):
            return self._header_at(first)
        self._check_title(first - 1)
        # Rows with nothing but missing values are data too.
        while first - 1 in self.rows and self._is_gap(first - 1):
            first -= 1
        return Header(None, [], first - 1)

    def _count(self, i: int, kind: Kind) -> int:
        kinds = self._kinds[i]
        return sum(kinds[j] is kind for j in self.number_columns if j < len(kinds))

    def _is_comment(self, i: int) -> bool:
        return bool(re.match(COMMENT, self.rows[i][0]))

    def _is_data(self, i: int) -> bool:
        enough = min(2, len(self.number_columns))
        return self._count(i, Kind.NUMBER) >= enough and not self._count(i, Kind.TEXT)

    def _is_gap(self, i: int) -> bool:
        return self._count(i, Kind.MISSING) == len(self.number_columns) and (
            Kind.TEXT not in self._kinds[i] or all(self.rows[i])
        )

    def _above_data(self) -> list[int]:
        """The rows before the first of data, passing over a small table of export details."""
        order = list(self.rows)
        data = [at for at, i in enumerate(order) if self._is_data(i)]
        if not data:
            return order[:1]
        for start in data[1:4]:
            between = order[data[0] : start]
            if any(i - 1 not in self.rows and self._holds_names(i) for i in between):
                return order[:start]
        # Above dated rows, one such as "Multiplier:,1,1" is a detail if names follow it.
        dated = next((at for at in data if not self._lacks_date(order[at])), data[0])
        if any(map(self._holds_names, order[data[0] : dated])):
            return order[:dated]
        return order[: data[0]]

    def _holds_names(self, i: int) -> bool:
        cells = self._names(i)
        if self.delimiter == " " and len(cells) not in (self.length, self.length - 1):
            return False
        if self.rows[i][0].startswith("#") and len(cells) != self.length:
            return False
        words = [kind_of(c, self.na) is Kind.TEXT and not _CENSORED.match(c) for c in cells]
        if len(cells) < self.length:
            return sum(words) >= 2 and Kind.NUMBER not in self._kinds[i]
        over_numbers = [j for j in self.number_columns if words[j]]
        numbers = [j for j in self.number_columns if kind_of(cells[j]) is Kind.NUMBER]
        dated = Kind.DATE in self._kinds[i][: min(self.number_columns, default=0)]
        # Beside other names, Na is sodium and not a missing value.
        several = sum(map(bool, cells)) >= min(2, self.length)
        return bool(over_numbers) and several and not numbers and not dated

    def _names(self, i: int) -> list[str]:
        """The row's cells, less the # that numpy.savetxt and others put before a header."""
        first, *rest = (" ".join(cell.split()) for cell in self.rows[i])
        if self.delimiter == "\t" and not rest and len(first.split()) == self.length:
            return first.split()
        if kind_of(first) is Kind.MISSING:
            return [first, *rest]
        if first == "#" and self.delimiter == " " and len(rest) >= self.length:
            return rest
        return [first.lstrip("# ") or first, *rest]

    def _best_of(self, candidates: list[int]) -> Header:
        """Of the last rows of words, the one that tells most columns apart and is not units."""
        block = [candidates[-1]]
        while block[-1] - 1 in candidates:
            block.append(block[-1] - 1)

        def merit(i: int) -> tuple[bool, bool, int, int]:
            names = self._names(i)[: self.length]
            distinct = len({name for name in names if kind_of(name) is not Kind.MISSING})
            return not self._is_units(i), not self._is_comment(i), distinct, i

        header = self._header_at(max(block, key=merit))
        return self._with_parts(header, [i for i in block[::-1] if self._is_part(i, header)])

    def _is_part(self, i: int, header: Header) -> bool:
        """Whether the row adds to the names. Below them, it may as well be a bad row of data."""
        if header.row is None or i == header.row:
            return True
        if self._is_comment(i) or len(self._names(i)) != len(header.names):
            return False
        if self._is_units(i):
            return self._repeats(header.names)
        over_units = i + 1 in self.rows and self._is_units(i + 1)
        return i < header.row or self._lacks_date(i) or over_units or self._repeats(header.names)

    def _lacks_date(self, i: int) -> bool:
        """Whether the rows of data start with a date, and this one with a word or nothing."""
        dated = self._kinds[self._usual[0]][0] is Kind.DATE
        return dated and self._kinds[i][0] in (Kind.TEXT, Kind.MISSING)

    def _repeats(self, names: list[str]) -> bool:
        over_numbers = [names[j] for j in self.number_columns if j < len(names) and names[j]]
        return len(set(over_numbers)) < len(over_numbers)

    def _with_parts(self, header: Header, parts: list[int]) -> Header:
        """Names made of several rows' parts, where one row does not tell the columns apart."""
        if len(parts) < 2:
            return header
        names, full = in_parts(header.names, [self._names(i) for i in parts])
        last = max(header.last_above_body, self._header_at(parts[-1]).last_above_body)
        index_name, *others = self.rows.get(last + 1, [""])
        if kind_of(index_name) is Kind.TEXT and not any(others):  # as pandas writes it
            full[0], names[0], last = index_name, index_name, last + 1
        return Header(header.row, names, last, full)

    def _header_at(self, row: int) -> Header:
        last = row
        while last + 1 in self.rows and self._is_units(last + 1):
            last += 1
        return Header(row, self._names(row), last)

    def _is_units(self, i: int) -> bool:
        cells = self._names(i)
        if are_rules_or_formats(cells):
            return True
        units = [cells[j] for j in self.number_columns if j < len(cells)]
        if self._count(i, Kind.NUMBER) or not self._count(i, Kind.TEXT):
            return False
        return Kind.DATE not in self._kinds[i] and are_units(units)

    def _is_numbered_header(self, i: int) -> bool:
        """Names such as 0, 1 (pandas), years or station numbers, over columns unlike them."""
        row, kinds = self.rows[i], self._kinds[i]
        if len(row) != self.length:
            return False
        if row == ["", *map(str, range(len(row) - 1))]:
            return True
        if self._count(i, Kind.MISSING):
            return False
        numbered = [j for j in self.number_columns if kinds[j] is Kind.NUMBER]
        names = [row[j] for j in numbered]
        if len(set(names)) < len(names) or not all(map(_WHOLE.fullmatch, names)):
            return False
        below = [self.rows[k][j] for k in self._usual for j in numbered]
        over_dates = any(
            kind is Kind.TEXT and all(self._kinds[k][j] is Kind.DATE for k in self._usual)
            for j, kind in enumerate(kinds)
        )
        return over_dates or sum(map(bool, map(_WHOLE.fullmatch, below))) < len(below) / 30

    def _check_title(self, i: int) -> None:
        """One name over rows such as 1,5 is as likely one column with a decimal comma."""
        one_name = len(self.rows.get(i, ())) == 1 and _is_word(self.rows[i][0])
        if one_name and self.delimiter == "," and self.length == 2:
            cells = (cell.lstrip("-") for k in self._usual for cell in self.rows[k])
            if all(map(_WHOLE.fullmatch, cells)):
                raise InputError(
                    f"row {i + 1} holds one name, so this may be a single column with decimal "
                    f"commas; if so, give {option('decimal', 'comma')}, and else name both columns"
                )


def _is_word(cell: str) -> bool:
    return len(cell.split()) == 1 and not cell.startswith(("#", "sep=", "`"))
