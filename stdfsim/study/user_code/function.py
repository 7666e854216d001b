"""The function that a config gives with `function:`: a name in a file or module, or a callable."""

import hashlib
import importlib
import inspect
import os
import pickle
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, describe, ordinary_errors, suggest
from stdfsim.study.user_code.namespace import Namespace, is_installed
from stdfsim.study.user_code.source_digest import source_digests
from stdfsim.study.user_code.source_loader import Source


@dataclass(eq=False)
class UserFunction:
    reference: str  # as the config has it
    name: str
    namespace: Namespace
    origin: str | bytes  # its module's name, or the callable itself, pickled
    digests: dict[str, str] = field(default_factory=dict)  # of its code, by file
    # The other files whose lines an error may name.
    paths: set[str] = field(default_factory=set)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "loaded"}

    @property
    def where(self) -> str:
        return self.reference.rpartition(":")[0]

    @property
    def plain_reference(self) -> str:
        """With the shortest spelling of its path."""
        if not self.where.endswith(".py"):
            return self.reference
        return f"{Path(os.path.normpath(self.where)).as_posix()}:{self.name}"

    @cached_property
    def loaded(self) -> Callable[..., Any]:
        try:
            with self.namespace.active(), ordinary_errors():
                if isinstance(self.origin, bytes):
                    return pickle.loads(self.origin)
                module = importlib.import_module(self.origin)
        except (Exception, SystemExit) as error:
            place = self.place(error) or self.where or self.name
            raise InputError(f"cannot load {place}: {describe(error)}") from error
        if not callable(function := getattr(module, self.name, None)):
            names = [name for name, value in vars(module).items() if callable(value)]
            hint = f"; {suggest(self.name, names)}" if names else ""
            raise InputError(f"{self.where} has no function '{self.name}'{hint}")
        return function

    def place(self, error: BaseException) -> str | None:
        """The last line of the user's code that the error passed through."""
        paths = self.paths | {source.path for source in self.namespace.sources.values()}
        frames = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
        places = [f"{self.namespace.shown(path)}, line {n}" for path, n in frames if path in paths]
        return places[-1] if places else None

    def file_digest(self) -> str:
        """Of its own file's bytes, by which format 1 knows it."""
        source = self.namespace.sources.get(str(self.origin))
        text = source.text if source else _installed_text(str(self.origin))
        return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()


class Finder:
    """Finds the functions of one config. Those of one file share its modules."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._namespaces: dict[str, tuple[Namespace, str]] = {}
        self._found: dict[str | int, UserFunction] = {}
        importlib.invalidate_caches()

    def find(self, given: object) -> UserFunction:
        key = id(given) if callable(given) else str(given)
        if key not in self._found:
            self._found[key] = (
                self._of_callable(given) if callable(given) else self._named(str(key))
            )
        return self._found[key]

    def _named(self, reference: str) -> UserFunction:
        where, _, name = reference.rpartition(":")
        if not where or not name.isidentifier():
            raise InputError(f"should be file.py:name or package.module:name, not {reference!r}")
        if where == "__main__":
            return self._of_callable(_in_main(name))
        if where not in self._namespaces:
            self._namespaces[where] = self._namespace(where)
        namespace, module = self._namespaces[where]
        function = UserFunction(reference, name, namespace, module)
        function.loaded  # noqa: B018 (it may extend sys.path, which shows more of its imports)
        namespace.gather()
        namespace.share_with(
            [each for each, _ in self._namespaces.values() if each is not namespace]
        )
        files = namespace.files()
        if module not in namespace.sources:
            files[where] = _installed_text(module)
            function.paths.add(str(getattr(sys.modules[module], "__file__", "")))
        function.digests = source_digests(files, name)
        return function

    def _namespace(self, where: str) -> tuple[Namespace, str]:
        folder = self._folder.resolve()
        if not where.endswith(".py"):
            namespace = Namespace([folder])
            namespace.gather(where)
            return namespace, where
        try:
            text = (self._folder / where).read_bytes()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot read {self._folder / where}: {cause}") from None
        path = (folder / where).parent.resolve() / Path(where).name
        module = path.stem
        if not module.isidentifier() or is_installed(module):
            module = f"_stdfsim_user_{hashlib.sha256(text).hexdigest()[:12]}"
        namespace = Namespace([path.parent, folder])
        namespace.sources[module] = Source(str(path), text)
        namespace.gather()
        return namespace, module

    def _of_callable(self, given: Any) -> UserFunction:
        from stdfsim.study.user_code.callables import Fingerprint, pickled

        inner = inspect.unwrap(getattr(given, "func", given))  # of a functools.partial
        name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        try:
            fingerprint = Fingerprint(given)
            content = pickled(given, fingerprint.modules)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a worker: {describe(error)}. Let it make such an "
                "object itself, and not refer to one outside."
            ) from None
        namespace = Namespace([self._folder.resolve()])
        namespace.gather(*fingerprint.imports)
        digests = {name: fingerprint.digest, **source_digests(namespace.files(), None)}
        function = UserFunction(name, name, namespace, content, digests, fingerprint.paths)
        function.loaded = given  # unpickling it here would rebuild the caller's own classes
        return function


def _in_main(name: str) -> object:
    main = sys.modules["__main__"]
    found = getattr(main, name, None)
    if not callable(found) or getattr(found, "__module__", "").startswith("stdfsim."):
        raise InputError(
            f"__main__ is the program that is running, which has no function '{name}'; "
            f"name the function's file, as in mine.py:{name}"
        )
    return found


def _installed_text(module: str) -> bytes:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_bytes() if file and Path(file).is_file() else b""
