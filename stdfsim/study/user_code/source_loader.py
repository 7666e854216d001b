"""Runs a local module from the text that was taken of it, and not from its file."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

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
                exec(compile(source.text, source.path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del self._modules[self.name]
            raise

    @contextmanager
    def _own_numba_cache(self) -> Iterator[None]:
        """With `cache=True`, numba would serve old machine code after an edit to another file."""
        texts = [source.text for source in self._sources.values()]
        if _CACHE_IS_SET.get() or not any(b"numba" in text for text in texts):
            yield
            return
        from numba.core import config

        settings, digest = vars(config), hashlib.sha256(b"\0".join(sorted(texts))).hexdigest()
        usual, token = settings["CACHE_DIR"], _CACHE_IS_SET.set(True)
        above = Path(usual or Path(self.path).parent / "__pycache__")
        settings["CACHE_DIR"] = str(above / f"stdfsim-{digest[:16]}")
        try:
            yield
        finally:
            settings["CACHE_DIR"] = usual
            _CACHE_IS_SET.reset(token)
