"""L̊, the correction that uses ρ̂ (§3.1 and §3.2 of the paper), and its aggregates."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.counting.compiling import kernel
from stdfsim.counting.pickands import from_pickands, nearest_pickands
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import PAPER_A
from stdfsim.estimators.base import ESTIMATORS
from stdfsim.estimators.corrected import WithRho
from stdfsim.estimators.linear import Aggregated, AtEachK, Linear
from stdfsim.limits import MAX_GRID
from stdfsim.settings import Number, Problem, Whole

_WEIGHTS = np.array([[1.0, 1.0, -1.0]])


@kernel("f8, f8[::1]")
def _scales(a: float, rho: Floats) -> Floats:
    """1, a and b = (a^−ρ + 1)^(−1/ρ), for each ρ."""
    scales = np.empty((len(rho), 3))
    for p in range(len(rho)):
        # b overflows for ρ near 0, long after L̂_{bk} has become 0.
        scales[p, 0], scales[p, 1] = 1.0, a
        scales[p, 2] = min((a ** -rho[p] + 1) ** (-1 / rho[p]), 1e100)
    return scales


class _Ring(Linear, WithRho):
    a: Number = Field(PAPER_A, ge=1e-6, le=1, description="the second threshold, as a share of k")

    def _terms(self, sample: Sample, x: Floats) -> tuple[Floats, Floats]:
        return _scales(self.a, np.array(self._rho(sample, x), ndmin=1)), _WEIGHTS


@ESTIMATORS.register
class Ring(_Ring, AtEachK):
    """L̊_k = L̂_k + L̂_ak − L̂_bk, with b chosen from ρ̂ so that the biases cancel."""

    name = "ring"


@ESTIMATORS.register
class RingAggregate(_Ring, Aggregated):
    """L̊_agg: the median of ring over k. The paper's recommendation."""

    name = "ring_agg"


@ESTIMATORS.register
class ConvexRingAggregate(RingAggregate):
    """The convex Pickands function nearest to ring_agg (d = 2)."""

    name = "ring_aggc"
    T: Whole = Field(30, ge=2, le=MAX_GRID, description="steps of the grid on [0, 1]")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if d != 2:
            yield Problem((), f"{self.name} needs d = 2, not d = {d}")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        on_grid = super().evaluate
        convex = sample.shared(
            self, lambda: nearest_pickands(on_grid(sample, pickands_grid(self.T))[0])
        )
        return from_pickands(convex, x)[None]
