"""What users' estimators, models and metrics share: how they are defined, called and checked."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
from pydantic import InstanceOf

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, note_place, ordinary_errors
from stdfsim.registry import Component
from stdfsim.study.identity import canonical
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.settings import signature_of

# Stands around each call of users' code. A worker sets it, to tell which call it is in.
WATCH: ContextVar[Callable[["UserComponent"], AbstractContextManager[object]]] = ContextVar(
    "watch", default=nullcontext
)


class UserComponent(Component):
    function: InstanceOf[UserFunction]
    settings: dict[str, Any]
    offered: tuple[str, ...] = ()  # the keywords that it asks of us

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        own = self.model_dump(mode="json", include={"k"})
        return {"function": self.function.reference, **self.settings, **own}

    def definition(self) -> dict[str, Any]:
        settings = self.spec()
        del settings["function"]
        return {"function": self._identity(), "settings": settings, "code": self.function.digests}

    def doubts(self) -> Iterator[str]:
        """What is allowed, but is likely not what the user meant."""
        yield from ()

    def _identity(self) -> str:
        return self.function.plain_reference

    @contextmanager
    def _running(self) -> Iterator[None]:
        """Around every step into the user's code."""
        try:
            with WATCH.get()(self), self.function.namespace.active(), ordinary_errors():
                yield
        except BaseException as error:
            if place := self.function.place(error):
                note_place(error, place)
            raise

    def _call(self, *arguments: Any, **keywords: Any) -> Any:
        function = self.function.loaded
        with self._running():
            return function(*arguments, **keywords, **canonical(self.settings))

    def _array(self, value: Any, shape: tuple[int, ...], meaning: str, name: str = "") -> Floats:
        """What the user's code returned, checked. A masked value is undefined."""
        array = np.asarray(value) if type(value) is np.ndarray else _unmasked(value)
        if array.dtype.kind not in "fiu":
            found = "None" if value is None else f"values of type {array.dtype}"
        elif array.shape in (shape, shape[1:] if shape[0] == 1 else shape):
            return array.astype(np.float64).reshape(shape)
        else:
            found = f"shape {array.shape}"
        who = self.function.reference + name
        raise InputError(f"{who} returned {found}, but should return shape {meaning} = {shape}")


def _unmasked(value: Any) -> np.ndarray:
    if isinstance(value, list | tuple) and value and not all(map(np.isscalar, value)):
        return np.array([_unmasked(item) for item in value])
    if np.ma.isMaskedArray(value) and value.dtype.kind in "fiu":
        return np.ma.filled(value.astype(np.float64), np.nan)
    return np.asarray(value)


def wanted_keywords(
    function: Callable[..., Any], arguments: Sequence[str], settings: Sequence[str], *offers: str
) -> tuple[str, ...]:
    """The offers that the function needs for this call. TypeError if it cannot be called so."""
    if (signature := signature_of(function)) is None:
        return ()
    bound = signature.bind_partial(*arguments, **dict.fromkeys(settings)).arguments
    wanted = tuple(
        name
        for name, parameter in signature.parameters.items()
        if name in offers and name not in bound and parameter.default is parameter.empty
    )
    signature.bind(*arguments, **dict.fromkeys([*settings, *wanted]))
    return wanted


def check_call(
    function: UserFunction, arguments: Sequence[str], settings: Sequence[str], *offers: str
) -> tuple[str, ...]:
    """As `wanted_keywords`, with an error for the user."""
    try:
        return wanted_keywords(function.loaded, arguments, settings, *offers)
    except TypeError as error:
        name, call = function.name, ", ".join([*arguments, *(f"{key}=…" for key in settings)])
        signature = signature_of(function.loaded)
        raise InputError(f"{name}{signature} cannot be called as {name}({call}): {error}") from None


def can_call(
    function: UserFunction, arguments: Sequence[str], settings: Sequence[str], *offers: str
) -> bool:
    with suppress(TypeError):
        wanted_keywords(function.loaded, arguments, settings, *offers)
        return True
    return False
