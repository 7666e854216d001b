"""A user's function as an estimator: f(data, x), or a fit f(data) that returns a function of x."""

import copy
import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.base import WithThresholds
from stdfsim.settings import validate
from stdfsim.study.random_streams import own_rng
from stdfsim.study.user_code.components import UserComponent, can_call, check_call, wanted_keywords
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.settings import signature_of

_OFFERS = ("rng", "level")
_LEVEL = 0.95
_FIELDS = ("estimate", "lower", "upper")


class _Fitted(NamedTuple):
    outcome: Any  # the function of x, or what the fit raised
    seconds: float
    rng: np.random.Generator | None
    state: Any  # of the generator, as the fit left it


class UserEstimator(UserComponent, Estimator):
    is_fit: bool = False

    @classmethod
    def build(cls, function: UserFunction, settings: dict[str, Any]) -> "UserEstimator":
        keys = list(settings)
        is_fit = not can_call(function, ["data", "x"], keys, *_OFFERS) and can_call(
            function, ["data"], keys, *_OFFERS
        )
        offered = check_call(function, ["data"] if is_fit else ["data", "x"], keys, *_OFFERS)
        own = {"k": settings.pop("k")} if "k" in settings else {}
        fields = {"function": function, "settings": settings, "offered": offered, "is_fit": is_fit}
        return validate(_UserEstimatorWithK if own else UserEstimator, fields | own)

    def doubts(self) -> Iterator[str]:
        signature = signature_of(self.function.loaded)
        second = list(signature.parameters)[1:2] if signature and not self.is_fit else []
        if second and second[0] in _OFFERS:
            name = self.function.name
            yield (
                f"{name} is called as {name}(data, x), so its `{second[0]}` gets the points. "
                f"For a fit, write {name}(data, *, {second[0]})."
            )

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self.own_interval(sample, x, _LEVEL)[0]

    def own_interval(
        self, sample: Sample, x: Floats, level: float
    ) -> tuple[Floats, Floats, Floats]:
        """The ends are NaN if it gives none: our interval would say nothing of this estimator."""
        # It gets copies, so that it cannot alter what other estimators and replicates see.
        if self.is_fit:
            returned = self._call_fitted(sample, x.copy(), level)
        else:
            returned = self._call(sample.data.copy(), x.copy(), **self._keywords(sample, level))
        return self._checked(returned, sample.n, len(x))

    def seconds(self, sample: Sample, x: Floats) -> float:
        """Of the fit, whichever metric asked for it first, and of one call."""
        fitting = self._fitted(sample, _LEVEL).seconds if self.is_fit else 0.0
        started = time.perf_counter()
        self.evaluate(sample, x)
        return fitting + time.perf_counter() - started

    def _keywords(self, sample: Sample, level: float) -> dict[str, Any]:
        keywords = _offer(self.offered, sample, level)
        if (k := self.thresholds(sample.n)) is not None:
            keywords["k"] = k.astype(float if (k % 1).any() else int)
        return keywords

    def _fitted(self, sample: Sample, level: float) -> _Fitted:
        def fit() -> _Fitted:
            keywords, started = self._keywords(sample, level), time.perf_counter()
            try:
                outcome = self._call(sample.data.copy(), **keywords)
            except (
                Exception,
                SystemExit,
            ) as error:  # kept, so that it is not tried for each metric
                outcome = error
            seconds, rng = time.perf_counter() - started, keywords.get("rng")
            return _Fitted(outcome, seconds, rng, rng and _state(rng))

        return sample.shared((id(self), level if "level" in self.offered else None), fit)

    def _call_fitted(self, sample: Sample, x: Floats, level: float) -> Any:
        function, _, rng, state = self._fitted(sample, level)
        if isinstance(function, BaseException):
            raise function
        if not callable(function):
            raise InputError(
                f"{self.function.reference} takes no x, so it should return a function of x, "
                f"not {type(function).__name__}"
            )
        if rng:  # so that a metric's rows do not depend on the metrics before it
            rng.bit_generator.state = state[0]
            vars(rng.bit_generator.seed_seq).update(state[1])
        keywords = _offer(wanted_keywords(function, ["x"], [], *_OFFERS), sample, level)
        with self._running():
            return function(x, **keywords)

    def _checked(self, returned: Any, n: int, points: int) -> tuple[Floats, Floats, Floats]:
        k = self.thresholds(n)
        shape = (points,) if k is None else (len(k), points)
        meaning = "(points,)" if k is None else "(len(k), points)"
        if callable(returned) and not self.is_fit:
            name = self.function.name
            raise InputError(
                f"{self.function.reference} returned a function, but is not taken for a fit, since "
                f"it can be called as {name}(data, x). For a fit, write {name}(data, *, …)"
            )
        if not isinstance(returned, Mapping):
            estimate = self._array(returned, shape, meaning).reshape(-1, points)
            return estimate, estimate * np.nan, estimate * np.nan
        who = self.function.reference
        if set(returned) == {"estimate"}:
            return self._checked(returned["estimate"], n, points)
        if not set(returned) >= set(_FIELDS):
            found = ", ".join(map(str, returned)) or "nothing"
            raise InputError(f"{who} returned {found}, but should return estimate, lower and upper")
        estimate, lower, upper = (
            self._array(returned[field], shape, meaning, f": {field}").reshape(-1, points)
            for field in _FIELDS
        )
        if (lower > upper).any():
            raise InputError(f"{who} returned an interval whose lower end is above its upper end")
        # An endless interval would count as covering, and be left out of the mean width.
        undefined = 0 * (estimate + lower + upper)
        return estimate, lower + undefined, upper + undefined


class _UserEstimatorWithK(UserEstimator, WithThresholds):
    pass


def _offer(wanted: tuple[str, ...], sample: Sample, level: float) -> dict[str, Any]:
    return {name: own_rng(sample) if name == "rng" else level for name in wanted}


def _state(rng: np.random.Generator) -> Any:
    return rng.bit_generator.state, copy.copy(vars(rng.bit_generator.seed_seq))
