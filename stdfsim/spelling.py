"""Messages name an option by `option()`, and the front end in use says how it is spelt."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# From an option's name and its value, which is None where only the option is meant.
Speller = Callable[[str, object], str]


def as_keyword(name: str, value: object) -> str:
    return f"{name}={'' if value is None else repr(value)}"


def as_key(name: str, value: object) -> str:
    written = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"`{name}:{'' if value is None else f' {written}'}`"


_SPELLER: ContextVar[Speller] = ContextVar("speller", default=as_keyword)


def option(name: str, value: object = None) -> str:
    """An option as the user would type it. The name and the value are those of Python."""
    return _SPELLER.get()(name, value)


@contextmanager
def spelt(speller: Speller) -> Iterator[None]:
    token = _SPELLER.set(speller)
    try:
        yield
    finally:
        _SPELLER.reset(token)
