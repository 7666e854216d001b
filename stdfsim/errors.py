"""The errors and warnings that reach users as a message, without a traceback."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_BETWEEN = {"stdfsim", "functools", "contextlib"}


class InputError(ValueError):
    """A config, file or argument is wrong. The command line exits with status 2."""


class MissingExtraError(InputError):
    """An optional package is not installed."""


class RunError(RuntimeError):
    """A run stopped short or holds failed replicates. The command line exits with status 1."""


class DataWarning(UserWarning):
    """A reason to trust an answer less than its digits suggest. The command prints the same."""


def warn(text: str, category: type[Warning] = DataWarning) -> None:
    """Issue a warning at the user's line, however deep in the package it arises."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _BETWEEN:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(text, category, stacklevel=depth)


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about a misspelt word: the nearest right one, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"did you mean '{by_folded[nearest[0]]}'?"
    return "choose from " + ", ".join(by_folded.values())


def listed(words: list[str], most: int = 5) -> str:
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def first_lines(lines: list[str], most: int = 50) -> str:
    rest = [f"and {len(lines) - most:,} more"] * (len(lines) > most)
    return "\n".join([*lines[:most], *rest])


def describe(error: BaseException) -> str:
    """An exception on one short line."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:500]


@contextmanager
def ordinary_errors() -> Iterator[None]:
    """Around users' code: a panic of Rust or a cancelled task is no Exception, but is a failure."""
    try:
        yield
    except (Exception, SystemExit, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise RuntimeError(describe(error)).with_traceback(error.__traceback__) from error


def note_place(error: BaseException, place: str) -> None:
    """Of users' code. It goes on the error itself, which a debugger is to see as it was raised."""
    vars(error).setdefault("stdfsim_place", place)


def explain(error: BaseException) -> str:
    """An error on one line, with its place in users' code if it has one."""
    text = str(error) if isinstance(error, InputError) else describe(error)
    place = vars(error).get("stdfsim_place")
    return (f"{text} ({place})" if place else text).encode(errors="replace").decode()
