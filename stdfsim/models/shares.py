"""The shares x_j·∂L/∂x_j of the parametric families of L, as (points, d) arrays.

L is homogeneous, so a point's shares add up to L, and every M is a short formula in them.
A `Parameter` may be a column, with a value for each point.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from stdfsim.arrays import Floats

Parameter = float | Floats


def logistic_shares(x: Floats, s: Parameter) -> Floats:
    """Of L = (Σ x_j^(1/s))^s."""
    top = x.max(axis=1, keepdims=True)
    powers = np.divide(x, top, out=np.ones_like(x), where=top > 0) ** (1 / s)
    total = powers.sum(axis=1, keepdims=True)
    return top * total ** (s - 1) * powers


def asymmetric_logistic_shares(x: Floats, s: Parameter, psi: Floats) -> Floats:
    """Of L = Σ (1 − ψ_j)·x_j + (Σ (ψ_j·x_j)^(1/s))^s."""
    joint = x * psi
    return x - joint + logistic_shares(joint, s)


def galambos_shares(x: Floats, alpha: float) -> Floats:
    """Of the negative logistic L, which for d = 2 is x + y − (x^(−1/α) + y^(−1/α))^(−α)."""
    frailty, weights = _gamma_nodes(1 + alpha)

    def slope(log_ratios: Floats) -> float:
        below = -np.expm1(-np.outer(frailty, np.exp(log_ratios / alpha)))
        return float(weights @ below.prod(axis=1))

    return _shares(x, slope)


def extremal_t_shares(x: Floats, nu: float, theta: float) -> Floats:
    """Of the L of an elliptical distribution with tail index ν and all correlations θ."""

    def slope(log_ratios: Floats) -> float:
        bounds = (np.exp(log_ratios / nu) - theta) * np.sqrt((nu + 1) / (1 - theta**2))
        return _student_cdf(tuple(np.sort(bounds[bounds < 1e100])), nu + 1, theta / (1 + theta))

    return _shares(x, slope)


def husler_reiss_shares(x: Floats, lam: Parameter) -> Floats:
    """Of L = x·Φ(λ + log(x/y)/2λ) + y·Φ(λ + log(y/x)/2λ)."""
    return x * scipy.special.ndtr(lam + pair_logs(x) / (2 * lam))


def negative_logistic_shares(x: Floats, dep: Parameter) -> Floats:
    """Of L = x + y − (x^−dep + y^−dep)^(−1/dep)."""
    return x * -np.expm1(-(1 + 1 / dep) * scipy.special.softplus(dep * pair_logs(x)))


def bilogistic_shares(x: Floats, alpha: Parameter, beta: Parameter) -> Floats:
    """Of L = x·q^(1−α) + y·(1 − q)^(1−β), where (1 − α)·x·(1 − q)^β = (1 − β)·y·q^α."""
    goal = pair_logs(x)[:, :1] + np.log((1 - alpha) / (1 - beta))
    # In the logit of q the equation is convex or concave, so Newton's method cannot fail.
    logit = goal / np.where(goal > 0, beta, alpha)
    for _ in range(50):
        excess = (
            beta * scipy.special.softplus(logit) - alpha * scipy.special.softplus(-logit) - goal
        )
        step = excess / (alpha + (beta - alpha) * scipy.special.expit(logit))
        logit -= step
        if (abs(step) <= 1e-12 * (1 + abs(logit))).all():
            break
    return x * np.exp(scipy.special.log_expit(logit * [1, -1]) * (1 - np.hstack([alpha, beta])))


def dirichlet_shares(x: Floats, alpha: Parameter, beta: Parameter) -> Floats:
    """Of L = x·(1 − Be(q; α + 1, β)) + y·Be(q; α, β + 1), where q = α·y/(α·y + β·x)."""
    own, other = np.hstack([alpha, beta]), np.hstack([beta, alpha])
    logits = pair_logs(x) + np.log(other / own)
    # A q near 1 would lose the digits of 1 − q.
    below = scipy.special.betainc(other, own + 1, scipy.special.expit(logits))
    above = scipy.special.betainc(own + 1, other, scipy.special.expit(-logits))
    return x * np.where(logits < 0, below, 1 - above)


def pair_logs(x: Floats) -> Floats:
    """log(x/y) and log(y/x) for pairs. On an axis they are huge, but finite."""
    logs = np.log(x, out=np.full_like(x, -1e9), where=x > 0)
    return logs - logs[:, ::-1]


def scale_mixture_m(
    shares: Callable[[Floats, float], Floats], x: Floats, index: float, rho: float
) -> Floats:
    """M of a fixed random vector times a radius with tail r^(−index)·(1 − c·r^(ρ·index) + …).

    The first term is the margins' own second order, which makes M vanish on the axes.
    """
    margins = shares(x, index) * x**-rho
    joint = shares(x ** (1 - rho), index * (1 - rho))
    return (margins - joint).sum(axis=1)


def _shares(x: Floats, slope: Callable[[Floats], float]) -> Floats:
    """From ∂L/∂x_j as a function of log(x_j / x_l), over the other positive x_l."""
    shares = np.zeros_like(x)
    for point, row in zip(x, shares, strict=True):
        logs = np.log(point[point > 0])
        for value in np.unique(point[point > 0]):
            others = np.delete(logs, np.argmax(point[point > 0] == value))
            with np.errstate(over="ignore"):
                row[point == value] = value * slope(np.log(value) - others)
    return shares


def _gamma_nodes(shape: float) -> tuple[Floats, Floats]:
    """Nodes and weights for a mean over a Gamma variable: the trapezoid rule in its logarithm."""
    ends = scipy.special.gammaincinv(shape, 1e-17), scipy.special.gammainccinv(shape, 1e-17)
    low, high = np.log(np.array(ends) / shape)
    logs = np.arange(low, high, 0.15 / np.sqrt(max(shape, 1)))
    density = np.exp(shape * (logs - np.expm1(logs)))
    return shape * np.exp(logs), density / density.sum()


@lru_cache(maxsize=2**14)  # a study asks for the same truth in each of its tasks
def _student_cdf(bounds: tuple[float, ...], df: float, correlation: float) -> float:
    """P(T ≤ bounds) for a Student vector with equal correlations.

    Given its scale and one common factor, its terms are independent. The identity also holds
    for a negative correlation, with an imaginary loading.
    """
    if len(bounds) <= 1:
        return float(scipy.special.stdtr(df, bounds).prod())
    gammas, weights = _gamma_nodes(df / 2)
    scale = np.sqrt(gammas / (df / 2))[:, None]
    decay = 1 + len(bounds) * min(correlation, 0) / (1 - correlation)
    reach = min(9 / np.sqrt(decay), 200)
    step = 0.15 * np.sqrt(1 - correlation)
    factor = np.arange(-reach, reach, step)
    shift = np.emath.sqrt(correlation) * factor
    logs = -(factor**2) / 2
    for bound, count in zip(*np.unique(bounds, return_counts=True), strict=True):
        logs = logs + count * scipy.special.log_ndtr(
            (bound * scale - shift) / np.sqrt(1 - correlation)
        )
    return float((weights @ np.exp(logs)).sum().real * step / np.sqrt(2 * np.pi))
