"""The least-squares fit of a family's L to L̂_k, after Einmahl, Kiriliouk and Segers (2018)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product
from typing import Annotated, Any, Literal

import numpy as np
import scipy
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators.base import ESTIMATORS, WithThresholds, clipped
from stdfsim.models import Model, shares
from stdfsim.settings import ANY_CASE, Problem

GRID = np.array(list(product([0.2, 0.4, 0.6, 0.8, 1.0], repeat=2)))
_NODES = 1000  # about so many sets of parameters are tried before the best is refined
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class _Family:
    """Its parameters are searched in the unit cube, which maps to their ranges."""

    shares: Callable[..., Floats]
    ranges: dict[str, tuple[float, float]]
    logarithmic: bool = False

    def parameters(self, unit: Floats) -> Floats:
        low, high = np.array(list(self.ranges.values())).T
        return low * (high / low) ** unit if self.logarithmic else low + (high - low) * unit

    def stdf(self, unit: Floats, x: Floats) -> Floats:
        """As (sets of parameters, points)."""
        columns = self.parameters(unit).repeat(len(x), axis=0).T[..., None]
        # Stored by columns, since NumPy is slow at summing short rows.
        values = self.shares(np.asfortranarray(np.tile(x.T, len(unit)).T), *columns)
        return values.sum(axis=1).reshape(len(unit), len(x))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        steps = np.linspace(0, 1, round(_NODES ** (1 / len(self.ranges))))
        nodes = np.array(list(product(steps, repeat=len(self.ranges))))
        return nodes, self.stdf(nodes, GRID)

    def fit(self, observed: Floats) -> Floats:
        """For each row of estimates on the grid, the nearest member of the family."""
        nodes, table = self._table
        best = ((table**2).sum(axis=1) / 2 - observed @ table.T).argmin(axis=1)
        if len(self.ranges) > 1:
            return np.array(list(map(self._descend, nodes[best], observed)))
        # With one parameter the nodes are so close that a parabola through three will do.
        middle = best.clip(1, len(nodes) - 2)
        left, centre, right = (((table[middle + i] - observed) ** 2).sum(1) for i in (-1, 0, 1))
        bend = left - 2 * centre + right
        offset = np.divide(left - right, 2 * bend, out=1.0 * (best - middle), where=bend > 0)
        return (middle + offset.clip(-1, 1))[:, None] / (len(nodes) - 1)

    def _descend(self, start: Floats, observed: Floats) -> Floats:
        def residuals(unit: Floats) -> Floats:
            return self.stdf(unit[None], GRID)[0] - observed

        return scipy.optimize.least_squares(
            residuals, start.clip(0.01, 0.99), bounds=(0, 1), gtol=1e-12
        ).x


def _asymmetric_shares(x: Floats, s: Floats, *psi: Floats) -> Floats:
    return shares.asymmetric_logistic_shares(x, s, np.hstack(psi))


_FAMILIES = {
    "logistic": _Family(shares.logistic_shares, {"s": (0.001, 1)}),
    "husler_reiss": _Family(shares.husler_reiss_shares, {"lam": (0.001, 5)}, True),
    "negative_logistic": _Family(shares.negative_logistic_shares, {"dep": (0.04, 1000)}, True),
    "asymmetric_logistic": _Family(
        _asymmetric_shares, {"s": (0.01, 1), "psi1": (0, 1), "psi2": (0, 1)}
    ),
    "bilogistic": _Family(
        shares.bilogistic_shares, dict.fromkeys(["alpha", "beta"], (0.001, 0.999))
    ),
    "dirichlet": _Family(
        shares.dirichlet_shares, dict.fromkeys(["alpha", "beta"], (0.001, 1e4)), True
    ),
}
FamilyName: Any = Literal[tuple(_FAMILIES)]


@ESTIMATORS.register
class Parametric(WithThresholds):
    """The L of a parametric family, fitted to L̂_k by least squares on a grid."""

    name = "parametric"
    family: Annotated[FamilyName, ANY_CASE] = Field("logistic", description=", ".join(_FAMILIES))

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if d > 2 and self.family != "logistic":
            yield Problem(("family",), f"{self.family} needs d = 2; for d = {d} there is logistic")

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        parts = _in_parts(self._fit(sample), x.size)
        return clipped(np.vstack([_FAMILIES[self.family].stdf(part, x) for part in parts]), x)

    def fitted(self, sample: Sample) -> dict[str, Floats]:
        family = _FAMILIES[self.family]
        return dict(zip(family.ranges, family.parameters(self._fit(sample)).T, strict=True))

    @property
    def parameter_names(self) -> list[str]:
        return list(_FAMILIES[self.family].ranges)

    def parameter_at(self, extremal_coefficient: Floats, d: int) -> Floats:
        """The family's only parameter, where L(1, …, 1) has these values or is nearest to them."""
        coefficients, parameters = _by_extremal_coefficient(self.family, d)
        return np.interp(extremal_coefficient, coefficients, parameters)

    def misses(self, model: Model) -> bool:
        """Whether the model's L differs from the family's at the model's own parameters."""
        family, x = _FAMILIES[self.family], np.pad(GRID, ((0, 0), (0, model.dimension - 2)))
        try:
            values = [np.clip(model.parameter(name), *ends) for name, ends in family.ranges.items()]
            columns = [np.full((len(GRID), 1), value) for value in values]
            return not np.allclose(family.shares(GRID, *columns).sum(axis=1), model.stdf(x))
        except InputError:
            return True

    def _fit(self, sample: Sample) -> Floats:
        def fit() -> Floats:
            parts = _in_parts(_observed(sample, self.thresholds(sample.n)), _NODES)
            return np.vstack([_FAMILIES[self.family].fit(part) for part in parts])

        return sample.shared(self, fit)


@cache
def _by_extremal_coefficient(name: str, d: int) -> tuple[Floats, Floats]:
    family, unit = _FAMILIES[name], np.linspace(0, 1, _NODES)[:, None]
    coefficients = family.stdf(unit, np.ones((1, d)))[:, 0]
    order = coefficients.argsort()
    return coefficients[order], family.parameters(unit)[order, 0]


def _observed(sample: Sample, k: Floats) -> Floats:
    """L̂_k on the grid, as (len(k), points), averaged over the pairs of columns."""
    if sample.d == 2:
        return sample.empirical(GRID, k)
    pairs = combinations(-sample.ranks.astype(float), 2)
    total = sum(Sample(np.array(pair).T).empirical(GRID, k) for pair in pairs)
    return np.divide(total, sample.d * (sample.d - 1) / 2)


def _in_parts(rows: Floats, values_each: int) -> list[Floats]:
    step = max(1, _VALUES_AT_ONCE // max(1, values_each))
    return [rows[start : start + step] for start in range(0, len(rows), step)]
