"""How kernels are compiled: on their first call, and from then on loaded from a cache on disk."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from stdfsim.counting.cache import PRIVATE_FOLDER, CacheEntry, private_folder

F = TypeVar("F", bound=Callable[..., Any])

_KERNELS: list["_Kernel"] = []


def inner(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(F, _Compiled(function))


def inlined(function: F) -> F:
    """As `inner`, slower to compile, but spared the reference counts of the arrays it is passed."""
    return cast(F, _Compiled(function, forceinline=True))


def kernel(arguments: str) -> Callable[[F], F]:
    """Compile a function that Python calls, with these argument types in numba's notation."""

    def decorate(function: F) -> F:
        _KERNELS.append(_Kernel(function, f"({arguments},)"))
        return cast(F, _KERNELS[-1])

    return decorate


def compile_kernels(notify: Callable[[str], None]) -> dict[str, str]:
    """Compile the imported kernels that the cache lacks, so that workers need not each do so.

    Returns the environment variables with which a worker finds those that could not be kept.
    """
    missing = [each for each in _KERNELS if not each.entry(each.signature).read()]
    if not all(each.code for each in missing):
        notify("Compiling the kernels. This takes up to half a minute.")
    unkept, reason = [], None
    for each in missing:
        each.load()
        entry = each.entry(each.signature)
        if each.code and not entry.read() and (refusal := entry.keep(each.code)):
            unkept.append((entry, each.code))
            reason = refusal
    if not unkept:
        return {}
    notify(
        f"The compiled kernels cannot be kept ({reason}), so each run compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
    with suppress(OSError):  # with no room here either, each worker compiles
        for entry, code in unkept:
            entry.write(code, private_folder())
        return {PRIVATE_FOLDER: str(private_folder())}
    return {}


def load_kernels() -> None:
    """Make every imported kernel ready now, so that no later call is slowed by it."""
    for each in _KERNELS:
        each.load()


class _Compiled:
    """Stands for a numba dispatcher, which it makes when first needed."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        # An edit to any code that it may call, or to a constant there, must outdate its cache.
        known = [v.sources for v in function.__globals__.values() if isinstance(v, _Compiled)]
        own = _digest(Path(function.__code__.co_filename))
        self.sources: bytes = hashlib.sha256(b"".join([_counting(), own, *known])).digest()

    @cached_property
    def _dispatcher(self) -> Any:
        from stdfsim.counting.dispatchers import dispatcher

        return dispatcher(self._function, no_cpython_wrapper=True, **self._options)

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this when compiled code names the function."""
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._dispatcher(*arguments, **named)

    def __reduce__(self) -> str:
        return self._function.__qualname__


class _Kernel(_Compiled):
    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        super().__init__(function)
        self.signature = signature
        self.code: bytes | None = None

    def entry(self, signature: str) -> CacheEntry:
        name = f"{self._function.__module__}.{self._function.__name__}"
        return CacheEntry(name, signature, self.sources)

    def load(self) -> Any:
        return self._dispatcher

    @cached_property
    def _dispatcher(self) -> Any:
        from stdfsim.counting.dispatchers import cached_dispatcher

        compiled, self.code = cached_dispatcher(self._function, self.signature, self.entry)
        return compiled


@cache
def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


@cache
def _counting() -> bytes:
    """Of the files in this folder that hold compiled code, or say how it is compiled."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    marks = b"counting.compiling import", b"import numba"
    return b"".join(_digest(f) for f in files if any(mark in f.read_bytes() for mark in marks))
