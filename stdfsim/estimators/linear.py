"""Estimators that are weighted sums of L̂ at multiples of k, at each k or aggregated over k."""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from typing import Annotated, Literal

from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.aggregation import aggregate
from stdfsim.counting.compiling import Kernel
from stdfsim.counting.counts import combine, on_simplex
from stdfsim.counting.sample import Sample
from stdfsim.counting.thresholds import past_n
from stdfsim.estimators.base import Clip, Estimator, Kappa, WithThresholds
from stdfsim.settings import ANY_CASE, Problem


class Linear(Estimator):
    clip: Clip = True

    @abstractmethod
    def _terms(self, sample: Sample, x: Floats) -> tuple[Floats, Floats]:
        """The multiples of k and their weights: one row for each point, or one row for all."""


class AtEachK(Linear, WithThresholds):
    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        k, terms = self.thresholds(sample.n), self._terms(sample, x)
        return combine(sample.ranks, sample.order, x, k, *terms, self.clip).T


class UpToKappa(Estimator):
    """An estimator that runs through the thresholds up to κ by itself."""

    kappa: Kappa = None

    def _kappa(self, n: int) -> int:
        return self.kappa or n - 1

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from past_n(("kappa",), self.kappa, n)


class Aggregated(Linear, UpToKappa):
    aggregate: Annotated[Literal["median", "mean"], ANY_CASE] = Field(
        "median", description="median or mean over k = 1…kappa"
    )

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        directions, sizes = on_simplex(x)
        kappa, terms = self._kappa(sample.n), self._terms(sample, directions)
        mean = self.aggregate == "mean"
        values = aggregate(sample.ranks, sample.order, directions, kappa, *terms, self.clip, mean)
        values *= sizes
        return values[None]


def main_kernels(estimators: Collection[Estimator]) -> list[Kernel]:
    """Which of the two kernels that are slowest to compile these estimators are sure to call."""
    callers = {aggregate: Aggregated, combine: AtEachK}
    return [
        kernel
        for kernel, caller in callers.items()
        if any(isinstance(each, caller) for each in estimators)
    ]
