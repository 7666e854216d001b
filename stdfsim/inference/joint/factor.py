"""A count of exceedances: its bounds, and sums of independent or linked terms."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from stdfsim.arrays import Floats, Ints

_FACTOR = np.linspace(-30, 30, 601)
_DENSITY = np.exp(-(_FACTOR**2) / 2) / np.exp(-(_FACTOR**2) / 2).sum()
_LARGEST_LOADING = 0.98  # Beyond it, the grid of the factor would be too coarse.


def independent_sum(counts: Sequence[Floats]) -> Floats:
    """P(N ≥ m), m = 1, 2, …, along the first axis, from the same for independent terms of N."""
    total = counts[0]
    for term in counts[1:]:
        exactly = -np.diff(term, axis=0, prepend=1, append=0)
        before, total = total, np.concatenate([term, np.zeros_like(total)])
        for m, probability in enumerate(exactly):
            total[m : m + len(before)] += probability * before
    return total


def factor_sum(counts: Sequence[Floats], loadings: Floats) -> Floats:
    """The same where each term rises with a normal variable that has this loading on the factor."""
    given = [
        ndtr((ndtri(np.minimum(term, 1))[:, None] + loading * _FACTOR) / np.sqrt(1 - loading**2))
        for term, loading in zip(counts, loadings, strict=True)
    ]
    return independent_sum(given) @ _DENSITY


def by_normal(p: Floats, loadings: Floats) -> Floats:
    """P(at least m columns are in their top p) under the normal copula with these loadings."""
    return p if len(p) == 1 else factor_sum(list(p[:, None]), loadings)


def tail_loadings(ranks: Ints, k: int) -> Floats:
    """Of the one-factor normal copula nearest to the counts of pairs in their top k rows."""
    n = ranks.shape[1]
    top, bottom = (ranks <= k).astype(np.float32), (ranks > n - k).astype(np.float32)
    # Opposed columns are never in their top rows together, so the other corner is counted.
    together, opposed = top @ top.T, (top @ bottom.T + bottom @ top.T) / 2
    # Plackett's identity gives the probability of both as an integral over arcsin(correlation).
    angles = np.linspace(-np.pi / 2, np.pi / 2, 400)[1:]
    both = np.exp(-(ndtri(k / n) ** 2) / (1 + np.sin(angles))).cumsum() / (2 * len(angles))
    direct, flipped = (np.sin(np.interp((c + 0.5) / n, both, angles)) for c in (together, opposed))
    correlations = np.where(direct < 0, -flipped, direct)
    for _ in range(10):  # principal axis factoring
        values, vectors = np.linalg.eigh(correlations)
        loadings = np.clip(vectors[:, -1] * values[-1] ** 0.5, -_LARGEST_LOADING, _LARGEST_LOADING)
        np.fill_diagonal(correlations, loadings**2)
    return loadings


def rueger_bounds(p: Floats) -> tuple[Floats, Floats]:
    """The least and the most that P(N ≥ m) can be with these margins (Rüger 1978)."""

    def most(p: Floats) -> Floats:
        d, sums = len(p), np.sort(p).cumsum()
        return np.array([(sums[d - m :] / np.arange(1, m + 1)).min() for m in range(1, d + 1)])

    least = np.maximum(1 - most(1 - p)[::-1] - 1e-15, 0)
    least[0] = p.max()
    return least, np.minimum(most(p), 1)
