"""From what a config gives with `function:` to that function, and the digests of its code."""

import hashlib
import importlib
import inspect
import sys
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, describe
from stdfsim.study.user_code.callables import Fingerprint, pickled
from stdfsim.study.user_code.function import PythonFunction, UserFunction, installed_text
from stdfsim.study.user_code.namespace import Namespace, is_installed
from stdfsim.study.user_code.r.function import RFile, RFunction
from stdfsim.study.user_code.source_digest import source_digests
from stdfsim.study.user_code.source_loader import Source


class Finder:
    """Finds the functions of one config. Those of one file share its modules."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._namespaces: dict[str, tuple[Namespace, str]] = {}
        self._r_files: dict[Path, RFile] = {}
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
        if name and where.endswith((".R", ".r")):
            path, text = self._read(where)
            file = self._r_files.setdefault(path, RFile(path, text, self._folder.resolve()))
            return RFunction.find(reference, name, file)
        if not where or not name.isidentifier():
            raise InputError(
                f"should be file.py:name, file.R:name or package.module:name, not {reference!r}"
            )
        if where == "__main__":
            return self._of_callable(_in_main(name))
        if where not in self._namespaces:
            self._namespaces[where] = self._namespace(where)
        namespace, module = self._namespaces[where]
        function = PythonFunction(reference, name, {}, namespace, module)
        function.loaded  # noqa: B018 (it may extend sys.path, which shows more of its imports)
        namespace.gather()
        namespace.share_with(
            [each for each, _ in self._namespaces.values() if each is not namespace]
        )
        files = namespace.files()
        if module not in namespace.sources:
            files[where] = installed_text(module)
            function.paths.add(str(getattr(sys.modules[module], "__file__", "")))
        function.digests = source_digests(files, name)
        return function

    def _namespace(self, where: str) -> tuple[Namespace, str]:
        folder = self._folder.resolve()
        if not where.endswith(".py"):
            namespace = Namespace([folder])
            namespace.gather(where)
            return namespace, where
        path, text = self._read(where)
        module = path.stem  # by which a pool's processes can import it, even with a hyphen
        if "." in module or is_installed(module):
            module = f"_stdfsim_user_{hashlib.sha256(text).hexdigest()[:12]}"
        namespace = Namespace([path.parent, folder])
        namespace.sources[module] = Source(str(path), text)
        namespace.gather()
        return namespace, module

    def _read(self, where: str) -> tuple[Path, bytes]:
        path = self._folder / where
        try:
            return path.parent.resolve() / path.name, path.read_bytes()
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None

    def _of_callable(self, given: Any) -> UserFunction:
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
        function = PythonFunction(name, name, digests, namespace, content, fingerprint.paths)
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
