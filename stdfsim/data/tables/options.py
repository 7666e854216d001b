"""What the user says about a table, and how messages refer to it."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from stdfsim.errors import InputError, suggest
from stdfsim.settings import ANY_CASE, Settings, shown
from stdfsim.spelling import option

WAY_OUT = "prepare the table in Python, and pass the DataFrame to stdfsim.fit"


def as_word(value: object) -> object:
    """A position or a code may be given as a number."""
    return str(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def as_words(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [f"{name}={code}" for name, codes in value.items() for code in as_words(codes)]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [word for item in value for word in as_words(item)]
    return [] if value is None else [as_word(value)]


Word = Annotated[str, BeforeValidator(as_word, json_schema_input_type=str | int)]
Words = Annotated[tuple[str, ...], BeforeValidator(as_words, json_schema_input_type=list | str)]
_Codes = Annotated[
    tuple[str, ...], BeforeValidator(as_words, json_schema_input_type=list | dict | str | float)
]


class TableOptions(Settings):
    columns: Words = Field((), description="the columns to use; default all measurements")
    sheet: Word | None = Field(None, description="the sheet of a workbook")
    table: Word | None = Field(None, description="which of a file's tables, by number or name")
    na: _Codes = Field((), description="further codes for a missing value, or COLUMN=CODE")
    keep_codes: bool = Field(False, description="take a far-off 99 or -999 as a number")
    lower: Words = Field((), description="columns whose lower tail is of interest")
    decimal: Annotated[Literal["point", "comma", ".", ","], ANY_CASE] | None = Field(
        None, description="the decimal mark, if the file leaves it open"
    )

    @property
    def mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)

    def codes(self, column: int | None = None, names: Sequence[str] = ()) -> frozenset[str]:
        """The codes for one of the columns, or else for any, in lower case."""
        codes = list(self.na)
        for name, _, code in (entry.rpartition("=") for entry in self.na):
            with suppress(InputError):  # the code itself may hold an =
                if name and (column is None or column == find_name(name, names)):
                    codes.append(code)
        return frozenset(code.strip().lower() for code in codes)


@contextmanager
def about(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise error from None
    except MemoryError:
        raise InputError(f"{source}: there is not enough memory to read it") from None


def find_name(wanted: str, names: Sequence[str], kind: str = "column") -> int:
    """The index of a name, whatever its case and spaces, or of a position counted from 1."""
    for spell in (str.strip, fold):
        found = [index for index, name in enumerate(names) if spell(name) == spell(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{kind}s {found[0] + 1} and {found[1] + 1} are both called {shown(wanted)}; "
                "rename one, or choose by position"
            )
    if wanted.strip() in map(str, range(1, len(names) + 1)):
        return int(wanted) - 1
    raise InputError(f"there is no {kind} {shown(wanted)}; {suggest(wanted, names)[:500]}")


class SeveralTablesError(InputError):
    """None was chosen."""


def choose_table(wanted: str | None, titles: Sequence[str]) -> int:
    """By its number, its title or a part of its title."""
    if wanted is None and len(titles) == 1:
        return 0
    numbers = [str(number) for number in range(1, len(titles) + 1)]
    word = fold(wanted or "")
    for fits in (
        [number == word for number in numbers],
        [fold(title) == word for title in titles],
        [word in fold(title) and not word.isdigit() for title in titles],
    ):
        if word and sum(fits) == 1:
            return fits.index(True)
    listed = "; ".join(
        f"{n}: {shown(title)}" for n, title in zip(numbers[:30], titles, strict=False)
    )
    cause = "it holds several tables" if wanted is None else f"no one table is {shown(wanted)}"
    kind = SeveralTablesError if wanted is None else InputError
    raise kind(f"{cause} ({listed}); choose one with {option('table')}")


def fold(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
