"""The estimates for one table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooled_rho
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.auto import near_independence
from stdfsim.inference.interval import interval
from stdfsim.settings import SettingsError
from stdfsim.tables.table import Table


@dataclass(frozen=True)
class Estimate:
    estimator: str
    x: tuple[float, ...]
    k: float | None
    value: float
    lower: float | None
    upper: float | None

    @property
    def label(self) -> str:
        return self.estimator if self.k is None else f"{self.estimator}, k = {self.k:.10g}"

    def as_chi(self) -> "Estimate":
        """χ = 2 − L(1, 1), from L(1, 1)."""
        if self.lower is None or self.upper is None:
            return replace(self, value=2 - self.value)
        return replace(self, value=2 - self.value, lower=2 - self.upper, upper=2 - self.lower)


@dataclass(frozen=True)
class Answer:
    """Where one figure is given, it is by the first estimator, at its first k."""

    table: Table
    sample: Sample
    headline: Estimator
    level: float | None  # None for no intervals
    rho: float
    near_independence: bool
    estimates: list[Estimate]
    extremal_coefficient: list[Estimate]
    chi_matrix: Floats

    @property
    def chi(self) -> list[Estimate]:
        return [theta.as_chi() for theta in self.extremal_coefficient if self.sample.d == 2]

    def sample_of(self, columns: Sequence[int]) -> Sample:
        return _part(self.sample, columns)


def analyse(
    table: Table, estimators: Sequence[Estimator], points: Floats, level: float | None
) -> Answer:
    for estimator in estimators:
        try:
            estimator.require(*table.values.shape)
        except SettingsError as error:
            raise InputError(f"{estimator.name}: {error}") from None
    sample = Sample(table.values)
    *at_points, at_ones = _estimates(sample, estimators, np.vstack([points, [1] * sample.d]), level)
    headline = _at_first_k(estimators[0], sample.n)
    return Answer(
        table=table,
        sample=sample,
        headline=headline,
        level=level,
        rho=pooled_rho(sample, getattr(headline, "k_rho", None)),
        near_independence=near_independence(sample),
        estimates=[estimate for at_point in at_points for estimate in at_point],
        extremal_coefficient=at_ones,
        chi_matrix=_chi_matrix(sample, headline),
    )


def _estimates(
    sample: Sample, estimators: Sequence[Estimator], x: Floats, level: float | None
) -> list[list[Estimate]]:
    """For each point, one estimate for each estimator and k."""
    rows: list[tuple[str, float | None]] = []
    for estimator in estimators:
        thresholds = estimator.thresholds(sample.n)
        ks = [None] if thresholds is None else thresholds.tolist()
        rows += [(estimator.name, int(k) if k and k.is_integer() else k) for k in ks]
    values = np.vstack([estimator.evaluate(sample, x) for estimator in estimators])
    ends = (
        np.full((2, *values.shape), None) if level is None else interval(sample, x, values, level)
    )
    figures = np.stack([values, *ends]).T.tolist()
    return [
        [
            Estimate(name, tuple(point), k, *triple)
            for (name, k), triple in zip(rows, at, strict=True)
        ]
        for point, at in zip(x.tolist(), figures, strict=True)
    ]


def _at_first_k(estimator: Estimator, n: int) -> Estimator:
    thresholds = estimator.thresholds(n)
    return estimator if thresholds is None else estimator.model_copy(update={"k": (thresholds[0],)})


def _chi_matrix(sample: Sample, estimator: Estimator) -> Floats:
    """Each pair is estimated by itself, with its own ρ̂."""
    chi = np.eye(sample.d)
    for i, j in combinations(range(sample.d), 2):
        chi[i, j] = chi[j, i] = (
            2 - estimator.evaluate(_part(sample, (i, j)), np.ones((1, 2))).item()
        )
    return chi


def _part(sample: Sample, columns: Sequence[int]) -> Sample:
    return sample if len(columns) == sample.d else Sample(sample.data[:, list(columns)])
