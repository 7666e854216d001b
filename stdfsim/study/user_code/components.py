"""What users' estimators, models, metrics and estimands share: how they are called and checked."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
from pydantic import Field, InstanceOf

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, note_place, ordinary_errors
from stdfsim.registry import Component
from stdfsim.study.identity import canonical
from stdfsim.study.user_code.function import FIXED_SEED, UserFunction
from stdfsim.study.user_code.r.function import RFunction
from stdfsim.study.user_code.settings import signature_of

# Stands around each call of users' code. A worker sets it, to tell which call it is in.
WATCH: ContextVar[Callable[["UserComponent"], AbstractContextManager[object]]] = ContextVar(
    "watch", default=nullcontext
)


class UserComponent(Component):
    function: InstanceOf[UserFunction]
    settings: dict[str, Any]
    offered: tuple[str, ...] = ()  # the keywords that it asks of us
    # `version` and `better`, where they are not the function's.
    ours: dict[str, str] = Field(default_factory=dict)
    # The digests of the files that `watch` names.
    watched: dict[str, str] = Field(default_factory=dict)

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        own = self.model_dump(mode="json", include={"k"})
        ours = self.ours if defaults else {}
        return {"function": self.function.reference, **self.settings, **own, **ours}

    def definition(self) -> dict[str, Any]:
        settings = self.spec(defaults=False)
        del settings["function"]
        version = self.ours.get("version")
        code = self.function.digests if version is None else {"version": version}
        return {"function": self._identity(), "settings": settings, "code": code | self.watched}

    def entry_doubts(self) -> Iterator[str]:
        """What is allowed, but is likely not what the user meant."""
        yield from ()

    def _identity(self) -> str:
        return self.function.plain_reference

    @contextmanager
    def _running(self, seed: str = FIXED_SEED) -> Iterator[Callable[..., Any]]:
        """Around every step into the user's code. Gives the function."""
        function = self.function.loaded  # before the clock starts, since R may have to start again
        try:
            with WATCH.get()(self), self.function.running(seed), ordinary_errors():
                yield function
        except BaseException as error:
            if place := self.function.place(error):
                note_place(error, place)
            raise

    def _call(self, seed: str, /, *arguments: Any, **keywords: Any) -> Any:
        with self._running(seed) as function:
            return function(*arguments, **keywords, **canonical(self.settings))

    def _array(self, value: Any, shape: tuple[int, ...], meaning: str, name: str = "") -> Floats:
        """What the user's code returned, checked. A masked value is undefined."""
        array = np.asarray(value) if type(value) is np.ndarray else _unmasked(value)
        if isinstance(self.function, RFunction) and array.dtype.kind == "f":
            # R drops every axis of length 1, and its code gives up with a single NA.
            if array.squeeze().shape == tuple(length for length in shape if length != 1):
                array = array.reshape(shape)
            elif array.size == 1 and np.isnan(array).all():
                array = np.full(shape, np.nan)
        if array.dtype.kind not in "fiu":
            found = "None" if value is None else f"values of type {array.dtype}"
        elif array.shape in (shape, shape[1:] if shape[0] == 1 else shape):
            return array.astype(np.float64).reshape(shape)
        else:
            found = f"shape {array.shape}"
        who = self.function.reference + name
        hint = "; transpose it" * (array.ndim == 2 and array.shape == shape[::-1] != shape)
        raise InputError(
            f"{who} returned {found}, but should return shape {meaning} = {shape}{hint}"
        )

    def _number_from(self, value: Any) -> float:
        value = float(value) if isinstance(value, bool | np.bool_) else value
        return float(self._array(value, (1,), "of one number")[0])


def _unmasked(value: Any) -> np.ndarray:
    if isinstance(value, list | tuple) and value and not all(map(np.isscalar, value)):
        return np.array([_unmasked(item) for item in value])
    if np.ma.isMaskedArray(value) and value.dtype.kind in "fiu":
        return np.ma.filled(value.astype(np.float64), np.nan)
    return np.asarray(value)


def second_parameter(function: UserFunction) -> str | None:
    signature = signature_of(function.loaded)
    names = list(signature.parameters) if signature else []
    return names[1] if len(names) > 1 else None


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
        wanted = wanted_keywords(function.loaded, arguments, settings, *offers)
    except TypeError as error:
        name, call = function.name, ", ".join([*arguments, *(f"{key}=…" for key in settings)])
        signature = signature_of(function.loaded)
        raise InputError(f"{name}{signature} cannot be called as {name}({call}): {error}") from None
    if "rng" in wanted and isinstance(function, RFunction):
        raise InputError(f"{function.name} gets no `rng`: R's generator is seeded for each call")
    return wanted


def can_call(
    function: UserFunction, arguments: Sequence[str], settings: Sequence[str], *offers: str
) -> bool:
    with suppress(TypeError):
        wanted_keywords(function.loaded, arguments, settings, *offers)
        return True
    return False
