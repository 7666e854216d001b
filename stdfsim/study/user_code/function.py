"""The function that a config gives with `function:`: a name in a file or module, or a callable."""

import hashlib
import importlib
import os
import pickle
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, describe, ordinary_errors, suggest
from stdfsim.study.random_streams import seeded_globals
from stdfsim.study.user_code.namespace import Namespace

# The seed of the calls that belong to no replicate, such as the loading of a file.
FIXED_SEED = "fixed"


@dataclass(eq=False)
class UserFunction(ABC):
    reference: str  # as the config has it
    name: str
    digests: dict[str, str]  # of its code, by file

    @property
    def where(self) -> str:
        return self.reference.rpartition(":")[0]

    @property
    def plain_reference(self) -> str:
        """With the shortest spelling of its path."""
        if not self.where.endswith((".py", ".R", ".r")):
            return self.reference
        return f"{Path(os.path.normpath(self.where)).as_posix()}:{self.name}"

    @property
    @abstractmethod
    def loaded(self) -> Callable[..., Any]:
        """Ready to be called inside `running`. Raises InputError if it cannot be loaded."""

    @abstractmethod
    def running(self, seed: str) -> AbstractContextManager[object]:
        """Around every step into its code, whose language's global generators start from `seed`."""

    @abstractmethod
    def place(self, error: BaseException) -> str | None:
        """The last line of the user's code that the error went through."""

    def file_digest(self) -> str | None:
        """Of its own file's bytes, by which the oldest stored studies know it."""
        return None

    def _missing(self, names: list[str]) -> InputError:
        hint = f"; {suggest(self.name, names)}" if names else ""
        return InputError(f"{self.where} has no function '{self.name}'{hint}")


@dataclass(eq=False)
class PythonFunction(UserFunction):
    namespace: Namespace
    origin: str | bytes  # its module's name, or the callable itself, pickled
    # The other files whose lines an error may name.
    paths: set[str] = field(default_factory=set)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "loaded"}

    @cached_property
    def loaded(self) -> Callable[..., Any]:
        try:
            with self.running(FIXED_SEED), ordinary_errors():
                if isinstance(self.origin, bytes):
                    return pickle.loads(self.origin)
                module = importlib.import_module(self.origin)
        except (Exception, SystemExit) as error:
            place = self.place(error) or self.where or self.name
            raise InputError(f"cannot load {place}: {describe(error)}") from error
        if not callable(function := getattr(module, self.name, None)):
            raise self._missing([name for name, value in vars(module).items() if callable(value)])
        return function

    @contextmanager
    def running(self, seed: str) -> Iterator[None]:
        with self.namespace.active(), seeded_globals(seed, self.reference):
            yield

    def place(self, error: BaseException) -> str | None:
        paths = self.paths | {source.path for source in self.namespace.sources.values()}
        frames = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
        places = [f"{self.namespace.shown(path)}, line {n}" for path, n in frames if path in paths]
        return places[-1] if places else None

    def file_digest(self) -> str:
        source = self.namespace.sources.get(str(self.origin))
        text = source.text if source else installed_text(str(self.origin))
        return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()


def installed_text(module: str) -> bytes:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_bytes() if file and Path(file).is_file() else b""
