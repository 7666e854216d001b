"""How the command line spells an option that a message names."""

import shlex
from collections.abc import Mapping


def as_flag(name: str, value: object) -> str:
    flag = name.replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--{'no-' * (value is False)}{flag}"
    if isinstance(value, Mapping):
        value = [f"{key}={item}" for key, item in value.items()]
    # Lists are read as a row of CSV.
    words = map(_quoted, map(str, value)) if isinstance(value, list | tuple) else [str(value)]
    return f"--{flag} {shlex.quote(','.join(words))}"


def _quoted(word: str) -> str:
    return '"{}"'.format(word.replace('"', '""')) if "," in word or '"' in word else word
