"""All that we ask of numba. Importing it is slow, so this module is loaded on the first call."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from stdfsim.counting.cache import CacheEntry


def dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def cached_dispatcher(
    function: Callable[..., Any], signature: str, entry: Callable[[str], CacheEntry]
) -> tuple[Any, bytes | None]:
    """A dispatcher that is ready for this signature, and its code as the cache holds it."""
    compiled = dispatcher(function, nogil=True)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function, None
    types = sigutils.normalize_signature(signature)[0]
    # A call with other types, such as a read-only array, compiles and keeps a version of its own.
    cache = _Cache(lambda given: entry(signature if given == types else str(given)))
    compiled._cache = cache
    compiled.compile(types)
    return compiled, cache.code


class _Cache(NullCache):
    """Takes the place of a dispatcher's cache. Whatever goes wrong in it costs a compilation."""

    def __init__(self, entry: Callable[[tuple[Any, ...]], CacheEntry]) -> None:
        self._entry = entry
        self.code: bytes | None = None

    def load_overload(self, types: tuple[Any, ...], context: Any) -> Any:
        with suppress(Exception):
            if code := self._entry(types).read():
                processor, parts = pickle.loads(code)
                if processor == context.codegen().magic_tuple():
                    # numba would load all that it needs to compile. To run, its runtime is enough.
                    rtsys.initialize(context)
                    self.code = code
                    return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, types: tuple[Any, ...], result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # addresses, which hold in one process only
                *parts, environments = result._reduce()
                # Those that hold nothing would only make loading import more of numba.
                parts.append(tuple(each for each in environments if each.consts))
                self.code = serialize.dumps((result.codegen.magic_tuple(), parts))
                self._entry(types).keep(self.code)
