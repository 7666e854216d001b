"""The definitions, written as they are printed: one count per threshold, in exact fractions.

It shares no code with the package. Points are sequences of Fractions, and `ranks` is (n, d).
"""

import math
import statistics
from fractions import Fraction

import numpy as np
from scipy.stats import binom, rankdata

PAPER_A = Fraction(2, 5)


def meant(value):
    """The fraction that a float stands for: 29/100 for 0.29."""
    return value if isinstance(value, Fraction) else Fraction(value).limit_denominator(10**7)


def ranks_of(data):
    """1 for the largest value of each column."""
    return rankdata(-np.asarray(data), axis=0, method="ordinal")


def times(factor, x):
    return [factor * value for value in x]


def clip(value, x):
    return min(max(value, max(x)), sum(x))


def empirical(ranks, x, k):
    extreme = np.zeros(len(ranks), bool)
    for column, value in zip(ranks.T, x, strict=True):
        extreme |= column <= min(math.floor(k * value), len(ranks))
    return int(np.count_nonzero(extreme)) / Fraction(k)


def rescaled(ranks, x, k, a):
    """L̂_{k,a}(x)."""
    return empirical(ranks, times(a, x), k) / a


def delta(ranks, x, k, a):
    return rescaled(ranks, x, k, a) - empirical(ranks, x, k)


def m_ratio(ranks, x, k, a):
    centre = delta(ranks, [Fraction(1, 2)] * len(x), k, a)
    return delta(ranks, x, k, a) / centre if centre else math.nan


def _rho_from(at_rx, at_x, r):
    if min(abs(at_rx), abs(at_x)) < 1e-12:
        return math.nan
    return min(1 - math.log(abs(at_rx / at_x)) / math.log(r), 0)


def rho_hat(ranks, x, k, a=PAPER_A, r=PAPER_A):
    return _rho_from(delta(ranks, times(r, x), k, a), delta(ranks, x, k, a), r)


def _k_rho(ranks, k_rho):
    return k_rho or math.floor(Fraction(99, 100) * len(ranks))


def _pooling_points(d):
    if d == 2:
        return [(1 - Fraction(t, 30), Fraction(t, 30)) for t in range(1, 30)]
    weights = [[Fraction(1)] * d] + [
        [Fraction(2) ** (power if j == tilted else 0) for j in range(d)]
        for power in (-3, -2, -1, 1, 2, 3)
        for tilted in range(d)
    ]
    return [times(1 / sum(x), x) for x in weights]


def rho_used(ranks, x, rho="pooled", k_rho=None):
    """The ρ that goes into a correction at x."""
    if not isinstance(rho, str):
        return rho
    points = _pooling_points(len(x)) if rho == "pooled" else [x]
    raw = [rho_hat(ranks, point, _k_rho(ranks, k_rho)) for point in points]
    return statistics.fmean(-1 if math.isnan(r) or r > -0.1 else max(r, -10) for r in raw)


# Each estimator below returns its unclipped values at a list of thresholds.


def ring(ranks, x, ks, a=PAPER_A, rho="pooled", k_rho=None):
    a, rho = meant(a), rho_used(ranks, x, rho, k_rho)
    b = meant((float(a) ** -rho + 1) ** (-1 / rho))
    return [rescaled(ranks, x, k, a) - delta(ranks, x, k, b) for k in ks]


def tilde(ranks, x, ks, a=PAPER_A, k_rho=None):
    a, k_rho = meant(a), _k_rho(ranks, k_rho)
    ax = times(a, x)
    at_ax, at_x = delta(ranks, ax, k_rho, a), delta(ranks, x, k_rho, a)
    if at_ax == a * at_x:
        at_ax, at_x = a**2, 1  # Δ is homogeneous of order 1 − ρ, and ρ is taken as −1
    return [
        (empirical(ranks, x, k) * at_ax - empirical(ranks, ax, k) * at_x) / (at_ax - a * at_x)
        for k in ks
    ]


def beta(ranks, x, ks):
    n = len(ranks)
    shares = [[float(min(k * value / n, 1)) for value in x] for k in ks]
    inside = [binom.cdf(ranks - 1, n, share).prod(axis=1).mean() for share in shares]
    return [n / k * (1 - share) for k, share in zip(ks, inside, strict=True)]


