"""The columns in their own units: given that one is extreme, and as a synthetic record."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.inference.joint.copula import RAREST, Copula, copula_of, pair_copula
from stdfsim.inference.joint.factor import by_normal
from stdfsim.inference.joint.probabilities import FLOOR
from stdfsim.inference.joint.structure import groups
from stdfsim.inference.margins.distribution import Margin

_VALUES_AT_ONCE = 2_000_000
# The mean integrates the quantile function between these conditional exceedance probabilities.
_EDGES = np.concatenate([[0], np.geomspace(2e-4, 0.02, 40), np.linspace(0.02, 1, 981)[1:]])
# A quantile that grows as fast as this power of the return period leaves no mean to speak of.
_HEAVIEST = 0.9


class Given(NamedTuple):
    """Each has a value for each column."""

    mean: Floats  # infinite where the tail is too heavy for one
    median: Floats
    low: Floats  # the 2.5% quantile
    high: Floats  # the 97.5% quantile
    probability: Floats  # of being in its own top p


def given(
    sample: Sample, margins: Sequence[Margin], column: int, p: float, segments: Ints | None = None
) -> Given:
    """The distribution of each column when `column` is in its top p."""
    if not RAREST <= p <= 1:
        raise InputError(
            f"the given level has an exceedance probability of {p:.2g}; "
            f"a conditional distribution needs at least {RAREST:g}"
        )
    shares = np.append((_EDGES[1:] + _EDGES[:-1]) / 2, [0.5, 0.975, 0.025, 1e-1, 1e-2, 1e-3])
    # Columns of other groups keep their own distributions.
    quantiles, probability = np.tile(shares, (sample.d, 1)), np.full(sample.d, float(p))
    group, copula = next(each for each in _copulas(sample, segments) if column in each[0])
    points, weights = _conditioned(copula, group.index(column), p)
    for j, values in zip(group, points, strict=True):
        order = values.argsort()
        reached = weights[order].cumsum() - weights[order] / 2
        quantiles[j] = np.interp(shares, reached, values[order])
        loadings = copula.loadings[[group.index(column), group.index(j)]]
        floor = FLOOR * by_normal(np.full(2, p), loadings)[1] / p
        probability[j] = max(weights[values <= p].sum(), floor)
    quantiles[column], probability[column] = p * shares, 1
    levels = np.array([margin.level(each) for margin, each in zip(margins, quantiles, strict=True)])
    median, low, high, near, far, farthest = levels[:, -6:].T
    heavy = (farthest - far > 10**_HEAVIEST * (far - near)) & (far > near)
    mean = np.where(heavy, np.inf, levels[:, :-6] @ np.diff(_EDGES))
    return Given(mean, median, low, high, np.minimum(probability, 1))


def simulate(
    sample: Sample,
    margins: Sequence[Margin],
    rows: int,
    rng: np.random.Generator,
    segments: Ints | None = None,
) -> Iterator[Floats]:
    """Independent rows, in pieces of shape (some rows, d)."""
    copulas, step = _copulas(sample, segments), _VALUES_AT_ONCE // sample.d
    for done in range(0, rows, step):
        piece = np.empty((min(step, rows - done), sample.d))
        for group, copula in copulas:
            for j, p in zip(group, copula.draw(len(piece), rng), strict=True):
                piece[:, j] = margins[j].level(np.minimum(p, 1))
        yield piece


def _copulas(sample: Sample, segments: Ints | None) -> list[tuple[list[int], Copula]]:
    if sample.d == 2:
        return [([0, 1], sample.shared("pair copula", lambda: pair_copula(sample)))]
    return [(group, copula_of(sample, group)) for group in groups(sample, segments)]


def _conditioned(copula: Copula, column: int, p: float) -> tuple[Floats, Floats]:
    """Points (d, points) that stand for the part with `column` in its top p, and their weights."""
    start, weight = copula.tail
    q = copula.to_tail(np.full(copula.d, p))[column]
    cells = np.flatnonzero(start[column] < q)
    part = np.minimum(q - start[column, cells], weight[cells])
    tail = copula.from_tail(start[:, cells] + part / 2)
    body = (copula.body[:, copula.body[column] - 0.5 < copula.n * p] - 0.5) / copula.n
    weights = np.append(copula.share * part, np.full(body.shape[1], 1 / copula.n))
    return np.hstack([tail, body]), weights / weights.sum()
