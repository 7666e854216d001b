"""Elliptical distributions: a radius times a direction."""

import warnings
from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.models.base import MODELS, Model
from stdfsim.models.matrices import Matrix, symmetric_root
from stdfsim.models.shares import extremal_t_shares, scale_mixture_m
from stdfsim.models.spectral import extremal_t_stdf
from stdfsim.settings import ANY_CASE, Number, Problem, SettingsError

Correlation = Annotated[Number, Field(gt=-1, lt=1, description="correlation θ of each pair")]


class EllipticalLaw(Model):
    """With one correlation `theta` for every pair, or else a matrix `correlation`."""

    @property
    def _matrix(self) -> Matrix | None:
        return getattr(self, "correlation", None)

    @property
    def _theta(self) -> float:
        """The correlation of the first two columns."""
        return self._matrix[0][1] if self._matrix else float(getattr(self, "theta", 0.0))

    @property
    def _unequal(self) -> Matrix | None:
        """The matrix, where `_theta` does not say it all."""
        return self._matrix if self.dimension > 2 else None

    @property
    def dimension(self) -> int:
        return len(self._matrix) if self._matrix else super().dimension

    @model_validator(mode="after")
    def _correlations_fit(self) -> Self:
        given = self.spec(defaults=False)
        if self._matrix:
            if "theta" in given:
                raise SettingsError([Problem(("theta",), "give either theta or correlation")])
            if given.get("d", self.dimension) != self.dimension:
                cause = f"is {given['d']}, but correlation has {self.dimension} rows"
                raise SettingsError([Problem(("d",), cause)])
        elif getattr(self, "theta", 0.0) is None:
            raise SettingsError([Problem(("theta",), "is required, or else correlation")])
        elif self._theta <= -1 / (self.dimension - 1):
            cause = f"should be greater than -1/{self.dimension - 1} for d = {self.dimension}"
            raise SettingsError([Problem(("theta",), cause)])
        return self

    @abstractmethod
    def _radius_survival(self, r: float) -> float:
        """P(R > r), for d = 2."""

    @abstractmethod
    def _level(self, p: float) -> float:
        """The level that a column exceeds with a probability p below ½."""

    def _correlate(self, z: Floats) -> Floats:
        """The (d, n) array times the correlations' symmetric root. It may be overwritten."""
        if self._unequal:
            return symmetric_root(np.array(self._unequal)) @ z
        d, own = len(z), (1 - self._theta) ** 0.5
        common = z[0] + z[1] if d == 2 else z.sum(axis=0)
        common *= ((1 + (d - 1) * self._theta) ** 0.5 - own) / d
        z *= own
        z += common
        return z

    def margin_survival(self, levels: Floats) -> Floats:
        return np.array([2 * self._arc(level, 0, np.pi / 2) for level in levels])

    def failure_probability(self, levels: Floats) -> float:
        # X = R·cos φ and Y = R·cos(φ − gap). X reaches its level first up to the angle `turn`.
        (a, b), gap = levels, np.arccos(self._theta)
        turn = np.arctan2(b / a - self._theta, np.sin(gap))
        return self._arc(a, -np.pi / 2, turn) + self._arc(b, turn - gap, np.pi / 2)

    def _joint_survival(self, p: Floats) -> Floats:
        return np.array([self._both(*pair) for pair in p])

    def _both(self, p: float, q: float) -> float:
        """Owen's split of a quadrant in two sectors, in each of which one level decides."""
        a, b = (
            1e-300 if share == 0.5 else np.sign(0.5 - share) * self._level(min(share, 1 - share))
            for share in (p, q)
        )
        if not max(abs(a), abs(b)) < 1e150:
            raise InputError("p is too small for so heavy a tail: its level would overflow")
        total = float(a < 0 and b < 0)
        # The higher level has the wider sector. The other may be a sliver that needs few digits.
        for own, other in sorted([(a, b), (b, a)], reverse=True):
            turn = np.arctan2(other - self._theta * own, abs(own) * np.sqrt(1 - self._theta**2))
            total += np.sign(own) * self._arc(abs(own), turn, np.pi / 2, 1e-11 * abs(total))
        return total

    def _arc(self, level: float, start: float, stop: float, slack: float = 0) -> float:
        """P(R·cos φ > level and start < φ < stop), with an absolute error of `slack` allowed."""

        def exceeds(angle: float) -> float:
            return self._radius_survival(level / np.cos(angle))

        cuts = sorted({start, stop, float(np.clip(0, start, stop))})
        parts = [
            scipy.integrate.quad(exceeds, low, high, epsabs=slack, epsrel=1e-10)
            for low, high in pairwise(cuts)
        ]
        return sum(value for value, _ in parts) / (2 * np.pi)