def kernel(ranks, x, ks, tau=5, k1=None):
    k1 = k1 or max(len(ranks) - 10, 2)

    def at_nodes(point, k):
        nodes = [Fraction(j, k + 1) for j in range(1, k + 1)]
        values = [rescaled(ranks, point, k, u) for u in nodes]
        return np.array(nodes, float), np.array(values, float)

    def smoothed(point):
        u, values = at_nodes(point, k1)
        return np.mean((tau + 1) * u**tau * values)

    def smoothed_delta(point):
        return smoothed(times(PAPER_A, point)) / PAPER_A - smoothed(point)

    rho = _rho_from(smoothed_delta(times(PAPER_A, x)), smoothed_delta(x), PAPER_A)
    rho = -1 if math.isnan(rho) or rho > -0.1 else rho
    u, values = at_nodes(x, k1)
    alpha = statistics.linear_regression(u**-rho, values).slope
    return [
        np.average(values - (k1 / k) ** rho * alpha * u**-rho, weights=u**tau)
        for k in map(int, ks)
        for u, values in [at_nodes(x, k)]
    ]


def peng(ranks, x, ks, critical=1.96, rho="pooled", k_rho=None):
    """A single value, at the k from which D_k stays significant."""

    def difference(k):
        return empirical(ranks, x, k) - empirical(ranks, x, Fraction(k, 2))

    def significant(k):
        joint = sum(math.floor(k * value) for value in x) - k * empirical(ranks, x, k)
        return (k * difference(k)) ** 2 > meant(critical) ** 2 * max(joint, 1)

    chosen = ks[-1]
    for k in reversed(ks):
        if not significant(k):
            break
        chosen = k
    rho = rho_used(ranks, x, rho, k_rho)
    return [empirical(ranks, x, chosen) - difference(chosen) / (1 - 2**rho)]


_AT_EACH_K = {
    "empirical": lambda ranks, x, ks: [empirical(ranks, x, k) for k in ks],
    "ring": ring,
    "tilde": tilde,
    "kernel": kernel,
    "beta": beta,
}
_OVER_K = {"ring_agg": ring, "tilde_agg": tilde, "kernel_agg": kernel, "peng": peng}


def estimate(data, points, name, **settings):
    """What `stdfsim.estimate` should return, given a list of points and any k as a list."""
    ranks = ranks_of(data)
    one_point = _at_each_k if name in _AT_EACH_K else _over_k
    values = [one_point(ranks, [meant(v) for v in x], name, **settings) for x in points]
    return np.array(values, float).T


def _clipped(values, x, wanted):
    return [clip(value, x) for value in values] if wanted else values


def _at_each_k(ranks, x, name, k, clip=True, **settings):
    return _clipped(_AT_EACH_K[name](ranks, x, [meant(v) for v in k], **settings), x, clip)


def _over_k(ranks, x, name, kappa=None, aggregate="median", steps=20, clip=True, **settings):
    if not any(x):
        return 0
    kappa, direction = kappa or len(ranks) - 1, times(1 / sum(x), x)
    ks = range(1, kappa + 1)
    if name == "kernel_agg":
        ks = sorted({math.ceil(Fraction(kappa * step, steps)) for step in range(1, steps + 1)})
    values = _clipped(_OVER_K[name](ranks, direction, ks, **settings), direction, clip)
    return sum(x) * getattr(statistics, aggregate)([float(value) for value in values])


def hill(ranks, k):
    """Of η, from T = min_j n / rank_j."""
    t = sorted((min(len(ranks) / r for r in row) for row in ranks), reverse=True)
    return min(1, sum(math.log(value / t[k]) for value in t[:k]) / k)


def wald_variance(ranks, x, k):
    """Var Z_L(x), with L and its derivatives estimated at k. No coordinate of x may be 0."""
    columns, slopes = range(len(x)), []
    entries = [[int(r) / value for r, value in zip(row, x, strict=True)] for row in ranks]
    for j in columns:
        own = [row for row in entries if row[j] <= k]
        first = [Fraction(1, row.count(row[j])) for row in own if row[j] == min(row)]
        slopes.append(sum(first) / len(own) if own else 0)

    def covariance(i, j):
        return Fraction(sum(row[i] <= k and row[j] <= k for row in entries)) / k

    return (
        empirical(ranks, x, k)
        - 2 * sum(slopes[j] * covariance(j, j) for j in columns)
        + sum(slopes[i] * slopes[j] * covariance(i, j) for i in columns for j in columns)
    )
