"""What stdfsim is measured against, in plain NumPy: the floor, and a vectorised ring_agg."""

import numpy as np

from stdfsim.arrays import Floats, pickands_grid

_ROOT = np.linalg.cholesky([[1, 0.5], [0.5, 1]])
INNER = pickands_grid(30)[1:-1]
_A = 0.4


def student2(n: int, rng: np.random.Generator) -> Floats:
    """As (2, n), the layout that sorts fastest."""
    return _ROOT @ rng.standard_normal((2, n)) / np.sqrt(rng.chisquare(2, n) / 2)


def floor(n: int, rng: np.random.Generator) -> None:
    student2(n, rng).argsort()


def ring_agg(columns: Floats) -> Floats:
    """At the 29 inner points of the grid, with one sort for each direction."""
    n = columns.shape[1]
    ranks = np.empty(columns.shape)
    np.put_along_axis(ranks, columns.argsort(), np.arange(n, 0.0, -1), axis=1)
    entries = np.sort(np.minimum(ranks[0] / INNER[:, :1], ranks[1] / INNER[:, 1:]))

    def empirical(k: Floats) -> Floats:
        tolerant = k * (1 + 1e-12)
        return np.array([row.searchsorted(tolerant, "right") for row in entries]) / k

    at_k, at_ak, at_aak = empirical(99 * n // 100 * _A ** np.arange(3)).T
    deltas = np.abs([at_ak - at_k, _A * (at_aak - at_ak)])
    with np.errstate(all="ignore"):
        raw = 1 - np.log(deltas[1] / deltas[0]) / np.log(_A)
    rho = np.where((raw <= -0.1) & (deltas.min(axis=0) >= 1e-12), raw.clip(-10), -1).mean()
    k, b = np.arange(1.0, n), (_A**-rho + 1) ** (-1 / rho)
    ring = empirical(k) + empirical(_A * k) - empirical(b * k)
    return np.median(ring.clip(INNER.max(axis=1, keepdims=True), 1), axis=1)


def l1_error(columns: Floats, truth: Floats) -> float:
    return float(abs(ring_agg(columns) - truth).sum() / 31)
