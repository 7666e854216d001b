"""Loading the function that a config names with `function:`."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from stdfsim.errors import InputError, describe, suggest


@dataclass(frozen=True)
class UserFunction:
    """It carries its file's text, so workers need no copy and later edits cannot reach a run."""

    reference: str
    folder: Path
    source: bytes | None  # None for an installed module

    @classmethod
    def find(cls, reference: str, folder: Path) -> "UserFunction":
        where, _, name = reference.rpartition(":")
        if not where or not name.isidentifier():
            raise InputError(f"should be file.py:name or package.module:name, not {reference!r}")
        try:
            source = (folder / where).read_bytes() if where.endswith(".py") else None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot read {folder / where}: {cause}") from None
        return cls(reference, folder.resolve(), source)

    @property
    def where(self) -> str:
        return self.reference.rpartition(":")[0]

    @property
    def name(self) -> str:
        return self.reference.rpartition(":")[2]

    def load(self) -> Callable[..., Any]:
        module = _module(self.where, self.folder, self.source)
        if not callable(function := getattr(module, self.name, None)):
            names = [name for name, value in vars(module).items() if callable(value)]
            hint = f"; {suggest(self.name, names)}" if names else ""
            raise InputError(f"{self.where} has no function '{self.name}'{hint}")
        return function

    def digest(self) -> str:
        source = self.source
        if source is None:
            file = getattr(_module(self.where, self.folder, None), "__file__", None)
            source = Path(file).read_bytes() if file and Path(file).is_file() else b""
        return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()

    def check_call(self, *positional: str, settings: list[str]) -> None:
        """Refuse a function that cannot be called with these arguments."""
        function = self.load()
        try:
            signature = inspect.signature(function)
        except ValueError:  # a compiled function need not tell
            return
        try:
            signature.bind(*positional, **dict.fromkeys(settings))
        except TypeError as error:
            call = ", ".join([*positional, *(f"{key}=…" for key in settings)])
            cause = f"{self.name}{signature} cannot be called as {self.name}({call}): {error}"
            raise InputError(cause) from None


@cache
def _module(where: str, folder: Path, source: bytes | None) -> ModuleType:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # for the modules beside it
    path = str(folder / where)
    try:
        if source is None:
            return importlib.import_module(where)
        module = ModuleType(f"_stdfsim_user_{hashlib.sha256(source).hexdigest()[:12]}")
        module.__file__ = path
        sys.modules[module.__name__] = module
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == path]
        raise InputError(f"cannot load {where}{''.join(lines[-1:])}: {describe(error)}") from None
    return module
