"""How kernels are compiled: once, and then loaded from a cache on disk."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event, sigutils

F = TypeVar("F", bound=Callable[..., Any])

_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_KERNELS: list[tuple[Any, str]] = []


def inner(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    return numba.njit(**_INNER)(function)


def inlined(function: F) -> F:
    """As `inner`, slower to compile, but spared the reference counts of the arrays it is passed."""
    return numba.njit(**_INNER, forceinline=True)(function)


def kernel(arguments: str) -> Callable[[F], F]:
    """Compile a function that Python calls, with these argument types in numba's notation."""

    def decorate(function: F) -> F:
        # This names its cache. numba would miss an edit or upgrade of a file that it calls into.
        function.__qualname__ += f"_{_sources_digest()}"
        try:
            compiled = numba.njit(error_model="numpy", cache=True, no_cfunc_wrapper=True)(function)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            compiled = numba.njit(error_model="numpy")(function)
        _KERNELS.append((compiled, f"({arguments},)"))
        return compiled

    return decorate


@cache
def _sources_digest() -> str:
    """Of the files that hold compiled code."""
    package = Path(__file__).parents[1]
    files = [*package.glob("counting/*.py"), *package.glob("estimators/**/*.py")]
    sources = (path.read_bytes() for path in sorted(files))
    compiled = b"".join(source for source in sources if b"counting.compiling import" in source)
    return hashlib.sha256(compiled).hexdigest()[:8]


def compile_kernels(notify: Callable[[str], None]) -> None:
    """Fill the cache, so that workers need not each compile, and say so if there is work to do."""
    with event.install_listener("numba:compile", _Notice(notify)):
        for compiled, signature in _KERNELS:
            with suppress(OSError):  # on a full disk the kernel is compiled but not saved
                # The cache is keyed by types: filled under their names, no call would find it.
                compiled.compile(sigutils.normalize_signature(signature)[0])


class _Notice(event.Listener):
    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._said = False

    def on_start(self, _: object) -> None:
        if not self._said:
            self._notify("Compiling the kernels. This happens once and takes a few seconds.")
        self._said = True

    def on_end(self, _: object) -> None:
        pass
