"""How a worker process is set up for users' code, and for the pools that this code starts."""

import importlib
import multiprocessing
import pickle
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import reduce
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any

import cloudpickle

from stdfsim.study.random_streams import KEEP_GLOBAL_STATE
from stdfsim.study.user_code.callables import is_nameless
from stdfsim.study.user_code.components import WATCH
from stdfsim.study.user_code.namespace import Namespace

_FOR_LIFE = ExitStack()  # of a process in a user's pool


def host(watch: Callable[[Any], AbstractContextManager[object]]) -> None:
    # Users' own pools are to start as they do in any script, and not as loky's do.
    multiprocessing.set_start_method(None, force=True)
    ForkingPickler.reducer_override = _for_a_pool  # type: ignore[method-assign]
    WATCH.set(watch)
    KEEP_GLOBAL_STATE.set(False)


def _for_a_pool(_: object, value: Any) -> Any:
    """A spawned process would look for the user's file, which it may lack or cannot import."""
    if not isinstance(value, FunctionType | type) or value.__module__ == "builtins":
        return NotImplemented
    if is_nameless(value):  # it came here by value, and goes on so
        return pickle.loads, (cloudpickle.dumps(value),)
    for finder in sys.meta_path:
        if isinstance(finder, Namespace) and value.__module__ in finder.sources:
            return _found, (finder.roots, finder.sources, value.__module__, value.__qualname__)
    return NotImplemented


def _found(roots: list[Any], sources: dict[str, Any], module: str, name: str) -> Any:
    if module not in sys.modules:
        namespace = Namespace(roots)
        namespace.sources = {k: source for k, source in sources.items() if k not in sys.modules}
        _FOR_LIFE.enter_context(namespace.active())
    return reduce(getattr, name.split("."), importlib.import_module(module))
