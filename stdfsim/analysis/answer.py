"""The estimates for one table."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stdfsim.analysis.chi_at_levels import DEFAULT_RARITIES, AtRarities, at_rarities
from stdfsim.arrays import Floats, Ints
from stdfsim.cores import usable_cores
from stdfsim.counting.pairs import map_pairs, pair_threads
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooled_rho
from stdfsim.data.series.timeline import Timeline
from stdfsim.data.tables.table import Table
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.auto import near_independence
from stdfsim.inference.interval import interval_of
from stdfsim.settings import SettingsError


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
class Fitted:
    """A parameter that an estimator has fitted."""

    estimator: str
    k: float | None
    name: str
    value: float


@dataclass(frozen=True)
class Answer:
    """Where one figure is given, it is by the first estimator, at its first k."""

    table: Table
    timeline: Timeline
    sample: Sample
    estimators: Sequence[Estimator]
    headline: Estimator
    level: float | None  # None for no intervals
    rho: float
    near_independence: bool
    estimates: list[Estimate]
    extremal_coefficient: list[Estimate]
    chi_matrix: Floats
    at_rarities: AtRarities | None  # for two columns
    parameters: list[Fitted]

    @property
    def chi(self) -> list[Estimate]:
        return [theta.as_chi() for theta in self.extremal_coefficient if self.sample.d == 2]

    @property
    def segments(self) -> Ints | None:
        return self.timeline.segments

    @property
    def per_year(self) -> float | None:
        """The rows used, in a year of observation."""
        return self.sample.n / self.timeline.years if self.timeline.years else None

    @property
    def unit(self) -> str:
        """What a row is, in the plural."""
        return "storms" if self.timeline.clusters else "observations"

    def in_years(self, observations: float | None) -> float | None:
        return observations / self.per_year if observations and self.per_year else None

    def sample_of(self, columns: Sequence[int]) -> Sample:
        return _part(self.sample, columns)


def analyse(
    table: Table,
    estimators: Sequence[Estimator],
    points: Floats,
    level: float | None,
    timeline: Timeline | None = None,
    advance: Callable[[], object] = lambda: None,
    rarities: Sequence[float] = (),
) -> Answer:
    """`advance` is called once for each pair of columns."""
    timeline = timeline or Timeline()
    for estimator in estimators:
        try:
            estimator.require(*table.values.shape)
        except SettingsError as error:
            raise InputError(f"{estimator.name}: {error}") from None
    sample = Sample(table.values)
    joint = sample.d == 2
    if rarities and not joint:
        raise InputError("--rarity needs two columns; choose them with --columns")
    x = np.vstack([points, [1] * sample.d])
    headline = _at_first_k(estimators[0], sample.n)
    of_all = partial(_estimates, sample, estimators, x, level, timeline.segments)
    if joint:
        estimates, chi_matrix = of_all(), _chi_matrix(sample, headline, advance)
    else:
        # By themselves, the estimates for all columns would leave every core idle but one.
        with pair_threads(usable_cores()) as threads:
            pending = threads.submit(of_all)
            chi_matrix = _chi_matrix(sample, headline, advance, threads)
            estimates = pending.result()
    *at_points, at_ones = estimates
    return Answer(
        table=table,
        timeline=timeline,
        sample=sample,
        estimators=estimators,
        headline=headline,
        level=level,
        rho=pooled_rho(sample, getattr(headline, "k_rho", None)),
        near_independence=near_independence(sample),
        estimates=[estimate for at_point in at_points for estimate in at_point],
        extremal_coefficient=at_ones,
        chi_matrix=chi_matrix,
        at_rarities=(
            at_rarities(sample, rarities or DEFAULT_RARITIES, level, timeline.segments)
            if joint
            else None
        ),
        parameters=[fitted for each in estimators for fitted in _fitted(sample, each)],
    )


def _estimates(
    sample: Sample,
    estimators: Sequence[Estimator],
    x: Floats,
    level: float | None,
    segments: Ints | None,
) -> list[list[Estimate]]:
    """For each point, one estimate for each estimator and k."""
    rows = [(estimator.name, k) for estimator in estimators for k in _ks(estimator, sample.n)]
    if level is None:
        values = np.vstack([estimator.evaluate(sample, x) for estimator in estimators])
        triples = np.stack([values, *np.full((2, *values.shape), None)])
    else:
        triples = np.hstack([interval_of(each, sample, x, level, segments) for each in estimators])
    figures = triples.T.tolist()
    return [
        [
            Estimate(name, tuple(point), k, *triple)
            for (name, k), triple in zip(rows, at, strict=True)
        ]
        for point, at in zip(x.tolist(), figures, strict=True)
    ]


def _fitted(sample: Sample, estimator: Estimator) -> list[Fitted]:
    parameters = estimator.fitted(sample)
    return [
        Fitted(estimator.name, k, name, float(values[row]))
        for row, k in enumerate(_ks(estimator, sample.n))
        for name, values in parameters.items()
    ]


def _ks(estimator: Estimator, n: int) -> list[float | None]:
    thresholds = estimator.thresholds(n)
    return (
        [None] if thresholds is None else [int(k) if k % 1 == 0 else k for k in thresholds.tolist()]
    )


def _at_first_k(estimator: Estimator, n: int) -> Estimator:
    thresholds = estimator.thresholds(n)
    return estimator if thresholds is None else estimator.model_copy(update={"k": (thresholds[0],)})


def _chi_matrix(
    sample: Sample,
    estimator: Estimator,
    advance: Callable[[], object],
    threads: Executor | None = None,
) -> Floats:
    """Each pair is estimated by itself, with its own ρ̂."""

    def chi_of(pair: Sample) -> float:
        return 2 - float(estimator.evaluate(pair, np.ones((1, 2))).item())

    chi = np.eye(sample.d)
    found = map_pairs(chi_of, sample, threads) if sample.d > 2 else [(0, 1, chi_of(sample))]
    for i, j, value in found:
        chi[i, j] = chi[j, i] = value
        advance()
    return chi


def _part(sample: Sample, columns: Sequence[int]) -> Sample:
    return sample if len(columns) == sample.d else Sample(sample.data[:, list(columns)])
