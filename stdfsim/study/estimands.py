"""Estimands: what a study estimates, its true value, and how an estimator gives it.

An estimand is a function of points x. One that is a single number has one point, NO_POINT.
"""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import NEGLIGIBLE
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.estimators.parametric import Parametric
from stdfsim.inference.interval import interval, interval_of
from stdfsim.models import Model
from stdfsim.registry import Component, Registry
from stdfsim.settings import Label

NO_POINT = np.empty((1, 0))
Interval = tuple[Floats, Floats, Floats]


class Estimand(Component):
    """It is served by the estimators whose `quantity` is its name."""

    at_points: ClassVar[bool] = False
    sign: ClassVar[str] = ""

    @classmethod
    def symbol_of(cls, spec: dict[str, Any]) -> str:
        """From an entry alone, so that a stored study has its symbol without users' code."""
        if "function" in spec:
            return str(spec["function"]).rpartition(":")[2]
        return spec.get("parameter") or cls.sign

    @property
    def symbol(self) -> str:
        return self.symbol_of(self.spec())

    def truth(self, model: Model, x: Floats) -> Floats:
        """At each point. Raises InputError if the model does not know it."""
        return np.full(len(x), self._number(model))

    def _number(self, model: Model) -> float:
        """The truth of an estimand that is the same at every point."""
        raise NotImplementedError

    def refusals(self, estimator: Estimator, d: int, with_interval: bool) -> Iterator[str]:
        """Why the estimator cannot serve."""
        if not self._accepts(estimator.quantity):
            own = ESTIMANDS.find(estimator.quantity)
            able = [family.name for family in ESTIMATORS if self._accepts(family.quantity)]
            instead = f"use {able[0]}" if len(able) == 1 else "use an estimator of it"
            yield f"estimates {own.sign}, not {self.symbol}; {instead}, or `estimand: {own.name}`"

    def doubts(self, estimator: Estimator, model: Model) -> Iterator[str]:
        """Why the estimator may not be aiming at this model's truth."""
        yield from ()

    def points_for(self, estimator: Estimator, x: Floats, d: int) -> Floats:
        """Where the estimator is evaluated to give the estimand at x."""
        return x

    def estimate(self, estimator: Estimator, sample: Sample, x: Floats) -> Floats:
        """As (len(k), points), with one row for an estimator without a k."""
        return estimator.evaluate(sample, x)

    def interval(
        self, estimator: Estimator, sample: Sample, x: Floats, confidence: float
    ) -> Interval:
        """The estimates and the two ends of their intervals, each shaped as by `estimate`."""
        return interval_of(estimator, sample, x, confidence)

    def _accepts(self, quantity: str) -> bool:
        return quantity == self.name


ESTIMANDS: Registry[Estimand] = Registry("estimand")


@ESTIMANDS.register
class Stdf(Estimand):
    """The stable tail dependence function L, at the points that each metric asks for."""

    name, sign, at_points = "stdf", "L", True

    def truth(self, model: Model, x: Floats) -> Floats:
        return model.stdf(x)


STDF = Stdf()


class FromStdf(Estimand):
    """A monotone function of one value of L, so that any estimator of L serves too."""

    def _stdf_points(self, x: Floats, d: int) -> Floats:
        return np.ones((1, d))

    def _from_stdf(self, stdf: Floats, x: Floats) -> Floats:
        return stdf

    def truth(self, model: Model, x: Floats) -> Floats:
        # Rounded, so that the χ of asymptotically independent columns is 0 and not 2e-16.
        return self._from_stdf(model.stdf(self._stdf_points(x, model.dimension)), x).round(14)

    def points_for(self, estimator: Estimator, x: Floats, d: int) -> Floats:
        return self._stdf_points(x, d) if estimator.quantity == STDF.name else x

    def estimate(self, estimator: Estimator, sample: Sample, x: Floats) -> Floats:
        values = estimator.evaluate(sample, self.points_for(estimator, x, sample.d))
        return self._from_stdf(values, x) if estimator.quantity == STDF.name else values

    def interval(
        self, estimator: Estimator, sample: Sample, x: Floats, confidence: float
    ) -> Interval:
        found = interval_of(estimator, sample, self.points_for(estimator, x, sample.d), confidence)
        if estimator.quantity != STDF.name:
            return found
        estimate, *ends = (self._from_stdf(values, x) for values in found)
        return estimate, np.minimum(*ends), np.maximum(*ends)

    def _accepts(self, quantity: str) -> bool:
        return quantity in (self.name, STDF.name)


