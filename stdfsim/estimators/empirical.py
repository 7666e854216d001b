"""The empirical estimator, and its Wald interval."""

from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.counts import FLOOR_TOLERANCE
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, clipped, wald_ends
from stdfsim.estimators.linear import AtEachK
from stdfsim.settings import ANY_CASE


@ESTIMATORS.register
class Empirical(AtEachK):
    """L̂_k: the rows among the ⌊k·x_j⌋ largest of some column j, over k."""

    name = "empirical"
    interval: Annotated[Literal["general", "wald"], ANY_CASE] = Field(
        "general", description="general, which allows for bias, or wald, which does not"
    )

    def _terms(self, sample: Sample, x: Floats) -> tuple[Floats, Floats]:
        return np.ones((1, 1)), np.ones((1, 1))

    def own_interval(
        self, sample: Sample, x: Floats, confidence: float
    ) -> tuple[Floats, Floats, Floats] | None:
        if self.interval != "wald":
            return None
        k = self.thresholds(sample.n)
        errors = np.array([_standard_error(sample, point, k) for point in x]).reshape(-1, len(k))
        ends = wald_ends(sample.empirical(x, k), errors.T, confidence)
        lower, upper = clipped(ends, x) if self.clip else ends
        return self.evaluate(sample, x), lower, upper


def _standard_error(sample: Sample, x: Floats, k: Floats) -> Floats:
    """√(Var Z_L(x) / k), from the squares of 1{in some column} − Σ_j ∂_jL·1{in column j}."""
    if np.count_nonzero(x) < 2:
        return np.zeros(len(k))
    reach = k * FLOOR_TOLERANCE
    entries = sample.ranks[x > 0] / x[x > 0, None]  # the k from which a column counts a row
    first = entries.min(axis=0)
    rows = np.flatnonzero(first <= reach.max())
    rows = rows[first[rows].argsort()]
    entries, first = entries[:, rows], first[rows]

    def counts(entry: Floats) -> Floats:
        return np.sort(entry).searchsorted(reach, "right").astype(float)

    in_some, in_each = first.searchsorted(reach, "right"), np.array(list(map(counts, entries)))
    # ∂_jL is the share of column j's rows that no other column counts earlier.
    leads = (entries == first) / (entries == first).sum(axis=0)
    slopes = np.pad(leads.cumsum(axis=1), ((0, 0), (1, 0)))[:, in_some] / np.maximum(in_each, 1)
    squares = in_some + (slopes * (slopes - 2) * in_each).sum(axis=0)
    for i, j in combinations(range(len(entries)), 2):
        squares += 2 * slopes[i] * slopes[j] * counts(np.maximum(entries[i], entries[j]))
    return np.sqrt(np.maximum(squares, 0)) / k
