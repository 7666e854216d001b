"""What the user says about a table, and how messages refer to it."""

import unicodedata
from collections.abc import Sequence

from stdfsim.errors import InputError, suggest
from stdfsim.settings import shown


def option(name: str) -> str:
    """An option in both of its spellings: the command line and configs share the reader."""
    return f"--{name} (`{name}:` in a config)"


def find_name(wanted: str, names: Sequence[str], kind: str = "column") -> int:
    """The index of a name, whatever its case and spaces, or of a position counted from 1."""
    for spell in (str.strip, _fold):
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


def _fold(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
