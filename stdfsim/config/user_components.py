"""Users' functions as estimators and models."""

import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.config.study import canonical
from stdfsim.config.user_code import UserFunction
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError, describe
from stdfsim.estimators import Estimator
from stdfsim.estimators.base import WithThresholds
from stdfsim.models import Model
from stdfsim.registry import Component
from stdfsim.settings import parse_number, validate

# The size of the sample that shows a model's dimension.
_TRIAL_N = 101


class UserComponent(Component):
    function: UserFunction
    settings: dict[str, Any]

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        own = self.model_dump(mode="json", include={"k"})
        return {"function": self.function.reference, **self.settings, **own}

    def _array(self, value: Any, shape: tuple[int, ...], meaning: str, name: str = "") -> Floats:
        """What the user's code returned, checked."""
        array = np.asarray(value)
        if array.dtype.kind not in "fiu":
            found = "None" if value is None else f"values of type {array.dtype}"
        elif array.shape in (shape, shape[1:] if shape[0] == 1 else shape):
            return array.astype(np.float64).reshape(shape)
        else:
            found = f"shape {array.shape}"
        who = self.function.reference + name
        raise InputError(f"{who} returned {found}, but should return shape {meaning} = {shape}")


class UserEstimator(UserComponent, Estimator):
    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any]) -> "UserEstimator":
        function.check_call("data", "x", settings=list(settings))
        own = {"k": settings.pop("k")} if "k" in settings else {}
        kind = _UserEstimatorWithK if own else UserEstimator
        return validate(kind, {"function": function, "settings": _typed(settings), **own})

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self._array(self._call(sample, x), (len(x),), "(points,)")[None]

    def _call(self, sample: Sample, x: Floats, **k: Any) -> Any:
        # Copies, so that it cannot alter what the other estimators and replicates see.
        return self.function.load()(sample.data.copy(), x.copy(), **k, **canonical(self.settings))


class _UserEstimatorWithK(UserEstimator, WithThresholds):
    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        k = self.thresholds(sample.n)
        values = self._call(sample, x, k=k.astype(float if (k % 1).any() else int))
        return self._array(values, (len(k), len(x)), "(len(k), points)")


class UserModel(UserComponent, Model):
    d: int = 2

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any]) -> Self:
        function.check_call(settings=list(settings))
        model = cls(function=function, settings=_typed(settings))
        try:
            law = model._law
        except (Exception, SystemExit) as error:
            raise InputError(f"{function.reference} raised {describe(error)}") from None
        for method in ("sample", "stdf"):
            if not callable(getattr(law, method, None)):
                cause = f"{function.reference} should return an object with sample(n, rng) and"
                raise InputError(f"{cause} stdf(x), but it has no {method}")
        return cls(function=function, settings=model.settings, d=model._find_dimension())

    @cached_property
    def _law(self) -> Any:
        return self.function.load()(**canonical(self.settings))

    def __getstate__(self) -> dict[Any, Any]:
        # The user's object need not survive pickling: each worker builds its own.
        state = super().__getstate__()
        return state | {"__dict__": {k: v for k, v in state["__dict__"].items() if k != "_law"}}

    def _find_dimension(self) -> int:
        try:
            with suppress(ValueError):  # a compiled function need not tell its signature
                inspect.signature(self._law.sample).bind("n", "rng")
        except TypeError as error:
            cause = f"{self.function.reference}: sample cannot be called as sample(n, rng): {error}"
            raise InputError(cause) from None
        for shape in self._trial_shapes():
            if len(shape) != 2 or shape[0] != _TRIAL_N or shape[1] < 2:
                cause = f"{self.function.reference}: sample({_TRIAL_N}, rng) returned shape {shape}"
                raise InputError(f"{cause}, but should return shape (n, d) with d ≥ 2")
            return shape[1]
        return self.d  # it always raises, which the run will record

    def _trial_shapes(self) -> Iterator[tuple[int, ...]]:
        for seed in range(20):
            with suppress(Exception, SystemExit):
                yield np.shape(self._law.sample(_TRIAL_N, np.random.default_rng(seed)))

    @property
    def rho(self) -> float | None:
        return getattr(self._law, "rho", None)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        return self._array(self._law.sample(n, rng), (n, self.d), "(n, d)", ": sample")

    def _stdf(self, x: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                returned = self._law.stdf(x.copy())
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.function.reference}: stdf raised {describe(error)}") from None
        values = self._array(returned, (len(x),), "(points,)", ": stdf")
        for point in x[~np.isfinite(values)][:1]:
            raise InputError(f"{self.function.reference}: stdf is not finite at {point.tolist()}")
        return values


def _typed(value: Any) -> Any:
    """Settings as a function expects them: numbers, true and false are no longer text."""
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if isinstance(value, str) and value.casefold() in ("true", "false"):
        return value.casefold() == "true"
    with suppress(ValueError):
        return canonical(parse_number(value))
    return value