@ESTIMANDS.register
class Chi(FromStdf):
    """The tail dependence coefficient χ = 2 − L(1, 1), for d = 2."""

    name, sign = "chi", "χ"

    def refusals(self, estimator: Estimator, d: int, with_interval: bool) -> Iterator[str]:
        yield from super().refusals(estimator, d, with_interval)
        if d != 2 and estimator.quantity == STDF.name:
            yield f"gives χ for d = 2, not d = {d}; extremal_coefficient serves any d"

    def truth(self, model: Model, x: Floats) -> Floats:
        if model.dimension != 2:
            raise InputError(f"χ needs d = 2, not d = {model.dimension}")
        return super().truth(model, x)

    def _from_stdf(self, stdf: Floats, x: Floats) -> Floats:
        return 2 - stdf


@ESTIMANDS.register
class ExtremalCoefficient(FromStdf):
    """The extremal coefficient θ = L(1, …, 1)."""

    name, sign = "extremal_coefficient", "θ"


@ESTIMANDS.register
class Eta(Estimand):
    """Ledford and Tawn's η: all columns are in their top p with a probability near p^(1/η)."""

    name, sign = "eta", "η"

    def _number(self, model: Model) -> float:
        if (eta := model.eta) is None:
            raise InputError("the model has no known η")
        return eta


@ESTIMANDS.register
class Parameter(Estimand):
    """A parameter of the model, written {parameter: s}. parametric estimates those of a family."""

    name = "parameter"
    parameter: Label = Field(description="its name; the items of a list psi are psi1, psi2, …")

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        return {"parameter": self.parameter}

    def _number(self, model: Model) -> float:
        return model.parameter(self.parameter)

    def refusals(self, estimator: Estimator, d: int, with_interval: bool) -> Iterator[str]:
        if not isinstance(estimator, Parametric):
            if not self._accepts(estimator.quantity):
                yield f"does not estimate {self.symbol}; use parametric, or a function of your own"
        elif self.parameter not in (names := estimator.parameter_names):
            yield f"fits {', '.join(names)} of the family {estimator.family}, not {self.symbol}"
        elif with_interval and len(names) > 1:
            yield f"has no interval for {self.symbol}, as {estimator.family} has other parameters"

    def doubts(self, estimator: Estimator, model: Model) -> Iterator[str]:
        if isinstance(estimator, Parametric) and estimator.misses(model):
            yield (
                f"its L is not one that parametric can fit in the family {estimator.family} with "
                f"the same {self.symbol}, so the estimates need not tend to the model's value"
            )

    def points_for(self, estimator: Estimator, x: Floats, d: int) -> Floats:
        return np.ones((1, d)) if isinstance(estimator, Parametric) else x

    def estimate(self, estimator: Estimator, sample: Sample, x: Floats) -> Floats:
        if isinstance(estimator, Parametric):
            return estimator.fitted(sample)[self.parameter][:, None]
        return super().estimate(estimator, sample, x)

    def interval(
        self, estimator: Estimator, sample: Sample, x: Floats, confidence: float
    ) -> Interval:
        """A family's only parameter is monotone in L(1, …, 1), and takes that value's interval."""
        if not isinstance(estimator, Parametric):
            return super().interval(estimator, sample, x, confidence)
        ones, estimate = np.ones((1, sample.d)), self.estimate(estimator, sample, x)
        ends = interval(sample, ones, estimator.evaluate(sample, ones), confidence)
        values = [estimate, *(estimator.parameter_at(end, sample.d) for end in ends)]
        return estimate, np.min(values, axis=0), np.max(values, axis=0)


class Rho(Estimand):
    """The second-order parameter ρ. The metric `rho` brings it."""

    name, sign, at_points = "rho", "ρ", True

    def _number(self, model: Model) -> float:
        if (rho := model.rho) is None:
            raise InputError("the model has no known second-order parameter ρ")
        return rho


class SecondOrderRatio(Estimand):
    """M(x) / M(½, ½). The metric `m_l1` brings it."""

    name, sign, at_points = "second_order_ratio", "M", True

    def truth(self, model: Model, x: Floats) -> Floats:
        centre = model.second_order([0.5, 0.5])
        if not abs(centre) > NEGLIGIBLE:
            raise InputError("the model's M is 0 at (½, ½), so the ratio does not exist")
        return model.second_order(x) / centre
