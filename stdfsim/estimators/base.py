"""What every estimator offers."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from statistics import NormalDist
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.thresholds import (
    Thresholds,
    threshold_doubts,
    threshold_problems,
    threshold_values,
)
from stdfsim.errors import InputError
from stdfsim.registry import Component, Registry
from stdfsim.settings import Problem, SettingsError, Whole

Clip = Annotated[bool, Field(description="keep estimates between max x and Σ x")]
Kappa = Annotated[Whole | None, Field(ge=1, description="the largest k used; default n − 1")]


class Estimator(Component):
    # The name of the estimand that `evaluate` gives. For a single number, x is one empty point.
    quantity: ClassVar[str] = "stdf"
    # general; combined for an ensemble; or for one that has `own_interval`, wald or own.
    interval_kind: ClassVar[str] = "general"

    @abstractmethod
    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        """The estimates at x of shape (points, d): one row for each k, or else a single row."""

    def own_interval(
        self, sample: Sample, x: Floats, confidence: float
    ) -> tuple[Floats, Floats, Floats] | None:
        """The estimates and both ends of their intervals, each shaped as by `evaluate`.

        None for an estimator that leaves its interval to `inference`.
        """
        return None

    def diagnostics(self, sample: Sample) -> Iterator[str]:
        """Why its estimates on this sample may mislead, each as a sentence for the user."""
        yield from ()

    def fitted(self, sample: Sample) -> dict[str, Floats]:
        """The parameters that it fits, by name, with a value for each row of `evaluate`."""
        return {}

    def thresholds(self, n: int) -> Floats | None:
        """The k of each row of `evaluate`, or None for an estimator without one."""
        return None

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        """Why it cannot serve a sample of this shape. Overrides add to `super().problems`."""
        yield from ()

    def require(self, n: int, d: int) -> None:
        """Raise an error unless it can estimate L from a sample of this shape."""
        if self.quantity != Estimator.quantity:
            cause = f"{self.name} estimates {self.quantity}, not L"
            raise InputError(f"{cause}; it serves a study with `estimand: {self.quantity}`")
        if problems := list(self.problems(n, d)):
            raise SettingsError(problems)


class WithThresholds(Estimator):
    """An estimator that has to be given a k."""

    k: Thresholds

    def thresholds(self, n: int) -> Floats:
        return threshold_values(self.k, n)

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from threshold_problems(self.k, n)

    def diagnostics(self, sample: Sample) -> Iterator[str]:
        yield from super().diagnostics(sample)
        yield from threshold_doubts(self.k)


def wald_ends(centre: Floats, standard_error: Floats, confidence: float) -> Floats:
    """The lower and the upper ends, along a new first axis."""
    margin = NormalDist().inv_cdf((1 + confidence) / 2) * standard_error
    return np.array([centre - margin, centre + margin])


def require_few_estimates(estimators: Iterable[Estimator], points: int, n: int, most: int) -> None:
    thresholds = (estimator.thresholds(n) for estimator in estimators)
    count = points * sum(1 if k is None else len(k) for k in thresholds)
    if count > most:
        raise InputError(
            f"{count:,} estimates (points × values of k) are past the limit of {most:,}"
        )


def clipped(values: Floats, x: Floats) -> Floats:
    """Estimates whose last axis runs over the points, brought between max x and Σ x."""
    return np.minimum(np.maximum(values, x.max(axis=1)), x.sum(axis=1))


ESTIMATORS: Registry[Estimator] = Registry("estimator")
