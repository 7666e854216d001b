"""A callable from a script or a notebook: its digest, and bytes that another process can load."""

import copy
import dis
import functools
import hashlib
import io
import marshal
import random
import sys
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib.util import resolve_name
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from stdfsim.study.user_code.namespace import is_library

_CACHED = type(functools.cache(print))
_PADDING = ("NOP", "EXTENDED_ARG")  # steps that come and go with the layout of lines
# The global generators differ at each start. SciPy's distributions and `random.gauss` hold one.
_GENERATORS = np.random.mtrand._rand, random.random.__self__  # type: ignore[attr-defined]
# What Python adds to a class or module by itself, or that is only a comment.
_INCIDENTAL = {
    *("__dict__", "__weakref__", "__doc__", "__module__", "__slotnames__", "__firstlineno__"),
    *("_abc_impl", "__builtins__", "__cached__", "__file__", "__loader__", "__spec__"),
    *("__path__", "__warningregistry__", "__annotations__"),
    # What pydantic derives from a class's fields and validators, with addresses in memory.
    *(f"__pydantic_{part}__" for part in ("core_schema", "validator", "serializer")),
    *("__pydantic_parent_namespace__", "__pydantic_setattr_handlers__", "__signature__"),
}

# Stored digests name our public functions by the modules that held them in release 2.
_MOVED = {
    "stdfsim.data.api": "stdfsim.series.api",
    "stdfsim.study.report.api": "stdfsim.report.api",
    "stdfsim.study.runner.api": "stdfsim.runner.api",
    "stdfsim.study.summaries.api": "stdfsim.report.api",
}


class Fingerprint:
    """Of a callable's code and of all the values that it refers to, whatever their lines.

    A pickle would not do: it holds line numbers, and differs between two starts of one script.
    """

    def __init__(self, function: object) -> None:
        self.modules: set[str] = set()  # the user's own, which it draws on
        self.imports: set[str] = set()  # what it imports once it runs
        self.paths: set[str] = set()  # the files, or a notebook's cells, that its code is from
        self._known: dict[int, tuple[object, bytes]] = {}
        self._is_library = functools.cache(is_library)
        self.digest = self._of(function).hex()[:16]

    def _of(self, value: Any) -> bytes:
        if type(value) in (int, float, complex, str, bool, type(None), type(...)):
            return ascii(value).encode() + b";"
        if id(value) not in self._known:
            self._known[id(value)] = value, b"itself"
            digest = hashlib.sha256(type(value).__name__.encode())
            for piece in self._pieces(value):
                digest.update(piece)
            self._known[id(value)] = value, digest.digest()
        return self._known[id(value)][1]

    def _pieces(self, value: Any) -> Iterator[bytes]:
        if type(value) in (bytes, bytearray):
            yield value
        elif type(value) in (set, frozenset):
            yield from sorted(map(self._of, value))
        else:
            yield from map(self._of, self._ingredients(value))

    def _ingredients(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, CodeType):
            return self._instructions(value)
        if isinstance(value, ModuleType | FunctionType | type | _CACHED):
            if name := self._library_name(value):
                return [name]
            if isinstance(value, FunctionType):
                return self._function(value)
            if isinstance(value, ModuleType | type):
                own = [item for item in vars(value).items() if item[0] not in _INCIDENTAL]
                return [getattr(value, "__bases__", ()), *own]
            return [value.__wrapped__]
        if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        if type(value).__module__.startswith("pydantic.") and hasattr(value, "cls_ref"):
            return [value.func, value.info]  # a validator, without its class's address
        if any(value is generator for generator in _GENERATORS):
            return []
        reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
        reduced = _unused(value) or (reducer(value) if reducer else value.__reduce_ex__(4))
        if isinstance(reduced, str):
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _library_name(self, value: Any) -> str | None:
        """The name under which an installed package offers it, if one does."""
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__ or "builtins"
        if not self._is_library(module):
            self.modules.add(module)
            return None
        name = getattr(value, "__qualname__", "")
        if isinstance(value, FunctionType) and is_nameless(value):
            return None  # made by the library, around values that may be the user's
        return f"{_MOVED.get(module, module)}:{name}"

    def _function(self, function: FunctionType) -> list[Any]:
        codes, scope = _nested(function.__code__), function.__globals__
        steps = [
            s for code in codes for s in dis.get_instructions(code) if s.opname not in _PADDING
        ]
        module = ""
        for position, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                module = step.argval
                if dots := steps[position - 2].argval:  # before the names that it takes
                    with suppress(ImportError):  # told if and when that line runs
                        module = resolve_name("." * dots + module, scope.get("__package__"))
                self.imports.add(module)
            elif step.opname == "IMPORT_FROM":
                self.imports.add(f"{module}.{step.argval}")
        if function.__module__ in self.modules:
            self.paths.add(function.__code__.co_filename)
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        return [
            function.__code__,
            [(name, scope[name]) for name in sorted(names & scope.keys())],
            [_contents(cell) for cell in function.__closure__ or ()],
            function.__defaults__,
            function.__kwdefaults__,
            vars(function),
        ]

    def _instructions(self, code: CodeType) -> list[Any]:
        program = dis.Bytecode(code)
        steps = [step for step in program if step.opname not in _PADDING]  # which jumps count
        place = functools.partial(bisect_left, [step.offset for step in steps])

        def argument(step: dis.Instruction) -> Any:
            if step.opcode in dis.hasconst:
                return code.co_consts[step.arg or 0]
            return place(step.argval) if step.opcode in dis.hasjrel else repr(step.argval)

        guarded = [list(map(place, entry[:3])) for entry in program.exception_entries]  # type: ignore[attr-defined]
        signature = code.co_argcount, code.co_kwonlyargcount, code.co_varnames
        return [signature, guarded, [(step.opname, argument(step)) for step in steps]]


def pickled(function: object, modules: set[str]) -> bytes:
    """With the code of these modules as it is now in memory, which is what the digest is of."""
    with ExitStack() as registered:
        for name in modules & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            registered.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        sink = io.BytesIO()
        _Pickler(sink, {*modules, "__main__"}).dump(function)
        return sink.getvalue()


class _Pickler(cloudpickle.Pickler):
    def __init__(self, sink: io.BytesIO, modules: set[str]) -> None:
        super().__init__(sink)
        self._modules = modules

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop its file, which errors name
            return marshal.loads, (marshal.dumps(value),)
        for position, generator in enumerate(_GENERATORS):
            if value is generator:  # a copy would give the same numbers in every worker
                return _global_generator, (position,)
        # It would send only the name of a function under functools.cache.
        if isinstance(value, _CACHED) and value.__module__ in self._modules:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return _unused(value) or super().reducer_override(value)


def _unused(value: Any) -> Any:
    """How to pickle a wrapper without the cache or lock that it keeps, which cannot be pickled."""
    if type(value) is functools.cached_property:
        return functools.cached_property, (value.func,), {"attrname": value.attrname}
    if type(value) is np.vectorize:
        unused: Any = copy.copy(value)
        unused._ufunc = {}
        return unused.__reduce_ex__(4)
    return None


def _global_generator(position: int) -> object:
    return _GENERATORS[position]


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def is_nameless(value: FunctionType | type) -> bool:
    holder: object = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        holder = getattr(holder, name, None)
    return holder is not value


def _nested(code: CodeType) -> list[CodeType]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [code, *(found for constant in inner for found in _nested(constant))]


def _contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None
