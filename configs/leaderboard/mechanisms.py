"""The models of mechanisms.yaml: pairs that come from a process, and not from a family of copulas.

Each has an exact sampler and its true L. Where one heavy-tailed cause of index α scales the columns
by W₁ and W₂, L(x, y) = E max(x·W₁^α / E W₁^α, y·W₂^α / E W₂^α), by Breiman's lemma.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.integrate import quad_vec
from scipy.special import gammaincc, ndtr, poch

Floats = NDArray[np.float64]


def _smaller_and_ratio(x: Floats) -> tuple[Floats, Floats]:
    small = x.min(axis=1)
    return small, small / np.maximum(x.max(axis=1), 1e-300)


@dataclass
class Runoff:
    """Two catchments under one rain cell, which falls anywhere along a valley.

    Of the rain P, a catchment whose soil can store S sheds P² / (P + S).
    """

    alpha: float
    storage: float

    PLACES, REACH = np.array([-0.3, 0.4]), 1.5

    def sample(self, n: int, rng: Generator) -> Floats:
        centre = rng.uniform(-self.REACH, self.REACH, (n, 1))
        rain = rng.pareto(self.alpha, (n, 1)) * np.exp(-((centre - self.PLACES) ** 2) / 2)
        return rain**2 / (rain + rng.exponential(self.storage, (n, 2)))

    def stdf(self, x: Floats) -> Floats:
        def mass_up_to(centre: Floats | float) -> Floats:
            return ndtr(self.alpha**0.5 * (centre - self.PLACES))

        start, end = mass_up_to(-self.REACH), mass_up_to(self.REACH)
        heights = x / (end - start)
        lean = -np.diff(np.log(np.maximum(heights, 1e-300)))
        # The first column leads where the cell's centre lies before this point.
        turn = self.PLACES.mean() + lean / (self.alpha * np.ptp(self.PLACES))
        middle = mass_up_to(turn.clip(-self.REACH, self.REACH))
        return heights[:, 0] * (middle - start)[:, 0] + heights[:, 1] * (end - middle)[:, 1]


@dataclass
class SharedClaims:
    """Two insurers' totals over Poisson numbers of events, some of which hit both.

    Each pays its own uniform share of an event's size.
    """

    alpha: float
    shared: float
    own: float

    def sample(self, n: int, rng: Generator) -> Floats:
        totals = np.zeros((n, 2))
        for rate, hit in ((self.shared, [1, 1]), (self.own, [1, 0]), (self.own, [0, 1])):
            rows = np.repeat(np.arange(n), rng.poisson(rate, n))
            claims = rng.pareto(self.alpha, (len(rows), 1)) * rng.random((len(rows), 2)) * hit
            totals += np.column_stack([np.bincount(rows, paid, n) for paid in claims.T])
        return totals

    def stdf(self, x: Floats) -> Floats:
        small, ratio = _smaller_and_ratio(x)
        both = small * (1 - ratio ** (1 / self.alpha) * self.alpha / (self.alpha + 2))
        return x.sum(axis=1) - both * self.shared / (self.shared + self.own)


@dataclass
class Degrees:
    """The links into and out of a node, in a network that grows by preferential attachment.

    Over the node's exponential age, each count grows at its rate times (count + offset).
    """

    rates: list[float]
    offset: float

    def sample(self, n: int, rng: Generator) -> Floats:
        age = rng.standard_exponential((n, 1))
        return rng.negative_binomial(self.offset, np.exp(-age * self.rates)).astype(float)

    def stdf(self, x: Floats) -> Floats:
        # A count tends to exp(rate·age) times a Gamma variable of shape `offset`.
        rates, small = np.array(self.rates), x.min(axis=1)
        scales = poch(self.offset, 1 / rates) * small[:, None] / np.maximum(x, 1e-300)

        def both_exceed(level: float) -> Floats:
            return gammaincc(self.offset, (level * scales) ** rates).prod(axis=1)

        values, inner = x.sum(axis=1), small > 0
        if inner.any():
            values[inner] -= small[inner] * quad_vec(lambda t: both_exceed(t)[inner], 0, np.inf)[0]
        return values


@dataclass
class Contagion:
    """Two banks with independent losses. Each shares in the other's loss past its capital."""

    alpha: float
    capital: float
    share: float

    def sample(self, n: int, rng: Generator) -> Floats:
        own = rng.pareto(self.alpha, (n, 2))
        return own + self.share * np.maximum(own - self.capital, 0)[:, ::-1]

    def stdf(self, x: Floats) -> Floats:
        weight = self.share**self.alpha
        return np.maximum(x, weight * x[:, ::-1]).sum(axis=1) / (1 + weight)


@dataclass
class Queue:
    """The times that two successive customers spend in a stationary M/M/1 queue."""

    load: float

    def sample(self, n: int, rng: Generator) -> Floats:
        first, gap, service = rng.exponential([1 / (1 - self.load), 1 / self.load, 1], (n, 3)).T
        return np.column_stack([first, np.maximum(first - gap, 0) + service])

    def stdf(self, x: Floats) -> Floats:
        (small, ratio), idle = _smaller_and_ratio(x), 1 - self.load
        return x.max(axis=1) + small * ratio ** (self.load / idle) * idle / (1 + self.load)


@dataclass
class Transfer:
    """A file's size, and its time on a link that a geometric number of others share."""

    alpha: float
    load: float
    latency: float

    def sample(self, n: int, rng: Generator) -> Floats:
        size, users = rng.pareto(self.alpha, n), rng.geometric(1 - self.load, n)
        return np.column_stack([size, size * users + rng.exponential(self.latency, n)])

    def stdf(self, x: Floats) -> Floats:
        users = np.arange(1, 40 / (1 - self.load))
        weights = self.load**users * np.array([np.ones(len(users)), users**self.alpha])
        weights /= weights.sum(axis=1, keepdims=True)
        return (x[:, :, None] * weights).max(axis=1).sum(axis=1)


class _AsymptoticallyIndependent:
    def stdf(self, x: Floats) -> Floats:
        return x.sum(axis=1)


@dataclass
class TwoLargest(_AsymptoticallyIndependent):
    """The largest and the second largest of a year's claims. Their η is ⅔."""

    claims: int

    def sample(self, n: int, rng: Generator) -> Floats:
        return np.sort(rng.standard_exponential((n, self.claims)))[:, -2:]


@dataclass
class Receivers(_AsymptoticallyIndependent):
    """What two receivers hear of a source anywhere in a square. It cannot be next to both."""

    distance: float

    def sample(self, n: int, rng: Generator) -> Floats:
        east, north = rng.uniform(-1, 1, (2, n, 1))
        squares = (east - np.array([-0.5, 0.5]) * self.distance) ** 2 + north**2
        return rng.standard_exponential((n, 2)) / squares  # with Rayleigh fading


@dataclass
class Waves(_AsymptoticallyIndependent):
    """A Weibull wave height, and the period that follows from it and a lognormal steepness."""

    shape: float
    spread: float

    def sample(self, n: int, rng: Generator) -> Floats:
        height = rng.weibull(self.shape, n)
        return np.column_stack([height, np.sqrt(height / rng.lognormal(0, self.spread, n))])
