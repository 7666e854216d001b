"""A user's function as a model: it returns an object with sample(n, rng) and stdf(x)."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, explain
from stdfsim.models import Model
from stdfsim.study.user_code.components import UserComponent, check_call, wanted_keywords
from stdfsim.study.user_code.function import UserFunction

# The size of the sample that shows a model's dimension.
_TRIAL_N = 101


class UserModel(UserComponent, Model):
    d: int = 2

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any]) -> Self:
        check_call(function, [], list(settings))
        model = cls(function=function, settings=settings)
        try:
            law = model._law
        except (Exception, SystemExit) as error:
            raise InputError(f"{function.reference} raised {explain(error)}") from None
        for method in ("sample", "stdf"):
            if not callable(getattr(law, method, None)):
                cause = f"{function.reference} should return an object with sample(n, rng) and"
                raise InputError(f"{cause} stdf(x), but it has no {method}")
        return model.model_copy(update={"d": model._find_dimension()})

    def doubts(self) -> Iterator[str]:
        written, plain = self.function.reference, self.function.plain_reference
        if written != plain:
            yield (
                f"a model's samples depend on how its path is spelt, so {written} draws other "
                f"samples than {plain}, the plain form."
            )

    def _identity(self) -> str:
        return self.function.reference  # as it seeds the samples

    @cached_property
    def _law(self) -> Any:
        return self._call()

    def __getstate__(self) -> dict[Any, Any]:
        # The user's object need not survive pickling: each worker builds its own.
        state = super().__getstate__()
        return state | {"__dict__": {k: v for k, v in state["__dict__"].items() if k != "_law"}}

    def _method(self, name: str, *arguments: Any) -> Any:
        law = self._law
        with self._running():
            return getattr(law, name)(*arguments)

    def _find_dimension(self) -> int:
        try:
            wanted_keywords(self._law.sample, ["n", "rng"], [])
        except TypeError as error:
            cause = f"{self.function.reference}: sample cannot be called as sample(n, rng): {error}"
            raise InputError(cause) from None
        for seed in range(20):
            shape = None
            with suppress(Exception, SystemExit):
                shape = np.shape(self._method("sample", _TRIAL_N, np.random.default_rng(seed)))
            if shape is None:
                continue
            if len(shape) != 2 or shape[0] != _TRIAL_N or shape[1] < 2:
                cause = f"{self.function.reference}: sample({_TRIAL_N}, rng) returned shape {shape}"
                raise InputError(f"{cause}, but should return shape (n, d) with d ≥ 2")
            return shape[1]
        return self.d  # it always raises, which the run will record

    @property
    def rho(self) -> float | None:
        law = self._law
        with self._running():
            rho = getattr(law, "rho", None)
        # Many a model has a correlation of this name, which would pass for the truth.
        if rho is not None and not (np.asarray(rho).dtype.kind in "fiu" and np.size(rho) == 1):
            found = f"is of type {type(rho).__name__}"
        elif rho is not None and rho > 0:
            found = f"is {rho}"
        else:
            return rho
        raise InputError(
            f"{self.function.reference}: its rho {found}, but should be the second-order "
            "parameter, a number that is not positive"
        )

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        return self._array(self._method("sample", n, rng), (n, self.d), "(n, d)", ": sample")

    def _stdf(self, x: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                returned = self._method("stdf", x.copy())
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.function.reference}: stdf raised {explain(error)}") from error
        values = self._array(returned, (len(x),), "(points,)", ": stdf")
        for point in x[~np.isfinite(values)][:1]:
            raise InputError(f"{self.function.reference}: stdf is not finite at {point.tolist()}")
        return values
