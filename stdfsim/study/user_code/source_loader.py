"""Runs a local module from the text that was taken of it, and not from its file."""

import hashlib
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numba

_CACHE_IS_SET = ContextVar("cache_is_set", default=False)  # by a module that imports this one


class Source(NamedTuple):
    path: str
    text: bytes  # empty for a folder without __init__.py
    folders: list[str] | None = None  # of a package


class SourceLoader(SourceFileLoader):
    """The base class serves a package's data files."""

    def __init__(
        self, name: str, sources: dict[str, Source], modules: dict[str, ModuleType]
    ) -> None:
        path = sources[name].path
        super().__init__(name, path if path.endswith(".py") else str(Path(path, "__init__.py")))
        self._sources, self._modules = sources, modules

    def exec_module(self, module: ModuleType) -> None:
        self._modules[self.name], source = module, self._sources[self.name]
        # A compiled part is loaded once in a process, and Python binds it to its package only then.
        for name, loaded in list(sys.modules.items()) if source.folders else ():
            package, _, last = name.rpartition(".")
            if package == self.name and name not in self._sources:
                setattr(module, last, loaded)
        try:
            with self._own_numba_cache():
                path = self._sources[self.name].path
                exec(compile(source.text, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del self._modules[self.name]
            raise

    @contextmanager
    def _own_numba_cache(self) -> Iterator[None]:
        """With `cache=True`, numba would serve old machine code after an edit to another file."""
        texts = [source.text for source in self._sources.values()]
        uses_numba, source = any(b"numba" in text for text in texts), self._sources[self.name]
        if uses_numba and source.text and not Path(source.path).exists():
            # As on a Dask worker. numba refuses to cache a function that has no file.
            copy = Path(tempfile.mkdtemp(dir=_copies().name), Path(source.path).name)
            copy.write_bytes(source.text)
            source = self._sources[self.name] = source._replace(path=str(copy))
        if _CACHE_IS_SET.get() or not uses_numba or not source.text:
            yield
            return
        settings, digest = vars(numba.config), hashlib.sha256(b"\0".join(sorted(texts))).hexdigest()
        usual, token = settings["CACHE_DIR"], _CACHE_IS_SET.set(True)
        above = Path(usual or Path(source.path).parent / "__pycache__")
        settings["CACHE_DIR"] = str(above / f"stdfsim-{digest[:16]}")
        try:
            yield
        finally:
            settings["CACHE_DIR"] = usual
            _CACHE_IS_SET.reset(token)


@cache
def _copies() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="stdfsim-", ignore_cleanup_errors=True)
