"""The Euclidean likelihood estimator of de Carvalho, Oumow, Segers and Warchoł (2013)."""

from collections.abc import Iterator

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Clip, WithThresholds, clipped
from stdfsim.settings import Problem

_VALUES_AT_ONCE = 2**18
# A variance of the angles that is below this is rounding.
_FLAT = 1e-12


@ESTIMATORS.register
class Euclidean(WithThresholds):
    """The spectral measure of the k largest rows, reweighted so that its margins are right."""

    name = "euclidean"
    clip: Clip = True

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        if found := list(super().problems(n, d)):
            yield from found
        elif (self.thresholds(n) % 1).any():
            yield Problem(("k",), "should be whole numbers, since euclidean takes k rows")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        k, d = self.thresholds(sample.n).astype(int), sample.d
        angles = sample.shared("euclidean", lambda: _angles(sample))[:, : k.max()]
        values, totals = np.empty((len(k), len(x))), np.zeros((d, d + len(x)))
        step = max(1, _VALUES_AT_ONCE // totals.size)
        for start in range(0, k.max(), step):
            chunk = angles[:, start : start + step]
            wanted = np.flatnonzero((k > start) & (k <= start + step))
            ends = np.union1d(k[wanted] - start, chunk.shape[1])
            sums = totals + _segment_sums(chunk, x, ends).cumsum(axis=0)
            values[wanted] = d * _reweighted(sums[ends.searchsorted(k[wanted] - start)])
            totals = sums[-1]
        return clipped(values, x) if self.clip else values


def _angles(sample: Sample) -> Floats:
    """As (d, n), from the largest sum of Pareto scores down. Column 0 decides between equals."""
    scores = 1 / sample.ranks
    sizes = np.sort(scores, axis=0).sum(axis=0) if sample.d > 2 else scores[0] + scores[1]
    return (scores / sizes)[:, np.argsort(-sizes, kind="stable")]


def _segment_sums(angles: Floats, x: Floats, ends: Floats) -> Floats:
    """Of the products of (1, v) with (1, v, max_j w_j·x_j), over the rows between the ends."""
    d = len(angles)
    terms = np.zeros((d + len(x), angles.shape[1]))
    terms[0], terms[1:d] = 1, angles[1:] - 1 / d
    for column, coordinates in zip(angles, x.T, strict=True):
        np.maximum(terms[d:], coordinates[:, None] * column, out=terms[d:])
    sums = np.add.reduceat(terms[:d, None] * terms, np.r_[0, ends[:-1]], axis=2)
    return sums.transpose(2, 0, 1)


def _reweighted(sums: Floats) -> Floats:
    """Σ p·max_j w_j·x_j: the plain mean, less its regression on v̄."""
    d, means = sums.shape[1], sums / sums[:, :1, :1]
    centre = means[:, 1:, :1]
    covariances = means[:, 1:] - centre * means[:, :1]
    spreads, axes = np.linalg.eigh(covariances[..., 1:d])
    inverse = np.divide(1, spreads, out=np.zeros_like(spreads), where=spreads > _FLAT)
    slopes = axes @ (inverse[..., None] * (axes.mT @ centre))
    return means[:, 0, d:] - (slopes * covariances[..., d:]).sum(axis=1)
