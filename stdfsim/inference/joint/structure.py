"""Which columns depend on which: independent groups, and the extremal tree."""

import numpy as np
from scipy.special import gammainc, ndtri, stdtr

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.serial import blocks_of

FALSE_JOIN = 0.02  # the probability that any two independent groups are joined, at most


def groups(sample: Sample, segments: Ints | None = None) -> list[list[int]]:
    """The sets of columns with no sign of dependence between them, by their first columns."""
    key = ("groups", None if segments is None else segments.tobytes())
    return sample.shared(key, lambda: _groups(sample, segments))


def extremal_tree(sample: Sample) -> list[tuple[int, int]]:
    """The d − 1 edges i < j of Engelke and Volgushev's (2022) tree, the shortest first."""
    lengths = _variogram(sample)
    inside, edges = np.arange(sample.d) == 0, []
    while not inside.all():  # Prim's algorithm
        crossing = np.where(inside[:, None] & ~inside, lengths, np.inf)
        i, j = sorted(divmod(int(crossing.argmin()), sample.d))
        inside[[i, j]] = True
        edges.append((i, j))
    return sorted(edges, key=lambda edge: lengths[edge])


def normal_scores(sample: Sample) -> Floats:
    """The columns on standard normal margins, shaped as `Sample.ranks`."""
    return -ndtri(np.arange(sample.n + 1) / (sample.n + 1)).astype(np.float32)[sample.ranks]


def _variogram(sample: Sample) -> Floats:
    """The variance of log(X_i/X_j) on the Pareto scale, summed over the conditioning column."""
    k = max(min(round(1.5 * sample.n ** (2 / 3)), sample.n // 4), 2)
    covariance = sum(
        np.cov(np.log(sample.ranks[:, rows[:k]], dtype=float)) for rows in sample.order
    )
    variances = np.diag(np.atleast_2d(covariance))
    return variances[:, None] + variances - 2 * covariance


def _groups(sample: Sample, segments: Ints | None) -> list[list[int]]:
    if sample.d == 1:
        return [[0]]
    p_values = _p_values(sample, segments)
    tests = len(p_values) * sample.d * (sample.d - 1) / 2
    linked = (np.min(p_values, axis=0) < FALSE_JOIN / tests) | np.eye(sample.d, dtype=bool)
    for _ in range(sample.d.bit_length()):
        linked = linked @ linked
    first = linked.argmax(axis=1)
    return [np.flatnonzero(first == column).tolist() for column in np.unique(first)]


def _p_values(sample: Sample, segments: Ints | None) -> list[Floats]:
    """Of each pair's independence: by its values, by their sizes, and by joint exceedances."""
    n, scores, found = sample.n, normal_scores(sample), []
    for values in (scores, abs(scores)):
        correlation = np.clip(np.corrcoef(values, dtype=np.float32), -0.999999, 0.999999)
        freedom = np.maximum(n / _inflation(sample, values, segments) - 2, 1)
        t = abs(correlation) * np.sqrt(freedom / (1 - correlation**2))
        found.append(2 * stdtr(freedom, -t))
    for k in (round(n**0.5 / 2), round(2 * n**0.5)):
        top = (sample.ranks <= k).astype(np.float32)
        # Clusters of unequal sizes give the count a longer tail than its variance shows.
        cluster = 2 * _inflation(sample, top, segments) - 1
        found.append(gammainc((top @ top.T) / cluster, k**2 / n / cluster))
    return found


def _inflation(sample: Sample, values: Floats, segments: Ints | None) -> Floats | float:
    """Bartlett's factor Σ_h r_i(h)·r_j(h) on the variance of independent series' correlation."""
    if segments is None:
        return 1.0
    blocks = blocks_of(sample, segments)
    lagged = np.empty((sample.d, blocks.length))
    for row, column in zip(lagged, values, strict=True):
        spectrum = np.fft.rfft(column[blocks.places] - column.mean(), 1 << sample.n.bit_length())
        covariances = np.fft.irfft(abs(spectrum) ** 2)
        row[:] = covariances[1 : blocks.length + 1] / max(covariances[0], 1e-30)
    return np.maximum(1 + 2 * lagged @ lagged.T, 1)
