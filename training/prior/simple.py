"""Constructions of one distribution from random ingredients."""

import numpy as np
from numpy.random import Generator

from stdfsim.arrays import Floats
from training.prior import stdfs
from training.prior.angular import atoms, exponentials
from training.prior.distribution import (
    Distribution,
    bernoulli,
    categories,
    independence,
    log_uniform,
    normals,
)


def max_stable(rng: Generator) -> Distribution:
    stdf = stdfs.random_stdf(rng)
    return Distribution(lambda m: -exponentials(rng, stdf, m), stdf)


def inverted(rng: Generator) -> Distribution:
    """The lower tail of a max-stable distribution."""
    inner = stdfs.random_stdf(rng)
    return Distribution(lambda m: exponentials(rng, inner, m), independence)


def opposed(rng: Generator) -> Distribution:
    """A max-stable distribution with one column turned over, up to complete negative dependence."""
    inner = (
        stdfs.logistic(rng.uniform(0.1, 1) ** 2) if bernoulli(rng, 0.5) else stdfs.random_stdf(rng)
    )
    return Distribution(lambda m: exponentials(rng, inner, m) * [[1], [-1]], independence)


def archimax(rng: Generator) -> Distribution:
    """A max-stable or independent pair times a frailty. One with a finite mean leaves L alone."""
    inner = independence if bernoulli(rng, 0.3) else stdfs.random_stdf(rng)
    kind, shape, index = rng.random(), log_uniform(rng, 0.3, 4), rng.uniform(0.25, 0.9)
    heavy = kind > (0.7 if inner is independence else 0.9)

    def frailty(m: int) -> Floats:
        if heavy:
            return np.expm1(rng.standard_exponential(m) / index) + shape - 0.3
        if kind < 0.55:
            return rng.standard_gamma(shape, m)
        if kind < 0.62 or kind > 0.8:
            return np.exp(rng.random(m) * 4 / shape**0.7)
        return np.exp(rng.standard_normal(m) * 0.8 / shape**0.5)

    def stdf(x: Floats, y: Floats) -> Floats:
        return inner(x ** (1 / index), y ** (1 / index)) ** index if heavy else inner(x, y)

    return Distribution(lambda m: frailty(m) / exponentials(rng, inner, m), stdf)


def pareto(rng: Generator) -> Distribution:
    """Exponential variables over a common Gamma one, as in the Pareto distribution of type II."""
    inner = independence if bernoulli(rng, 0.7) else stdfs.random_stdf(rng)
    index = log_uniform(rng, 0.25, 6)
    return Distribution(
        lambda m: exponentials(rng, inner, m) / rng.standard_gamma(index, m),
        lambda x, y: x + y - inner(x ** (-1 / index), y ** (-1 / index)) ** -index,
    )


def elliptical(rng: Generator) -> Distribution:
    """With a Burr radius, which is Student's at ρ = −2/ν. Some are folded on the quadrant."""
    nu, folded = log_uniform(rng, 0.7, 25), bernoulli(rng, 0.1)
    theta = rng.uniform(-0.5, 0.2) if bernoulli(rng, 0.18) else rng.uniform(0, 0.97)
    rho = -2 / nu if bernoulli(rng, 0.7) else -log_uniform(rng, 0.3, 3)

    def draw(m: int) -> Floats:
        radius = np.expm1(-rho * rng.standard_exponential(m)) ** (-1 / (rho * nu))
        data = radius * _on_ellipse(rng, theta, m)
        return abs(data) if folded else data

    def stdf(x: Floats, y: Floats) -> Floats:
        opposite = x + y - stdfs.extremal_t(nu, -theta)(x, y) if folded else 0
        return stdfs.extremal_t(nu, theta)(x, y) - opposite

    return Distribution(draw, stdf)


def gaussian(rng: Generator) -> Distribution:
    """The normal distribution, and other elliptical distributions with a Weibull radius."""
    theta = rng.uniform(-0.9, 0.1) if bernoulli(rng, 0.15) else rng.uniform(0, 0.95)
    shape = 2 if bernoulli(rng, 0.7) else log_uniform(rng, 1, 4)
    return Distribution(
        lambda m: rng.standard_exponential(m) ** (1 / shape) * _on_ellipse(rng, theta, m),
        independence,
    )


def _on_ellipse(rng: Generator, theta: float, m: int) -> Floats:
    z = rng.standard_normal((2, m))
    z /= np.sqrt(z[0] ** 2 + z[1] ** 2)
    z[1] = theta * z[0] + (1 - theta**2) ** 0.5 * z[1]
    return z


