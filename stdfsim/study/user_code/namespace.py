"""The local modules of one file that a config names, kept apart from those of other configs.

A namespace carries the text of its modules. So workers need no copy of the files, an edit cannot
reach a run that is under way, and two studies may each have a `helpers.py`.
"""

import ast
import sys
import sysconfig
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from stdfsim.study.user_code.source_loader import Source, SourceLoader


class Namespace:
    """A finder for Python's import system, in force inside `active` alone."""

    def __init__(self, roots: Sequence[Path]) -> None:
        self.roots = list(dict.fromkeys(map(str, roots)))
        self.sources: dict[str, Source] = {}
        self._modules: dict[str, ModuleType] = {}
        self._in_worker: dict[str, ModuleType] = {}  # what `_modules` is there
        self._sent = False  # to a worker, so that its digests are settled

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_modules": self._in_worker, "_sent": True}

    def share_with(self, others: Sequence["Namespace"]) -> None:
        """Load each module once for all of them, as one script would, unless their names clash.

        Only in a worker: here each must find its own imports, which make its digests.
        """
        for other in others:
            group = [each for each in others if each._in_worker is other._in_worker]
            theirs = (item for each in group for item in each.sources.items())
            if all(self.sources.get(name, source).path == source.path for name, source in theirs):
                self._in_worker = other._in_worker
                return

    @contextmanager
    def active(self) -> Iterator[None]:
        names = self.sources.keys() | self._modules.keys()
        hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        path, sys.path = sys.path, [*sys.path, *self.roots]
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            if len(sys.path) > len(path) + len(self.roots):  # the code has added folders of its own
                added = [str(Path(entry).resolve()) for entry in sys.path if entry not in path]
                self.roots = list(dict.fromkeys([*added, *self.roots]))
            sys.path = path
            for name in self._modules:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)

    def gather(self, *names: str) -> None:
        """Take in these modules if they are local, and all that the local ones import anywhere."""
        for name in names:
            self._source(name)
        scanned: set[str] = set()
        while waiting := self.sources.keys() - scanned:
            for name in waiting:
                for imported in _imports(name, self.sources[name]):
                    self._source(imported)
            scanned |= waiting

    def shown(self, path: str) -> str:
        return shown_path(path, self.roots)

    def files(self) -> dict[str, bytes]:
        """Each module's text, by a name of its own: a package may have many an `__init__.py`."""
        uses = Counter(map(self.shown, {source.path for source in self.sources.values()}))
        files = {}
        for name, (path, text, folders) in self.sources.items():
            in_package = name.replace(".", "/") + ("/__init__.py" if folders else ".py")
            files[self.shown(path) if uses[self.shown(path)] == 1 else in_package] = text
        return files

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_late = self._sent and name not in self.sources
        if (source := self._source(name)) is None:
            return None
        if is_late and source.text:
            text = (
                "this module is found only while your code runs, so an edit to it goes unnoticed "
                "and Dask workers do not get it. Import it at the top of your file."
            )
            warnings.warn_explicit(text, UserWarning, source.path, 1)
        spec = ModuleSpec(name, SourceLoader(name, self.sources, self._modules), origin=source.path)
        spec.submodule_search_locations, spec.has_location = source.folders, True
        return spec

    def _source(self, name: str) -> Source | None:
        if name not in self.sources and (spec := self._locate(name)):
            folders = spec.submodule_search_locations
            if spec.origin is None and folders is not None:
                self.sources[name] = Source(next(iter(folders)), b"", list(folders))
            elif spec.origin and spec.origin.endswith(".py") and Path(spec.origin).is_file():
                self.sources[name] = Source(spec.origin, Path(spec.origin).read_bytes(), folders)
        return self.sources.get(name)

    def _locate(self, name: str) -> ModuleSpec | None:
        package, _, last = name.rpartition(".")
        if not last.isidentifier():
            return None
        if package:
            folders = parent.folders if (parent := self._source(package)) else None
            return _in_folders(last, folders) if folders else None
        if is_installed(name):
            return None
        # As in Python, a bare folder, such as a package's checkout, yields to a real module.
        found = [spec for spec in (_in_folders(name, self.roots), _find(name)) if spec]
        return min(found, key=lambda spec: spec.origin is None, default=None)


def shown_path(path: str, roots: Sequence[str]) -> str:
    """The path as it reads wherever the project lies."""
    inside = [root for root in roots if Path(path).is_relative_to(root)]
    return Path(path).relative_to(inside[-1]).as_posix() if inside else Path(path).name


def is_installed(name: str) -> bool:
    """Whether a top-level name is Python's, ours, or that of a package that was installed."""
    if name in sys.stdlib_module_names or name in ("stdfsim", "__main__"):
        return True
    spec = _find(name)
    return spec is not None and _lies_installed(spec)


def is_library(module: str) -> bool:
    """Whether the module that has been imported under this name is an installed one."""
    top = module.partition(".")[0]
    if top in ("stdfsim", "__main__"):
        return top == "stdfsim"
    spec = getattr(sys.modules.get(module), "__spec__", None)
    return _lies_installed(spec) if spec and spec.has_location else is_installed(top)


def _lies_installed(spec: ModuleSpec) -> bool:
    if not (spec.has_location or spec.submodule_search_locations):
        return True  # built in
    places = [Path(place) for place in spec.submodule_search_locations or [str(spec.origin)]]
    return all(_holds_installed(place.parents[spec.name.count(".")]) for place in places)


@cache
def _holds_installed(folder: Path) -> bool:
    return (
        bool({"site-packages", "dist-packages"} & set(folder.parts))
        or folder.is_relative_to(sysconfig.get_path("stdlib"))
        or any(folder.glob("*.dist-info"))
    )


def _find(name: str) -> ModuleSpec | None:
    """As an import would find it, whatever has been imported under that name."""
    finders = (finder for finder in sys.meta_path if not isinstance(finder, Namespace))
    return next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)


def _in_folders(name: str, folders: list[str]) -> ModuleSpec | None:
    spec = PathFinder.find_spec(name, folders)
    if spec and spec.origin is None:  # its own list of folders would follow sys.path
        inside = [Path(folder, name) for folder in folders]
        spec.submodule_search_locations = [str(path) for path in inside if path.is_dir()]
    return spec


def _imports(name: str, source: Source) -> Iterator[str]:
    """Every module that the source may import, also inside a function."""
    nodes: list[ast.AST] = []
    with suppress(SyntaxError, ValueError):  # told if and when it is imported
        nodes = list(ast.walk(ast.parse(source.text)))
    package = name.split(".") if source.folders else name.split(".")[:-1]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Call) and node.args and _is_import(node.func):
            if isinstance(wanted := getattr(node.args[0], "value", None), str):
                yield wanted
            else:  # a name that only the run will know
                yield from (path.stem for path in Path(source.path).parent.glob("*.py"))


def _is_import(function: ast.expr) -> bool:
    name = getattr(function, "attr", None) or getattr(function, "id", None)
    return name in ("import_module", "__import__")
