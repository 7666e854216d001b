"""A user's function as a model: it returns an object with sample(n, rng), and the truth."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, explain
from stdfsim.models import Model
from stdfsim.study.estimands import Estimand
from stdfsim.study.identity import canonical
from stdfsim.study.user_code.components import UserComponent, check_call, wanted_keywords
from stdfsim.study.user_code.function import FIXED_SEED, UserFunction
from stdfsim.study.user_code.r.function import RFunction
from stdfsim.study.user_code.settings import default_of

# The size of the samples that show a model's dimension, and whether it draws from `rng`.
_TRIAL_N = 101


class UserModel(UserComponent, Model):
    d: int = 2

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any], estimand: Estimand) -> Self:
        check_call(function, [], list(settings))
        model = cls(function=function, settings=settings)
        try:
            made = model._object
        except (Exception, SystemExit) as error:
            raise InputError(f"{function.reference} raised {explain(error)}") from None
        in_r = isinstance(function, RFunction)
        methods = {"sample": "sample(n)" if in_r else "sample(n, rng)"}
        methods |= {"stdf": "stdf(x)"} if estimand.at_points else {}
        for method in methods:
            if not callable(getattr(made, method, None)):
                raise InputError(
                    f"{function.reference} should return {'a list' if in_r else 'an object'} with "
                    f"{' and '.join(methods.values())}, but it has no {method}"
                )
        return model.model_copy(update={"d": model._find_dimension()})

    def entry_doubts(self) -> Iterator[str]:
        written, plain = self.function.reference, self.function.plain_reference
        if written != plain:
            yield (
                f"a model's samples depend on how its path is spelt, so {written} draws other "
                f"samples than {plain}, the plain form."
            )
        first, other, again = map(self._trial, (0, 1, 0))
        if first is None or other is None or again is None:
            return
        in_r = isinstance(self.function, RFunction)
        source = "seed" if in_r else "`rng`"
        advice = "Draw from R's generator, without set.seed." if in_r else "Draw from `rng` alone."
        if np.array_equal(first, other, equal_nan=True):
            yield f"{written} gives the same sample for every {source}. {advice}"
        elif first.shape != again.shape or not np.allclose(first, again, equal_nan=True):
            yield (
                f"{written} gives two samples for the same {source}, so its rows cannot be "
                f"repeated, and workers may draw the same samples. {advice}"
            )

    def _identity(self) -> str:
        return self.function.reference  # as it seeds the samples

    @cached_property
    def _object(self) -> Any:
        if not isinstance(self.function, RFunction):
            return self._call(FIXED_SEED)
        with self._running():
            return self.function.model(canonical(self.settings))

    def __getstate__(self) -> dict[Any, Any]:
        # The user's object need not survive pickling: each worker builds its own.
        state = super().__getstate__()
        return state | {"__dict__": {k: v for k, v in state["__dict__"].items() if k != "_object"}}

    def _draw(self, n: int, rng: np.random.Generator) -> Any:
        made = self._object
        with self._running(str(rng.bit_generator.state)):
            return made.sample(n, rng)

    def _trial(self, seed: int) -> Floats | None:
        """None if it raises, which the run will record."""
        with suppress(Exception, SystemExit), np.errstate(all="ignore"):
            return np.array(self._draw(_TRIAL_N, np.random.default_rng(seed)), dtype=float)
        return None

    def _find_dimension(self) -> int:
        try:
            wanted_keywords(self._object.sample, ["n", "rng"], [])
        except TypeError as error:
            cause = f"{self.function.reference}: sample cannot be called as sample(n, rng): {error}"
            raise InputError(cause) from None
        for shape in (trial.shape for trial in map(self._trial, range(20)) if trial is not None):
            if len(shape) != 2 or shape[0] != _TRIAL_N or shape[1] < 2:
                cause = f"{self.function.reference}: sample({_TRIAL_N}, …) returned shape {shape}"
                raise InputError(f"{cause}, but should return shape (n, d) with d ≥ 2")
            return int(shape[1])
        return self.d

    def attribute(self, name: str) -> Any:
        """Of the user's object, or else that setting. AttributeError if there is neither."""
        made = self._object
        with self._running(), suppress(AttributeError):
            return getattr(made, name)
        if name in self.settings:
            return canonical(self.settings[name])
        if (default := default_of(self.function.loaded, name)) is not None:
            return default
        raise AttributeError(f"{self.function.reference} has no attribute or setting {name!r}")

    def _truth(self, name: str, meaning: str, low: float, high: float) -> float | None:
        """An attribute of the user's object. A setting of that name may mean anything."""
        made, who = self._object, self.function.reference
        try:
            with self._running():
                value = getattr(made, name, None)
        except (Exception, SystemExit) as error:
            raise InputError(f"{who}: its {name} raised {explain(error)}") from error
        if value is None:
            return None
        if not (np.asarray(value).dtype.kind in "fiu" and np.size(value) == 1):
            found = f"is of type {type(value).__name__}"
        elif low <= (number := float(np.ravel(value)[0])) <= high:
            return number
        elif np.isnan(number):
            return None
        else:
            found = f"is {value}"
        raise InputError(f"{who}: its {name} {found}, but should be {meaning}")

    @property
    def rho(self) -> float | None:
        # Many a model has a correlation of this name, which would pass for the truth.
        meaning = "the second-order parameter, a number that is not positive"
        return self._truth("rho", meaning, -np.inf, 0)

    @property
    def eta(self) -> float | None:
        return self._truth("eta", "the coefficient of tail dependence, a number from 0 to 1", 0, 1)

    def parameter(self, name: str) -> float:
        try:
            value = self.attribute(name)
        except AttributeError:
            value = None
        except (Exception, SystemExit) as error:
            cause = f"{self.function.reference}: its {name} raised {explain(error)}"
            raise InputError(cause) from error
        return float(value) if isinstance(value, Real) else super().parameter(name)

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Floats:
        drawn = self._draw(n, np.random.default_rng(rng))
        return self._array(drawn, (n, self.d), "(n, d)", ": sample")

    def _stdf(self, x: Floats) -> Floats:
        made, who = self._object, self.function.reference
        if not hasattr(made, "stdf"):
            raise self._unknown("stdf(x)")
        try:
            with np.errstate(all="ignore"), self._running():
                returned = made.stdf(x.copy())
        except (Exception, SystemExit) as error:
            raise InputError(f"{who}: stdf raised {explain(error)}") from error
        values = self._array(returned, (len(x),), "(points,)", ": stdf")
        for point in x[~np.isfinite(values)][:1]:
            raise InputError(f"{who}: stdf is not finite at {point.tolist()}")
        return values


class _View:
    """A user's model, with the attributes of their own object before those of every model."""

    def __init__(self, model: UserModel) -> None:
        self.__model = model

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("__", "_View")):  # as while it is copied
            raise AttributeError(name)
        if name in ("stdf", "sample", "settings", "dimension"):
            return getattr(self.__model, name)
        try:
            return self.__model.attribute(name)
        except AttributeError:
            if not hasattr(self.__model, name):
                raise
        return getattr(self.__model, name)


def as_users_see(model: Model | None) -> object:
    """The argument `model` of a metric or an estimand."""
    return _View(model) if isinstance(model, UserModel) else model
