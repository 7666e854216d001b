"""One distribution for a group of columns: the observed rows in the body, and a model beyond it.

Probabilities, conditional distributions and simulations are all read from it, so they agree with
each other. Its scale is that of exceedance probabilities: small is extreme.
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.inference.joint.conditional import (
    fitted_rows,
    regression,
    shrinkage_weights,
)
from stdfsim.inference.joint.factor import tail_loadings
from stdfsim.inference.joint.pair import joint_tail

# Half of the quadrature's nodes lie within this distance of the threshold, on the Laplace scale.
_REACH = 5.0
_FURTHEST = 650.0  # exp(−650) is near the smallest float
_GOLDEN = (5**0.5 - 1) / 2
RAREST = 1e-12  # Beyond this, too few nodes are left to describe a conditional distribution.
_GRID = np.append(np.geomspace(RAREST / 100, 0.1, 150, endpoint=False), np.linspace(0.1, 1, 46))
_POINTS_IN_CELL = 8


class Cells(NamedTuple):
    """With probability `weight`, a row is `start + U·weight` for one uniform U."""

    start: Floats  # (d, cells)
    weight: Floats  # (cells,)

    @classmethod
    def ranked(cls, points: Floats, weight: Floats) -> Self:
        """From weighted points (d, cells), which it overwrites. The largest start at 0."""
        weight = np.maximum(weight / weight.sum(), 1e-305)
        for column in points:
            falling = column.argsort()[::-1]
            column[falling] = np.append(0, weight[falling[:-1]].cumsum())
        return cls(points, weight)

    def at_least(self, p: Floats) -> Floats:
        """The weight with at least m columns under their p, for m = 1…d."""
        d = len(p)
        whole = (self.start + self.weight < p[:, None]).sum(axis=0)
        cut = np.flatnonzero((self.start < p[:, None]).sum(axis=0) > whole)
        parts = np.clip(p[:, None] - self.start[:, cut], 0, self.weight[cut])
        whole[cut] = 0
        exactly = np.bincount(whole, self.weight, d + 1)
        return exactly[::-1].cumsum()[-2::-1] + np.sort(parts, axis=0)[::-1].sum(axis=1)


class Copula:
    """The rows of the tail give way to `tail`, whose uniform margins are spread over their ranks.

    So each margin is exactly uniform, and each row of the body keeps its place.
    """

    def __init__(self, ranks: Ints, top: int, tail: Cells) -> None:
        """The tail has the rows that are among the `top` largest of some column."""
        self.d, self.n = ranks.shape
        extreme = ranks.min(axis=0) <= top
        self.body, self.tail, self.share = ranks[:, ~extreme], tail, float(extreme.mean())
        self._ranks = ranks
        self._slots = np.sort(ranks[:, extreme]) - 1.0

    def at_least(self, p: Floats) -> Floats:
        """P(at least m columns are in their top p), for m = 1…d."""
        reached = self.body[:, (self.body < self.n * p[:, None] + 1).any(axis=0)]
        counts = Cells(reached.astype(float) - 1, np.ones(reached.shape[1])).at_least(self.n * p)
        return counts / self.n + self.share * self.tail.at_least(self.to_tail(p))

    @cached_property
    def loadings(self) -> Floats:
        """Of a normal copula with one factor, for what lies beyond the reach of the residuals."""
        return tail_loadings(self._ranks, fitted_rows(self.n))

    def to_tail(self, p: Floats) -> Floats:
        """The share of the tail that is in the top p of each column."""
        return np.clip(self.n * p[:, None] - self._slots, 0, 1).mean(axis=1)

    def from_tail(self, q: Floats) -> Floats:
        """The inverse of `to_tail`, for q of shape (d, points)."""
        place = q * self._slots.shape[1]
        slot = np.minimum(place.astype(np.intp), self._slots.shape[1] - 1)
        return (np.take_along_axis(self._slots, slot, axis=1) + (place - slot)) / self.n

    def draw(self, rows: int, rng: np.random.Generator) -> Floats:
        """Exceedance probabilities of shape (d, rows)."""
        within, extreme = 1 - rng.random(rows), rng.random(rows) < self.share
        drawn = np.empty((self.d, rows))
        observed = rng.integers(self.body.shape[1], size=rows - extreme.sum())
        drawn[:, ~extreme] = (self.body[:, observed] - 1 + within[~extreme]) / self.n
        start, weight = self.tail
        cells = rng.choice(len(weight), extreme.sum(), p=weight)
        drawn[:, extreme] = self.from_tail(start[:, cells] + within[extreme] * weight[cells])
        return drawn


def modelled_rows(n: int) -> int:
    """The model replaces a third of the rows that it was fitted to. The rest stay as counts."""
    return round(fitted_rows(n) / 3)


def nodes_for(d: int) -> int:
    return 1024 + 32_768 // d


def copula_of(sample: Sample, group: list[int]) -> Copula:
    if sample.n < MIN_ROWS:
        raise InputError(f"a joint probability needs at least {MIN_ROWS} rows, not {sample.n}")

    def fit() -> Copula:
        ranks = sample.ranks[group]
        return conditional_copula(ranks, nodes_for(len(group)), shrinkage_weights(ranks))

    return sample.shared(("copula", *group), fit)


def conditional_copula(ranks: Ints, nodes: int, shrinkage: Floats) -> Copula:
    """The tail by quadrature over Y_j and Z, with this many nodes for each conditioning column j.

    A point at which several columns are high is described by the model of each. They share it in
    proportion to exp(Y_j), their values on the Pareto scale.
    """
    d, n = ranks.shape
    top = modelled_rows(n)
    threshold = -np.log(2 * top / n)
    steps = (np.arange(nodes) + 0.5) / nodes * _FURTHEST / (_FURTHEST + _REACH)
    y = threshold + _REACH * steps / (1 - steps)
    density = np.exp(threshold - y) / (1 - steps) ** 2
    # The golden ratio spreads the residuals evenly over every range of y.
    picks = (np.arange(nodes) * _GOLDEN % 1 * fitted_rows(n)).astype(np.intp)
    points, weights = np.empty((d, d, nodes)), np.empty((d, nodes))
    for j in range(d):
        fit = regression(ranks, j, shrinkage[j])
        points[:, j] = values = fit.values(y, fit.residuals.sum(axis=1).argsort()[picks])
        pareto = np.exp(np.clip(values - y, -50, 50)) * (values > threshold)
        weights[j] = density / pareto.sum(axis=0)
    # Each model gets the mass that it has of the observed rows. Where columns are opposed, a
    # surplus would be pushed across the gap between their extremes.
    tail = ranks[:, ranks.min(axis=0) <= top]
    observed = (tail <= top) / tail
    weights *= ((observed / observed.sum(axis=0)).sum(axis=1) / weights.sum(axis=1))[:, None]
    return Copula(ranks, top, Cells.ranked(points.reshape(d, -1), weights.ravel()))


def pair_copula(pair: Sample) -> Copula:
    """The distribution whose P(both) follows that of `joint_tail`, on a grid."""
    cells, tail = len(_GRID), joint_tail(pair)
    top = round(pair.n * tail.entries[tail.anchor_rows - 1])  # Short of this, it gives the counts.
    frame = Copula(pair.ranks, top, Cells(np.zeros((2, 1)), np.ones(1)))
    first, second = frame.from_tail(np.array([_GRID, _GRID]))
    p = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1).reshape(-1, 2)
    edges = [np.append(0, each * pair.n + 0.5) for each in (first, second)]
    body = np.histogramdd(frame.body.T, edges)[0].cumsum(axis=0).cumsum(axis=1) / pair.n
    wanted = (tail.probability(p).reshape(cells, cells) - body) / frame.share
    # Its differences may be negative. Each strip makes up for what the strips before it missed.
    reached, weights = np.zeros(cells), np.empty((cells, cells))
    for i, mass in enumerate(np.diff(_GRID, prepend=0)):
        lacking = np.clip(wanted[i] - reached, 0, mass)
        strip = (np.maximum.accumulate(lacking) + np.minimum.accumulate(lacking[::-1])[::-1]) / 2
        strip[-1] = mass
        reached, weights[i] = reached + strip, np.diff(strip, prepend=0)
    # Several points for each cell, spread over its width, stand for a uniform distribution there.
    places = np.repeat(np.nonzero(weights), _POINTS_IN_CELL, axis=1)
    within = np.outer([_GOLDEN, 2**0.5], np.arange(places.shape[1])) % 1
    return Copula(pair.ranks, top, Cells.ranked(-1.0 * places - within, weights[tuple(places)]))
