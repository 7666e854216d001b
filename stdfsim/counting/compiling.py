"""Kernels are compiled when first called, and kept on disk by numba's `cache=True`.

By itself that cache misses an edit to a callee in another file, runs damaged machine code, and
raises where it cannot write. Here each of these costs a compilation and nothing else.
"""

import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, TypeVar, cast

import llvmlite.binding as llvm
import numba
import numpy as np
from filelock import FileLock, Timeout

F = TypeVar("F", bound=Callable[..., Any])
R = TypeVar("R")

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_CODE_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK", "OPT")
_PATIENCE = 60  # seconds to wait for a kernel that another process is compiling
_KERNELS: list["Kernel"] = []


def inner(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """As `inner`, slower to compile, but spared the reference counts of the arrays it is passed."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def merged(function: F) -> F:
    """For a function with one caller: compiled only as part of it, which is quicker."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(arguments: str) -> Callable[[Callable[..., R]], "Kernel[R]"]:
    """Compile a function that only Python calls, with these argument types in numba's notation."""

    def decorate(function: Callable[..., R]) -> Kernel[R]:
        _KERNELS.append(Kernel(function, f"({arguments},)"))
        return _KERNELS[-1]

    return decorate


class Kernel(Generic[R]):
    """A compiled function with one signature. A checksum vouches for its files in the cache."""

    seconds_loading = 0.0  # that calls in this process have waited for their kernels

    def __init__(self, function: Callable[..., R], signature: str) -> None:
        self._signature = signature
        # numba names its files after the function. Processors that share a folder get files of
        # their own, and an edit to any code that the kernel may call gives it new ones.
        self._family = f"{function.__name__}_{_digest(signature, _processor())}"
        name = f"{self._family}_{_digest(_sources(function.__code__.co_filename))}"
        self._function = FunctionType(function.__code__, function.__globals__, name)
        self._function.__qualname__ = name

    def __call__(self, *arguments: Any) -> R:
        compiled = self.compiled
        try:
            return compiled(*arguments)
        except TypeError:  # such as a read-only array, which is quicker to copy than to compile for
            return compiled(*map(_as_declared, arguments, compiled.signatures[0]))

    @cached_property
    def compiled(self) -> Any:
        """numba's dispatcher, ready to be called."""
        started = time.perf_counter()
        compiled = self._from_cache(_PATIENCE) or self._jit(self._signature)
        Kernel.seconds_loading += time.perf_counter() - started
        return compiled

    def prepare(self) -> None:
        """Make the kernel ready now, unless another process is compiling it."""
        if "compiled" not in vars(self) and (compiled := self._from_cache(patience=0)):
            self.compiled = compiled

    def is_cached(self) -> bool:
        with suppress(OSError, RuntimeError):
            return self._seal.read_bytes() == self._checksum()
        return False

    @cached_property
    def folder(self) -> Path:
        """Where numba caches the kernel. A RuntimeError if it finds no place to write."""
        return Path(self._jit(cache=True).stats.cache_path)

    def _from_cache(self, patience: float) -> Any:
        """Loaded, or compiled and cached. None if the cache cannot serve."""
        if numba.config.DISABLE_JIT:
            return None
        compiled = None
        with suppress(Exception), ExitStack() as held:
            compiled = self._jit(cache=True)
            self.folder = Path(compiled.stats.cache_path)  # numba's settings may have changed
            if not self.is_cached():
                # The lock only saves work, so a file system without locks does no harm.
                lock = FileLock(self._seal.with_suffix(".lock"), fallback_to_soft=False)
                try:
                    held.enter_context(lock.acquire(patience))
                except Timeout:
                    return None
                except (OSError, NotImplementedError):
                    pass
                if not self.is_cached():
                    for file in self._files():
                        file.unlink(missing_ok=True)
            compiled.compile(self._signature)
            if compiled.stats.cache_misses:
                self._seal.write_bytes(self._checksum())
        if compiled is None or not compiled.signatures:  # A failure to save leaves it compiled.
            return None
        compiled.disable_compile()
        return compiled

    def _jit(self, *signature: str, cache: bool = False) -> Any:
        return numba.njit(*signature, cache=cache, nogil=True, **_OPTIONS)(self._function)

    def _files(self) -> list[Path]:
        return sorted(self.folder.glob(f"*{self._family}_*"))

    @property
    def _seal(self) -> Path:
        return self.folder / f"{self._family}.sha256"

    def _checksum(self) -> bytes:
        contents = [self._function.__name__.encode(), *map(Path.read_bytes, self._files())]
        return hashlib.sha256(b"".join(contents)).hexdigest().encode()


def load_kernels() -> None:
    """Make every imported kernel ready, so that no later call is slowed by it."""
    for each in _KERNELS:
        each.prepare()
    for each in _KERNELS:
        each.compiled  # noqa: B018


def compiling_notices(needed: Iterable[Kernel]) -> list[str]:
    """What to tell a user before work that calls these kernels, among others."""
    if numba.config.DISABLE_JIT or (
        all(map(Kernel.is_cached, needed)) and any(map(Kernel.is_cached, _KERNELS))
    ):
        return []
    notices = ["Compiling the kernels. This takes some seconds."]
    try:
        with tempfile.TemporaryFile(dir=_KERNELS[0].folder) as probe:
            probe.write(bytes(2**20))
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "no folder can be written to"
        notices.append(
            f"The compiled kernels cannot be kept ({cause}), so each run compiles them again. "
            "Set NUMBA_CACHE_DIR to a folder that you can write to."
        )
    return notices


def _as_declared(value: Any, declared: Any) -> Any:
    """Copied only if it has to be, so that a kernel can still write to its caller's array."""
    if isinstance(declared, numba.types.Array):
        return np.require(value, declared.dtype.name, ["C", "ALIGNED", "WRITEABLE"])
    return value


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


@cache
def _processor() -> str:
    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell them on every system
        features = llvm.get_host_cpu_features().flatten()
    settings = [os.environ.get(f"NUMBA_{name}") for name in _CODE_SETTINGS]
    return _digest(sys.implementation.cache_tag, llvm.get_host_cpu_name(), features, settings)


@cache
def _sources(own: str) -> str:
    """A kernel calls only what is in its own file or in this folder."""
    files = [Path(own), *sorted(Path(__file__).parent.glob("*.py"))]
    code = hashlib.sha256(b"".join(map(Path.read_bytes, files))).digest()
    return _digest(code, sys.version, numba.__version__, np.__version__)
