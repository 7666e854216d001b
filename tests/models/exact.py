"""Each model's exact distribution, from its definition. It shares no code with the package."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import mpmath
import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import chdtrc, fdtrc, log_ndtr, ndtr

mp = mpmath.mp.clone()
mp.dps = 80


@dataclass(frozen=True)
class Distribution:
    union: Callable  # levels ↦ P(X_j > levels[j] for some j); an infinite level is never exceeded
    level: Callable  # p ↦ the level that any one column exceeds with probability p

    def tail(self, x, t):
        """t·P(some column j is in its top x_j / t), which tends to L(x)."""
        return t * self.union([self.level(mp.mpf(v) / t) if v else np.inf for v in x])


def distribution_of(name, **parameters):
    return globals()[name](**parameters)


def _logistic_stdf(x, s):
    return sum(mp.mpf(value) ** (1 / mp.mpf(s)) for value in x) ** s


def _extreme_value(stdf):
    return Distribution(
        lambda levels: 1 - mp.exp(-stdf([mp.exp(-level) for level in levels])),
        lambda p: -mp.log(-mp.log(1 - p)),
    )


def logistic(s, d=2):
    return _extreme_value(lambda x: _logistic_stdf(x, s))


def asymmetric_logistic(s, psi):
    def stdf(x):
        joint = [weight * value for weight, value in zip(psi, x, strict=True)]
        return sum(x) - sum(joint) + _logistic_stdf(joint, s)

    return _extreme_value(stdf)


def _normal_pair_below(a, b, correlation):
    def density(z):
        return np.exp(-(z**2) / 2) * ndtr((b - correlation * z) / np.sqrt(1 - correlation**2))

    return quad(density, -9, min(a, 9), epsabs=1e-13)[0] / np.sqrt(2 * np.pi)


def variogram_stdf(x, variogram):
    """For d = 3: Σ_j x_j·P(the other columns' normal increments stay below their bounds)."""
    x, gamma, total = np.array(x, float), np.array(variogram, float), 0
    for j in np.flatnonzero(x):
        i, k = np.delete(np.arange(3), j)
        spread = np.sqrt(gamma[j, [i, k]])
        bounds = np.log(x[j] / (x[[i, k]] + 1e-200)) / spread + spread / 2
        correlation = (gamma[i, j] + gamma[k, j] - gamma[i, k]) / (2 * spread.prod())
        total += x[j] * _normal_pair_below(*bounds, correlation)
    return total


def husler_reiss(lam=None, variogram=None):
    if variogram:
        return _extreme_value(lambda x: variogram_stdf(x, variogram))

    def term(x, y):
        return x * mp.ncdf(lam + mp.log(x / y) / (2 * lam)) if x and y else x

    return _extreme_value(lambda x: term(*x) + term(*x[::-1]))


def max_linear(weights):
    def stdf(x):
        rows = [[v * w / mp.fsum(row) for w in row] for v, row in zip(x, weights, strict=True)]
        return sum(map(max, zip(*rows, strict=True)))

    return _extreme_value(stdf)


def negative_logistic(dep):
    def stdf(x):
        return sum(x) - (sum(v**-dep for v in x) ** (-1 / mp.mpf(dep)) if all(x) else 0)

    return _extreme_value(stdf)


def bilogistic(alpha, beta):
    a, b = mp.mpf(alpha), mp.mpf(beta)

    def stdf(x):
        def balance(logit):
            q, rest = mp.sigmoid(logit), mp.sigmoid(-logit)
            return float(mp.log((1 - a) * x[0] * rest**b / ((1 - b) * x[1] * q**a)))

        if not all(x):
            return sum(x)
        # L is stationary in q, so the error of this root enters squared.
        logit = mp.mpf(brentq(balance, -1e4, 1e4, xtol=1e-14))
        return x[0] * mp.sigmoid(logit) ** (1 - a) + x[1] * mp.sigmoid(-logit) ** (1 - b)

    return _extreme_value(stdf)


def dirichlet(alpha, beta):
    a, b = mp.mpf(alpha), mp.mpf(beta)

    def stdf(x):
        if not all(x):
            return sum(x)
        q = a * x[1] / (a * x[1] + b * x[0])
        first, second = (mp.betainc(*ab, 0, q, regularized=True) for ab in ((a + 1, b), (a, b + 1)))
        return x[0] * (1 - first) + x[1] * second

    return _extreme_value(stdf)


def _exponential(copula):
    return Distribution(
        lambda levels: 1 - copula([1 - mp.exp(-level) for level in levels]), lambda p: -mp.log(p)
    )


def clayton(theta, d=2):
    return _exponential(lambda u: (sum(v**-theta for v in u) - d + 1) ** (-1 / mp.mpf(theta)))


def frank(theta):
    return _exponential(
        lambda u: -mp.log1p(mp.fprod(mp.expm1(-theta * v) for v in u) / mp.expm1(-theta)) / theta
    )


def inverted(model):
    """X = exp(−G) exceeds its levels where G stays below theirs."""
    inner = distribution_of(**model)

    def union(levels):
        # Inclusion and exclusion. A column that is left out gets a level that G never exceeds.
        choices = [[np.inf] + [-mp.log(level)] * (level < np.inf) for level in levels]
        return 1 + sum(
            (-1) ** sum(v < np.inf for v in chosen) * inner.union(chosen)
            for chosen in product(*choices)
        )

    return Distribution(union, lambda p: -mp.log(p))


def _solved(union, highest):
    """The distribution with that union, whose levels are found numerically."""
    return Distribution(
        union, cache(lambda p: brentq(lambda v: union([v, np.inf]) / float(p) - 1, 0, highest))
    )


def huser_wadsworth(delta, theta=0.5):
    """P(the common term is large enough), as a mean over a grid of normal pairs."""
    grid = np.linspace(-8, 8, 401)
    first, other = np.meshgrid(grid, grid + 0.013)
    weights = np.exp(-(first**2 + other**2) / 2)
    own = -log_ndtr(-np.array([first, theta * first + (1 - theta**2) ** 0.5 * other]))
    lifts = np.exp((1 - delta) / delta * own)

    def margin(level):
        """Of a sum of two exponential terms, whose means are kept apart at δ = ½."""
        means = mp.mpf(delta), 1 - mp.mpf(delta) + 1e-20
        first, second = (mean * mp.exp(-level / mean) for mean in means)
        return float((first - second) / (means[0] - means[1]))

    def union(levels):
        a, b = np.exp(-np.array(levels, float) / delta)
        both = a * b and np.average(
            np.minimum(a * lifts[0], b * lifts[1]).clip(0, 1), None, weights
        )
        return sum(map(margin, levels)) - both

    return _solved(union, 200)


def noisy(model, alpha=2.0, scale=1.0):
    """A mean over the noise, for the two copulas of `MODELS` that carry some."""
    copula = {
        "logistic": lambda u, v: np.exp(-np.hypot(np.log(u), np.log(v))),
        "bpii": lambda u, v: u + v - 1 + (1 - u) * (1 - v) / (1 - u * v + 1e-300),
    }[model["name"]]
    assert model in ({"name": "logistic", "s": 0.5}, {"name": "bpii", "beta": 3})
    nodes, weights = np.polynomial.legendre.leggauss(200)

    def below(level):
        """P(the signal stays below what the noise leaves) at each node, and its weight."""
        if level == np.inf:
            return np.ones(1), np.ones(1)
        reach = np.log1p(max(level - 1, 1e-6) / scale)
        logs = reach * (nodes + 1) / 2
        left = max(level, 1 + 1e-6) - scale * np.expm1(logs)
        return 1 - 1 / left, reach / 2 * weights * alpha * np.exp(-alpha * logs)

    def union(levels):
        (u, first), (v, second) = map(below, levels)
        return 1 - first @ copula(u[:, None], v) @ second

    return _solved(union, 1e9)


def archimax(generator="logistic", s=0.5, d=2):
    def union(levels):
        x = [1 / mp.mpf(min(u, 1)) - 1 for u in levels]
        if generator == "mixed":
            return 1 - 1 / (1 + (x[0] ** 2 + x[1] ** 2 + x[0] * x[1]) / (sum(x) or 1))
        return 1 - 1 / (1 + _logistic_stdf(x, s))

    return Distribution(union, lambda p: 1 - p)


def bpii(beta, d=2):
    def union(levels):
        signs_and_sums = [(-1, mp.mpf(1))]  # inclusion and exclusion, over every set of columns
        for level in levels:
            signs_and_sums += [(-sign, total + max(level, 0)) for sign, total in signs_and_sums]
        return sum(sign * total ** (2 - mp.mpf(beta)) for sign, total in signs_and_sums[1:])

    return Distribution(union, lambda p: p ** (1 / (2 - mp.mpf(beta))) - 1)


def mixture(p, model):
    inner = distribution_of(**model)

    def union(levels):
        return p * inner.union(levels) + (1 - p) * (1 - mp.fprod(min(max(v, 0), 1) for v in levels))

    return Distribution(union, lambda share: inner.level(share / p))  # for levels above 1


def _sphere(d):
    """Evenly spread points, as (d, m): by equal angles on the circle, by a spiral on the sphere."""
    if d == 2:
        angle = 2 * np.pi * (np.arange(20_000) + 0.5) / 20_000
        return np.array([np.cos(angle), np.sin(angle)])
    steps = np.arange(50_000) + 0.5
    height, angle = 1 - 2 * steps / len(steps), np.pi * (3 - 5**0.5) * steps
    width = np.sqrt(1 - height**2)
    return np.array([width * np.cos(angle), width * np.sin(angle), height])


def _elliptical(radius_survival, theta, d, fold=False):
    """R·A·U, as a mean over the directions U. It is exact to about 1e-5."""
    rays = np.linalg.cholesky(theta + (1 - theta) * np.eye(d)) @ _sphere(d)
    rays = abs(rays) if fold else rays

    def exceeded(rays, levels):
        radii = np.array(levels, float)[:, None] / rays
        leaves = np.where(rays > 0, radii, np.inf).min(axis=0).clip(0)
        enters = np.where(rays < 0, radii, 0).max(axis=0).clip(0, leaves)
        return (1 - radius_survival(enters) + radius_survival(leaves)).mean()

    @cache
    def level(p):
        def excess(log):
            return np.log(radius_survival(np.exp(log) / rising).sum() / rays.shape[1] / float(p))

        rising = rays[0, rays[0] > 0]
        return np.exp(brentq(excess, -5, 50, xtol=1e-15))

    return Distribution(lambda levels: exceeded(rays, levels), level)


def student(nu, theta=0.5, d=2, fold=False, correlation=None):
    if correlation:
        theta, d = np.array(correlation), len(correlation)
    return _elliptical(lambda r: fdtrc(d, nu, r**2 / d), theta, d, fold)


def cauchy(support="plane"):
    return student(1, 0, fold=support == "quadrant")


def gaussian(theta=None, d=2, correlation=None):
    if correlation:
        theta, d = np.array(correlation), len(correlation)
    return _elliptical(lambda r: chdtrc(d, r**2), theta, d)


def elliptical(theta=0.5, gamma=0.5, rho=-1.0):
    return _elliptical(lambda r: (1 + r ** (-rho / gamma)) ** (1 / rho), theta, 2)


CORRELATION = [[1, 0.8, -0.2], [0.8, 1, 0.3], [-0.2, 0.3, 1]]
VARIOGRAM = [[0, 0.5, 4], [0.5, 0, 2.5], [4, 2.5, 0]]
MATRICES = [
    {"name": "student", "nu": 3, "correlation": CORRELATION},
    {"name": "gaussian", "correlation": CORRELATION},
    {"name": "husler_reiss", "variogram": VARIOGRAM},
]

# Every family, with d > 2 and the ends of its parameters' ranges.
MODELS = [
    {"name": "student", "nu": 2},
    {"name": "student", "nu": 0.7, "theta": -0.6},
    {"name": "student", "nu": 6, "theta": 0.9},
    {"name": "student", "nu": 3, "theta": 0.6, "d": 3},
    {"name": "student", "nu": 2, "theta": -0.3, "d": 3},
    {"name": "cauchy"},
    {"name": "cauchy", "support": "quadrant"},
    {"name": "gaussian", "theta": 0.5},
    {"name": "gaussian", "theta": -0.5},
    {"name": "gaussian", "theta": 0.3, "d": 3},
    {"name": "elliptical"},
    {"name": "elliptical", "theta": -0.2, "gamma": 1.5, "rho": -0.5},
    {"name": "elliptical", "theta": 0.7, "gamma": 0.25, "rho": -2},
    {"name": "bpii", "beta": 3},
    {"name": "bpii", "beta": 2.2},
    {"name": "bpii", "beta": 9},
    {"name": "bpii", "beta": 4, "d": 4},
    {"name": "logistic", "s": 1 / 3},
    {"name": "logistic", "s": 0.001},
    {"name": "logistic", "s": 0.999},
    {"name": "logistic", "s": 1},
    {"name": "logistic", "s": 0.6, "d": 4},
    {"name": "archimax"},
    {"name": "archimax", "s": 1},
    {"name": "archimax", "s": 0.01, "d": 3},
    {"name": "archimax", "generator": "mixed"},
    {"name": "asymmetric_logistic", "s": 0.3, "psi": [0.9, 0.4]},
    {"name": "asymmetric_logistic", "s": 0.5, "psi": [1, 0, 0.7]},
    {"name": "husler_reiss", "lam": 0.8},
    {"name": "husler_reiss", "lam": 0.02},
    {"name": "husler_reiss", "lam": 3},
    {"name": "max_linear", "weights": [[1, 3], [2, 1]]},
    {"name": "max_linear", "weights": [[1, 1, 0], [1, 0, 3], [0, 2, 2]]},
    {"name": "mixture", "p": 0.3, "model": {"name": "bpii", "beta": 3}},
    {"name": "mixture", "p": 0.6, "model": {"name": "logistic", "s": 0.5, "d": 3}},
    {"name": "negative_logistic", "dep": 0.4},
    {"name": "negative_logistic", "dep": 6},
    {"name": "bilogistic", "alpha": 0.2, "beta": 0.8},
    {"name": "bilogistic", "alpha": 0.95, "beta": 0.05},
    {"name": "dirichlet", "alpha": 0.3, "beta": 6},
    {"name": "dirichlet", "alpha": 2, "beta": 0.05},
    {"name": "clayton", "theta": 2},
    {"name": "clayton", "theta": 40},
    {"name": "clayton", "theta": 0.3, "d": 3},
    {"name": "frank", "theta": 5},
    {"name": "frank", "theta": 60},
    {"name": "frank", "theta": -3},
    {"name": "inverted", "model": {"name": "dirichlet", "alpha": 0.5, "beta": 4}},
    {"name": "inverted", "model": {"name": "asymmetric_logistic", "s": 0.4, "psi": [1, 0.3, 0.8]}},
    {"name": "huser_wadsworth", "delta": 0.35},
    {"name": "huser_wadsworth", "delta": 0.5, "theta": -0.3},
    {"name": "huser_wadsworth", "delta": 0.75, "theta": 0.2},
    {"name": "noisy", "model": {"name": "logistic", "s": 0.5}},
    {"name": "noisy", "model": {"name": "bpii", "beta": 3}, "alpha": 1.6, "scale": 3},
    *MATRICES,
]

# These have no M, so their L is checked by other means.
WITHOUT_M = [e for e in MODELS if e["name"] in ("inverted", "huser_wadsworth", "noisy")] + MATRICES


def label(entry):
    return " ".join(str(value) for value in entry.values())


def _has_joint_formula(entry):
    inner = entry.get("model", entry)
    columns = inner.get("d") or len(inner.get("psi") or inner.get("weights") or "xy")
    return columns == 2 and entry["name"] != "noisy" and entry not in MATRICES


PAIRS = list(filter(_has_joint_formula, MODELS))
