"""How the columns' extremes depend on one another: L, χ and η, the groups and the tree."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats
from stdfsim.cores import usable_cores
from stdfsim.counting.pairs import map_pairs, pair_threads
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooled_rho
from stdfsim.estimators import Estimator
from stdfsim.inference.diagnostics import about_limit, about_sample
from stdfsim.inference.interval import interval_of
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.inference.joint.structure import extremal_tree, groups
from stdfsim.output.progress import progress

_ONES = np.ones((1, 2))


class AtPoint(NamedTuple):
    """An estimate of L, or of the χ that follows from it."""

    estimator: str
    x: tuple[float, ...]
    k: float | None
    estimate: Estimate

    @property
    def label(self) -> str:
        return self.estimator if self.k is None else f"{self.estimator}, k = {self.k:.10g}"


class Parameter(NamedTuple):
    estimator: str
    k: float | None
    name: str
    value: float


class Dependence:
    """`points` are where L is wanted, and `shares` the p of χ(p). One column has none of these."""

    def __init__(self, fitted: FittedRecord, points: Floats, shares: Sequence[float]) -> None:
        self._fitted, self._points, self.shares = fitted, points, shares

    def stdf(self, estimator: Estimator, x: Floats, sample: Sample | None = None) -> list[AtPoint]:
        """For each point, an estimate at each k."""
        fitted = self._fitted
        sample = sample or fitted.sample
        if fitted.confidence:
            figures = interval_of(estimator, sample, x, fitted.confidence, fitted.segments)
        else:
            figures = (estimator.evaluate(sample, x),)  # type: ignore[assignment]
        return [
            AtPoint(estimator.name, tuple(point), k, Estimate(*triple))
            for point, at in zip(x.tolist(), np.transpose(figures).tolist(), strict=True)
            for k, triple in zip(_ks(estimator, sample.n), at, strict=True)
        ]

    @property
    def estimates(self) -> list[AtPoint]:
        return [each for at_point in self._limit[0][:-1] for each in at_point]

    @property
    def extremal_coefficient(self) -> list[AtPoint]:
        return self._limit[0][-1]

    @property
    def chi(self) -> list[AtPoint]:
        return [_as_chi(each) for each in self.extremal_coefficient if self._fitted.d == 2]

    @property
    def chi_matrix(self) -> Floats:
        """Each pair is estimated by itself, with its own ρ̂."""
        return self._limit[1]

    def chi_of_pair(self, i: int, j: int) -> Estimate:
        pair = self._fitted.sample_of((i, j))
        return _as_chi(self.stdf(self._fitted.headline, _ONES, pair)[0]).estimate

    def strongest_pairs(self, count: int) -> list[tuple[int, int]]:
        pairs = combinations(range(self._fitted.d), 2)
        return sorted(pairs, key=lambda pair: -self.chi_matrix[pair])[:count]

    def chi_at(self, shares: Sequence[float], pair: Sample | None = None) -> list[Estimate]:
        """χ(p) = P(both columns are in their top p) / p."""
        fitted, p = self._fitted, np.array(shares, dtype=np.float64)
        tail, points = joint_tail(pair or fitted.sample), np.column_stack([p, p])
        if fitted.confidence:
            figures = np.array(tail.interval(points, fitted.confidence, fitted.segments))
        else:
            figures = tail.probability(points)[None]
        return [Estimate(*triple) for triple in (figures / p).T.tolist()]

    @cached_property
    def at_shares(self) -> dict[float, Estimate]:
        found = self.chi_at(self.shares) if self._fitted.d == 2 else []
        return dict(zip(self.shares, found, strict=False))

    @cached_property
    def eta(self) -> Estimate | None:
        fitted = self._fitted
        if fitted.d != 2:
            return None
        figures = joint_tail(fitted.sample).eta(fitted.confidence or 0.95, fitted.segments)
        return Estimate(*figures[: 3 if fitted.confidence else 1])

    @cached_property
    def rho(self) -> float | None:
        k_rho = getattr(self._fitted.headline, "k_rho", None)
        return pooled_rho(self._fitted.sample, k_rho) if self._fitted.d > 1 else None

    @cached_property
    def parameters(self) -> list[Parameter]:
        fitted = self._fitted
        return [
            Parameter(estimator.name, k, name, float(values[row]))
            for estimator in (fitted.estimators if fitted.d > 1 else ())
            for parameters in [estimator.fitted(fitted.sample)]
            for row, k in enumerate(_ks(estimator, fitted.n))
            for name, values in parameters.items()
        ]

    @cached_property
    def groups(self) -> list[list[int]]:
        fitted = self._fitted
        return groups(fitted.sample, fitted.segments) if fitted.d > 1 else [[0]]

    @cached_property
    def tree(self) -> list[tuple[int, int, float]]:
        """Its edges, each with its χ."""
        fitted = self._fitted
        edges = extremal_tree(fitted.sample) if fitted.d > 1 else []
        if "_limit" in vars(self):
            return [(i, j, float(self.chi_matrix[i, j])) for i, j in edges]
        return [(*edge, self._chi(fitted.sample_of(sorted(edge)))) for edge in edges]

    @cached_property
    def warnings(self) -> list[str]:
        if self._fitted.d == 1:
            return []
        fitted, sample = self._fitted, self._fitted.sample
        own = (text for estimator in fitted.estimators for text in estimator.diagnostics(sample))
        return [*about_limit(sample, fitted.segments), *about_sample(sample, fitted.names), *own]

    @cached_property
    def _limit(self) -> tuple[list[list[AtPoint]], Floats]:
        """The estimates at each point and at (1, …, 1), and the χ of each pair."""
        if self._fitted.d == 1:
            return [[]], np.eye(1)
        sample = self._fitted.sample
        if sample.d == 2:
            return self._at_points(), np.where(np.eye(2), 1, self._chi(sample))
        # By themselves, the estimates for all columns would leave every core idle but one.
        with pair_threads(usable_cores()) as threads:
            pending = threads.submit(self._at_points)
            matrix = self._matrix(threads)
            return pending.result(), matrix

    def _at_points(self) -> list[list[AtPoint]]:
        x = np.vstack([self._points, np.ones(self._fitted.d)])
        at_points: list[list[AtPoint]] = [[] for _ in x]
        for estimator in self._fitted.estimators:
            found = self.stdf(estimator, x)
            for position, each in enumerate(found):
                at_points[position * len(x) // len(found)].append(each)
        return at_points

    def _matrix(self, threads: Executor) -> Floats:
        d = self._fitted.d
        chi, pairs = np.eye(d), map_pairs(self._chi, self._fitted.sample, threads)
        with progress("Pairs of columns") as advance:
            for done, (i, j, value) in enumerate(pairs):
                chi[i, j] = chi[j, i] = value
                advance(done, d * (d - 1) // 2)
        return chi

    def _chi(self, pair: Sample) -> float:
        return 2 - float(self._fitted.headline.evaluate(pair, _ONES).item())


def _as_chi(theta: AtPoint) -> AtPoint:
    """χ = 2 − L(1, 1)."""
    return theta._replace(estimate=theta.estimate.mapped(lambda value: 2 - value))


def _ks(estimator: Estimator, n: int) -> list[float | None]:
    thresholds = estimator.thresholds(n)
    if thresholds is None:
        return [None]
    return [int(k) if k % 1 == 0 else k for k in thresholds.tolist()]
