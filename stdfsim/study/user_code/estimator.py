"""A user's function as an estimator: f(data, x), or a fit f(data) that returns a function of x.

For an estimand that is one number, f(data) returns its estimate.
"""

import copy
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import InstanceOf

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.base import WithThresholds
from stdfsim.settings import validate
from stdfsim.study.estimands import STDF, Estimand, FromStdf, Interval
from stdfsim.study.random_streams import own_rng, seed_of
from stdfsim.study.user_code.components import (
    UserComponent,
    can_call,
    check_call,
    second_parameter,
    wanted_keywords,
)
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.r.function import RFunction
from stdfsim.study.user_code.settings import default_of

_OFFERS = ("rng", "level")
_WITH_X = ("data", "x")
_LEVEL = 0.95
_FIELDS = ("estimate", "lower", "upper")


class _Fitted(NamedTuple):
    outcome: Any  # what the fit returned or raised
    seconds: float
    rng: np.random.Generator | None
    state: Any  # of the generator, as the fit left it


class UserEstimator(UserComponent, Estimator):
    is_fit: bool = False  # it takes no x
    # What it estimates. Without an x that is the study's estimand, and one number unless it is L.
    estimand: InstanceOf[Estimand] = STDF

    @classmethod
    def build(
        cls, function: UserFunction, settings: dict[str, Any], estimand: Estimand
    ) -> "UserEstimator":
        keys, second = list(settings), second_parameter(function)
        with_x, without_x = (can_call(function, a, keys, *_OFFERS) for a in (_WITH_X, ["data"]))
        if estimand.at_points:
            is_fit = without_x and not with_x
        else:
            is_fit = second != "x" and (without_x or not with_x or second == "k")
        offered = check_call(function, ["data"] if is_fit else _WITH_X, keys, *_OFFERS)
        own = {"k": settings.pop("k")} if "k" in settings else {}
        fields = {"function": function, "settings": settings, "offered": offered, "is_fit": is_fit}
        fields["estimand"] = estimand if is_fit else STDF
        return validate(_UserEstimatorWithK if own else UserEstimator, fields | own)

    @property
    def quantity(self) -> str:  # type: ignore[override]
        return self.estimand.name

    def entry_doubts(self) -> Iterator[str]:
        if not self.is_fit and (second := second_parameter(self.function)) in (*_OFFERS, "k"):
            name = self.function.name
            fit = f"For a fit, write {name}(data, *, {second})."
            advice = "Give the entry a `k`." if second == "k" else fit
            cause = f"{name} is called as {name}(data, x), so its `{second}` gets the points"
            yield f"{cause}. {advice}"

    def level_doubts(self, level: float) -> Iterator[str]:
        """If its intervals would be at a confidence level of its own, and not at the metric's."""
        if "level" not in self.settings:
            yield from _hiding(self.function.loaded, self.function.name, level)
        elif _differs(own := self.settings["level"], level):
            yield (
                f"`level: {own}` hides the level {level:g} of the metric coverage. Remove it, and "
                f"{self.function.name} gets the metric's."
            )

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self.own_interval(sample, x, _LEVEL)[0]

    def own_interval(self, sample: Sample, x: Floats, level: float) -> Interval:
        """The ends are NaN if it gives none: our interval would say nothing of this estimator."""
        if self.estimand.at_points:
            return self.at_points(sample, x, level)
        returned = self._outcome(sample, level)
        if not callable(returned):
            return self._checked(returned, sample.n, None)
        if not isinstance(self.estimand, FromStdf):
            cause = f"returned a function, but should return its estimate of {self.estimand.symbol}"
            raise InputError(f"{self.function.reference} {cause}")
        return self.estimand.interval(_FitOfStdf(fit=self), sample, x, level)

    def at_points(self, sample: Sample, x: Floats, level: float) -> Interval:
        points, k = len(x), self.thresholds(sample.n)
        # R's sapply over k gives the transpose, which would pass unseen if it were square.
        if isinstance(self.function, RFunction) and k is not None and len(k) == points > 1:
            x = np.vstack([x, x[-1]])
        # It gets copies, so that it cannot alter what other estimators and replicates see.
        if self.is_fit:
            returned = self._call_fitted(sample, x.copy(), level)
        else:
            returned = self._call_on(sample, self._keywords(sample, level), x.copy())
        estimate, lower, upper = self._checked(returned, sample.n, len(x))
        return estimate[:, :points], lower[:, :points], upper[:, :points]

    def seconds(self, sample: Sample, x: Floats) -> float:
        """Of the fit, whichever metric asked for it first, and of one call."""
        fitting = self._fitted(sample, _LEVEL).seconds if self.is_fit else 0.0
        started = time.perf_counter()
        self.evaluate(sample, x)
        return fitting + time.perf_counter() - started

    def _call_on(self, sample: Sample, keywords: dict[str, Any], *x: Floats) -> Any:
        return self._call(seed_of(sample, "estimator"), sample.data.copy(), *x, **keywords)

    def _keywords(self, sample: Sample, level: float) -> dict[str, Any]:
        keywords = _offer(self.offered, sample, level)
        if (k := self.thresholds(sample.n)) is not None:
            keywords["k"] = k.astype(float if (k % 1).any() else int)
        return keywords

    def _fitted(self, sample: Sample, level: float) -> _Fitted:
        def fit() -> _Fitted:
            keywords, started = self._keywords(sample, level), time.perf_counter()
            try:
                outcome = self._call_on(sample, keywords)
            except (Exception, SystemExit) as error:
                outcome = error  # kept, so that it is not tried for each metric
            seconds, rng = time.perf_counter() - started, keywords.get("rng")
            return _Fitted(outcome, seconds, rng, rng and _state(rng))

        return sample.shared((id(self), level if "level" in self.offered else None), fit)

    def _outcome(self, sample: Sample, level: float) -> Any:
        if isinstance(outcome := self._fitted(sample, level).outcome, BaseException):
            raise outcome
        return outcome

    def _call_fitted(self, sample: Sample, x: Floats, level: float) -> Any:
        function = self._outcome(sample, level)
        *_, rng, state = self._fitted(sample, level)
        if not callable(function):
            raise InputError(
                f"{self.function.reference} takes no x, so it should return a function of x, "
                f"not {type(function).__name__}"
            )
        if rng:  # so that a metric's rows do not depend on the metrics before it
            rng.bit_generator.state = state[0]
            vars(rng.bit_generator.seed_seq).update(state[1])
        keywords = _offer(wanted_keywords(function, ["x"], [], *_OFFERS), sample, level)
        if level != _LEVEL:
            for doubt in _hiding(function, f"what {self.function.name} returns", level):
                warnings.warn_explicit(doubt, UserWarning, self.function.reference, 1)
        with self._running(seed_of(sample, "fitted")):
            return function(x, **keywords)

    def _checked(self, returned: Any, n: int, points: int | None) -> Interval:
        """`points` is None for an estimand that is one number."""
        k = self.thresholds(n)
        shape: tuple[int, ...]
        if points is None:
            shape, meaning = ((1,), "of one number") if k is None else ((len(k),), "(len(k),)")
        else:
            shape = (points,) if k is None else (len(k), points)
            meaning = "(points,)" if k is None else "(len(k), points)"
        if callable(returned) and not self.is_fit:
            name = self.function.name
            raise InputError(
                f"{self.function.reference} returned a function, but is not taken for a fit, since "
                f"it can be called as {name}(data, x). For a fit, write {name}(data, *, …)"
            )
        if not isinstance(returned, Mapping):
            estimate = self._array(returned, shape, meaning).reshape(-1, points or 1)
            return estimate, estimate * np.nan, estimate * np.nan
        who = self.function.reference
        if set(returned) == {"estimate"}:
            return self._checked(returned["estimate"], n, points)
        if not set(returned) >= set(_FIELDS):
            found = ", ".join(map(str, returned)) or "nothing"
            raise InputError(f"{who} returned {found}, but should return estimate, lower and upper")
        estimate, lower, upper = (
            self._array(returned[field], shape, meaning, f": {field}").reshape(-1, points or 1)
            for field in _FIELDS
        )
        if (lower > upper).any():
            raise InputError(f"{who} returned an interval whose lower end is above its upper end")
        # An endless interval would count as covering, and be left out of the mean width.
        undefined = 0 * (estimate + lower + upper)
        return estimate, lower + undefined, upper + undefined


class _UserEstimatorWithK(UserEstimator, WithThresholds):
    pass


class _FitOfStdf(Estimator):
    """A fit that turns out to return a function of x, and so gives χ as any estimator of L does."""

    fit: InstanceOf[UserEstimator]

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self.fit.at_points(sample, x, _LEVEL)[0]

    def own_interval(self, sample: Sample, x: Floats, level: float) -> Interval:
        return self.fit.at_points(sample, x, level)


def _hiding(function: Callable[..., Any], name: str, level: float) -> Iterator[str]:
    if _differs(own := default_of(function, "level"), level):
        yield (
            f"{name} has the default level={own}, which hides the level {level:g} of the metric "
            "coverage. Remove the default, and it gets the metric's."
        )


def _differs(own: object, level: float) -> bool:
    return isinstance(own, float) and 0 < own < 1 and own != level


def _offer(wanted: tuple[str, ...], sample: Sample, level: float) -> dict[str, Any]:
    return {name: own_rng(sample) if name == "rng" else level for name in wanted}


def _state(rng: np.random.Generator) -> Any:
    return rng.bit_generator.state, copy.copy(vars(rng.bit_generator.seed_seq))
