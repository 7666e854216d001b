"""The paper's Δ̂, its estimators of ρ and M, and the ρ̂ that goes into a correction."""

from functools import cache

import numpy as np

from stdfsim.arrays import Floats, Ints, pickands_grid
from stdfsim.counting.compiling import inner, kernel
from stdfsim.counting.counts import RANKS, count_once
from stdfsim.counting.sample import Sample

# A Δ̂ smaller than this is a rounded 0.
NEGLIGIBLE = 1e-12
# The paper's a, and the r of its ρ̂.
PAPER_A = 0.4


def default_k_rho(n: int) -> int:
    return 99 * n // 100


def delta(sample: Sample, x: Floats, k: Floats, a: float) -> Floats:
    """Δ̂_{k,a}(x) = L̂_{ak}(x) − L̂_k(x), as (len(k), points)."""
    values = sample.empirical(x, np.concatenate([a * k, k]))
    return values[: len(k)] - values[len(k) :]


def m_ratio(sample: Sample, x: Floats, k: Floats, a: float) -> Floats:
    """The estimate of M(x) / M(½,…,½), as (len(k), points); NaN where Δ̂(½,…,½) is 0."""
    deltas = delta(sample, np.vstack([x, np.full(sample.d, 0.5)]), k, a)
    centre = deltas[:, -1:]
    return deltas[:, :-1] / np.where(abs(centre) < NEGLIGIBLE, np.nan, centre)


def rho_hat(sample: Sample, x: Floats, k: float, a: float = PAPER_A, r: float = PAPER_A) -> Floats:
    """The paper's ρ̂ at each point, with its ∧ 0; NaN where a Δ̂ is 0."""
    return _rho_hat(sample.ranks, sample.order, x, float(k), a, r)


@kernel(f"{RANKS}, f8[:, ::1], f8, f8, f8")
def _rho_hat(ranks: Ints, order: Ints, x: Floats, k: float, a: float, r: float) -> Floats:
    rho, estimates, scratch = np.empty(len(x)), np.empty(4), np.empty(ranks.shape[1], np.uint32)
    for p in range(len(x)):
        for m in range(4):
            threshold = (k, a * k, r * k, a * r * k)[m]
            if m == 2 and r == a:
                estimates[m] = estimates[1]
            else:
                estimates[m] = count_once(ranks, order, x[p], threshold, scratch) / threshold
        at_x, at_rx = abs(estimates[1] - estimates[0]), abs(estimates[3] - estimates[2]) * r
        defined = min(at_x, at_rx) >= NEGLIGIBLE
        rho[p] = min(1 - np.log(at_rx / at_x) / np.log(r), 0.0) if defined else np.nan
    return rho


@inner
def _guard(rho: float) -> float:
    """−1 for a ρ̂ that is undefined or above −0.1, where b explodes; nothing below −10."""
    return max(rho, -10.0) if rho <= -0.1 else -1.0


@kernel("f8[::1]")
def guarded(rho: Floats) -> Floats:
    safe = np.empty(len(rho))
    for p in range(len(rho)):
        safe[p] = _guard(rho[p])
    return safe


def pooled_rho(sample: Sample, k_rho: int | None = None) -> float:
    """The mean of the guarded ρ̂ over fixed points of the simplex."""
    k = k_rho or default_k_rho(sample.n)
    x = pooling_points(sample.d)
    return sample.shared(("rho", k), lambda: _guarded_mean(rho_hat(sample, x, k)))


@kernel("f8[::1]")
def _guarded_mean(rho: Floats) -> float:
    total = 0.0
    for value in rho:
        total += _guard(value)
    return total / len(rho)


@cache
def pooling_points(d: int) -> Floats:
    """For d = 2, (1 − t/30, t/30). Above, the centre, and each column in turn reweighted."""
    if d == 2:
        return pickands_grid(30)[1:-1]
    tilted = [1 + (factor - 1) * np.eye(d) for factor in (1 / 8, 1 / 4, 1 / 2, 2, 4, 8)]
    points = np.vstack([np.ones(d), *tilted])
    return points / points.sum(axis=1, keepdims=True)
