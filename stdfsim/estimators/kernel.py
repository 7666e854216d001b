"""The kernel estimator of Beirlant, Escobar-Bach, Goegebeur and Guillou (2016)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.compiling import inner, kernel
from stdfsim.counting.counts import (
    FLOOR_TOLERANCE,
    RANKS,
    add_counts,
    bounds,
    depth,
    fold,
    on_simplex,
    sweep,
)
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import NEGLIGIBLE, PAPER_A
from stdfsim.counting.thresholds import past_n
from stdfsim.estimators.base import ESTIMATORS, Clip, Estimator, WithThresholds
from stdfsim.estimators.linear import UpToKappa
from stdfsim.settings import Number, Problem, Whole


@inner
def _counts_at_nodes(entered: Ints, x: Floats, k: int, scale: float, nodes: Floats, counts: Floats,
                     cuts: Ints) -> None:  # fmt: skip
    """Put j times L̂ at the threshold scale·k·j/(k + 1), for j = 1…k, in `counts`."""
    step = scale * k / (k + 1)
    counts[:k] = 0.0
    add_counts(entered, x, nodes[:k], step, 1 / step, counts, cuts)


@inner
def _dot(first: Floats, second: Floats, k: int, scratch: Floats) -> float:
    for j in range(k):
        scratch[j] = first[j] * second[j]
    return fold(scratch[:k])


@inner
def _sums_at_every_k(entered: Ints, x: Floats, weights: Floats, sums: Floats,
                     fresh: Floats) -> None:  # fmt: skip
    """Put Σ_j weights[j − 1]·N_x(k·j/(k + 1)) in sums[k − 1]. `fresh` is scratch space.

    Node j lies between j − 1 and j, and rises with k. So a row that enters at the threshold e in
    that gap counts at all later nodes, and at node j itself from k = e/(j − e) on.
    """
    last = len(sums)
    sums[:], fresh[:last] = 0.0, 0.0
    for column in range(len(x)):
        table, stretch = entered[column], 1 / (x[column] * FLOOR_TOLERANCE)
        for r in range(depth(x[column], float(last), len(table) - 1)):
            entry, rows = (r + 1) * stretch, float(table[r + 1] - table[r])
            if entry < last:
                gap = np.uint32(entry)
                fresh[gap] += rows
                first = max(np.ceil(entry / (gap + 1 - entry)) - 1, float(gap))
                # Adding 0 costs less than a branch that the processor cannot predict.
                slot = np.uint32(first if first < last else entry)
                sums[slot] += rows * weights[gap] * (first < last)
    total = earlier = 0.0
    for j in range(last):
        sums[j] = total = total + (sums[j] + earlier * weights[j])
        earlier += fresh[j]


@kernel(f"{RANKS}, f8[:, ::1], f8[::1], i8, f8")
def _corrected(ranks: Ints, order: Ints, x: Floats, k: Floats, k1: int, tau: float) -> Floats:
    sums = np.empty(int(bounds(k)[0]))
    top = max(k1, len(sums))
    entered = np.empty((len(ranks), ranks.shape[1] + 1), np.uint32)
    cuts, tables = np.empty((3, top), np.uint32), np.empty((7, top))
    nodes, logs, weights, masses = tables[0], tables[1], tables[2], tables[3]
    powers, counts, scratch = tables[4], tables[5], tables[6]
    # u_j is j up to a factor, so one table of powers serves every k. The unit keeps it finite.
    unit, mass = np.sqrt(top), 0.0
    for j in range(top):
        nodes[j], logs[j] = j + 1, np.log((j + 1) / unit)
        weight = np.exp(tau * logs[j])
        mass += weight
        weights[j], masses[j] = weight / nodes[j], mass  # for counts, which hold j times L̂
    out, smoothed = np.empty((len(x), len(k))), np.empty(3)
    for p in range(len(x)):
        sweep(ranks, order, x[p], float(top), entered)
        for m in range(2, -1, -1):  # ends with the counts at k1 itself
            _counts_at_nodes(entered, x[p], k1, PAPER_A**m, nodes, counts, cuts)
            smoothed[m] = _dot(counts, weights, k1, scratch) / masses[k1 - 1]
        at_x, at_rx = abs(smoothed[1] - smoothed[0]), abs(smoothed[2] - smoothed[1]) * PAPER_A
        rho = 1 - np.log(at_rx / at_x) / np.log(PAPER_A)
        rho = rho if min(at_x, at_rx) >= NEGLIGIBLE and rho <= -0.1 else -1.0

        for j in range(top):
            powers[j] = np.exp(-rho * logs[j])
        centre, covariance, variance = bounds(powers[:k1])[1] / k1, 0.0, 0.0
        for j in range(k1):
            covariance += (powers[j] - centre) * (counts[j] / nodes[j] - counts[0])
            variance += (powers[j] - centre) ** 2
        total = 0.0
        for j in range(top):  # from here on, the weighted sums of the powers up to each j
            powers[j] = total = total + powers[j] * weights[j] * nodes[j]
        _sums_at_every_k(entered, x[p], weights, sums, scratch)
        for i in range(len(k)):
            size = int(k[i])
            slope = covariance / variance * (k1 / (k1 + 1) * (size + 1) / size) ** rho
            corrected = sums[size - 1] * (size + 1) / size - slope * powers[size - 1]
            out[p, i] = corrected / masses[size - 1]
    return out


class _Kernel(Estimator):
    tau: Number = Field(5.0, gt=-0.5, le=30, description="the power τ of the kernel (τ + 1)·u^τ")
    k1: Whole | None = Field(None, ge=2, description="the k of ρ̃ and α̃; default n − 10")
    clip: Clip = True

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from past_n(("k1",), self.k1, n)

    def _at(self, sample: Sample, x: Floats, k: Floats) -> Floats:
        k1 = self.k1 or max(sample.n - 10, 2)
        values = _corrected(sample.ranks, sample.order, x, k, k1, self.tau).T
        return values.clip(x.max(axis=1), x.sum(axis=1), out=values) if self.clip else values


@ESTIMATORS.register
class Kernel(_Kernel, WithThresholds):
    """A kernel mean of L̂ over the thresholds up to k, less its fitted bias."""

    name = "kernel"

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        problems = list(super().problems(n, d))
        yield from problems
        if not problems and (self.thresholds(n) % 1).any():
            yield Problem(("k",), f"{self.name} needs whole numbers")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self._at(sample, x, self.thresholds(sample.n))


@ESTIMATORS.register
class KernelAggregate(_Kernel, UpToKappa):
    """The median of kernel over a grid of k."""

    name = "kernel_agg"
    steps: Whole = Field(20, ge=1, le=1000, description="values of k, evenly spaced up to kappa")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        directions, sizes = on_simplex(x)
        k = np.unique(np.ceil(self._kappa(sample.n) * np.arange(1, self.steps + 1) / self.steps))
        return (sizes * np.median(self._at(sample, directions, k), axis=0))[None]