class HeavyTailed(EllipticalLaw):
    """With a radius of the Hall–Welsh class, whose L is the extremal t."""

    @property
    @abstractmethod
    def _index(self) -> float:
        """The tail index 1/γ."""

    @property
    def rho(self) -> float:
        return -2 / self._index

    @property
    def eta(self) -> float:
        return 1.0

    def _shares(self, x: Floats, index: float) -> Floats:
        return extremal_t_shares(x, index, self._theta)

    def _stdf(self, x: Floats) -> Floats:
        if self._unequal:
            return extremal_t_stdf(x, self._index, self._unequal)
        return self._shares(x, self._index).sum(axis=1)

    def _second_order(self, x: Floats) -> Floats:
        if self._unequal:
            return super()._second_order(x)
        return scale_mixture_m(self._shares, x, self._index, self.rho)


@MODELS.register
class Elliptical(HeavyTailed):
    """A bivariate elliptical distribution with a Burr radius: P(R > r) = (1 + r^(−ρ/γ))^(1/ρ)."""

    name = "elliptical"
    theta: Correlation = 0.5
    radius: Annotated[Literal["burr"], ANY_CASE] = Field(
        "burr", description="the radius's distribution"
    )
    gamma: Number = Field(0.5, ge=1e-6, le=20, description="the radius's extreme value index γ")
    radius_rho: Number = Field(
        -1.0, alias="rho", ge=-100, lt=0, description="the radius's second-order parameter ρ"
    )

    @model_validator(mode="after")
    def _radius_is_representable(self) -> Self:
        # Radii that underflow would all be tied at 0.
        if self._radius_survival(1e-300) < 0.99:
            cause = f"is too near 0 for gamma = {self.gamma:g}: the radius would be rounded to 0"
            raise SettingsError([Problem(("rho",), cause)])
        return self

    @property
    def _index(self) -> float:
        return 1 / self.gamma

    @property
    def rho(self) -> float:
        return self.radius_rho

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        angle = rng.uniform(0, 2 * np.pi, n)
        # R = (exp(y) − 1)^(−γ/ρ), in logarithms since exp(y) may overflow.
        y = -self.rho * rng.standard_exponential(n)
        radius = np.exp((y + np.log(-np.expm1(-y))) * (-self.gamma / self.rho))
        return (radius * self._correlate(np.array([np.cos(angle), np.sin(angle)]))).T

    def _radius_survival(self, r: float) -> float:
        return float(np.exp(scipy.special.softplus(-self.rho / self.gamma * np.log(r)) / self.rho))

    def _level(self, p: float) -> float:
        def excess(log: float) -> float:
            return 2 * self._arc(np.exp(log), 0, np.pi / 2) - p

        # A column exceeds a level less often than the radius, whose tail is below r^(−1/γ).
        ends = -700, min(-self.gamma * np.log(p), 700)
        # Far from the root an integral may miss its tolerance, but only its sign matters there.
        with warnings.catch_warnings(action="ignore", category=scipy.integrate.IntegrationWarning):
            if excess(ends[0]) <= 0 or excess(ends[1]) >= 0:
                return 1e-300 if excess(ends[0]) <= 0 else np.inf
            return float(np.exp(scipy.optimize.brentq(excess, *ends, xtol=1e-13)))
