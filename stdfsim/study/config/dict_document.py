"""A config that is given as a dict, with the same face as a YAML document."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stdfsim.errors import InputError, first_lines
from stdfsim.limits import MAX_CONFIG_DEPTH, MAX_THRESHOLDS
from stdfsim.settings import Place, Problem


class DictDocument:
    doubt = None
    faults = ()

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._left = 2 * MAX_THRESHOLDS
        self.values: dict[str, Any] = self._plain(config, ())

    def error(self, problems: Iterable[Problem]) -> InputError:
        lines = (f"{self.locate(problem.place)}: {problem.cause}" for problem in problems)
        return InputError(first_lines(list(dict.fromkeys(lines))))

    def locate(self, place: Place) -> str:
        return "config" + "".join(f"[{step!r}]" for step in place)

    def _plain(self, value: Any, place: Place) -> Any:
        """A copy in JSON's types, which a manifest can hold. Only a function stays what it is."""
        self._left -= 1
        if (
            self._left < (len(value) if isinstance(value, list | range) else 0)
            or len(place) > MAX_CONFIG_DEPTH
        ):
            raise self.error([Problem(place[:3], "is past the limit of a config's size or depth")])
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
            value = value.item()
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
            return {key: self._plain(item, (*place, key)) for key, item in value.items()}
        if isinstance(value, list | tuple | range | np.ndarray):
            return [self._plain(item, (*place, i)) for i, item in enumerate(value)]
        is_entry = sum(isinstance(step, str) for step in place) == 1
        if callable(value) and (is_entry or place[-1] == "function"):
            return {"function": value} if is_entry else value
        if value is None or isinstance(value, str | int | float):
            return value
        cause = (
            f"should be a number, text, a list or a dict with text for keys, not "
            f"{type(value).__name__}; functools.partial can bind any other value to a function"
        )
        raise self.error([Problem(place, cause)])