def radial(rng: Generator) -> Distribution:
    """A Burr radius times an angle, in a random norm, on a bounded background."""
    stdf, norm = stdfs.random_stdf(rng), log_uniform(rng, 0.7, 8)
    rho, background = -log_uniform(rng, 0.4, 3), log_uniform(rng, 0.02, 2)

    def draw(m: int) -> Floats:
        angles = atoms(stdf)
        sizes = (angles**norm).sum(axis=0) ** (1 / norm)
        chosen = categories(rng, sizes, m)
        radius = np.expm1(-rho * rng.standard_exponential(m)) ** (-1 / rho)
        return angles.take(chosen, axis=1) * (radius / sizes[chosen]) + background * rng.random(
            (2, m)
        )

    return Distribution(draw, stdf)


def factors(rng: Generator) -> Distribution:
    """Sums or maxima of independent heavy-tailed factors: some common, and one of each column."""
    common, index = rng.integers(1, 4), log_uniform(rng, 0.8, 4)
    own = rng.uniform(0.02, 0.85) * np.exp(rng.normal(0, 0.3, 2) * bernoulli(rng, 0.6))
    own = np.minimum(own, 0.95) * (common == 1 or bernoulli(rng, 0.5))
    shares = np.hstack([rng.dirichlet([1.5] * common, 2) * (1 - own[:, None]), np.diag(own)])
    loadings, kind = shares ** (1 / index), rng.random()

    def draw(m: int) -> Floats:
        if kind < 0.35:
            return loadings @ rng.standard_t(index, (common + 2, m))
        pareto = np.expm1(rng.standard_exponential((common + 2, m)) / index) + (kind > 0.65)
        return (
            (loadings[:, :, None] * pareto).max(axis=1) if 0.55 < kind < 0.75 else loadings @ pareto
        )

    return Distribution(draw, stdfs.spectral(*shares))


def light_factors(rng: Generator) -> Distribution:
    """A common Weibull factor, too light to bring extremes together, plus each column's own."""
    shape, sizes = rng.uniform(1.4, 3.5), log_uniform(rng, 0.5, 2) * rng.uniform(0.7, 1.3, (2, 1))
    own_shapes = rng.uniform(0.8, shape, (2, 1))

    def draw(m: int) -> Floats:
        common = rng.standard_exponential(m) ** (1 / shape) * shape
        return common + sizes * own_shapes * rng.standard_exponential((2, m)) ** (1 / own_shapes)

    return Distribution(draw, independence)


def random_scale(rng: Generator) -> Distribution:
    """A Pareto scale times a pair without joint extremes, in logarithms. The heavier one wins."""
    if bernoulli(rng, 0.25):
        lam, theta, floor = rng.uniform(0.1, 1.3), rng.uniform(-0.3, 0.8), log_uniform(rng, 0.1, 10)
        spread = 2 * lam / (2 - 2 * theta) ** 0.5
        return Distribution(
            lambda m: (
                np.log(np.expm1(rng.standard_exponential(m)) + floor)
                + spread * normals(rng, theta, m)
            ),
            stdfs.husler_reiss(lam),
        )
    inner = independence if bernoulli(rng, 0.3) else stdfs.diluted(stdfs.random_stdf(rng), 0.9, 0.9)
    power = rng.uniform(1, 3) if bernoulli(rng, 0.35) else rng.uniform(0.1, 0.95)

    def stdf(x: Floats, y: Floats) -> Floats:
        # x + y − L is E min(x·W₁, y·W₂)/E W, integrated over the level min(x, y)·exp(power·e).
        low, high = np.minimum(x, y), np.maximum(x, y)
        gap = np.log(high / low)[:, None] / power
        before = -np.expm1((power - 1) * gap[:, 0]) / (1 - power)
        nodes = np.exp(np.arange(-10, 6.5, 0.5))
        ahead, behind, x_low = nodes + gap, nodes + 0 * gap, (x < y)[:, None]
        pair = np.where(x_low, ahead, behind).ravel(), np.where(x_low, behind, ahead).ravel()
        after = np.exp(power * ahead - inner(*pair).reshape(ahead.shape)) @ nodes * 0.5
        return x + y - low * (1 + power * (before + after)) * (1 - power)

    return Distribution(
        lambda m: rng.standard_exponential(m) + power * exponentials(rng, inner, m),
        stdf if power < 1 else independence,
    )
