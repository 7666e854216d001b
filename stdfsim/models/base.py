"""What every model offers: a sampler, and the truth to hold estimates against."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from stdfsim.arrays import Floats, as_generator, as_points
from stdfsim.errors import InputError, suggest
from stdfsim.limits import MAX_DIMENSION
from stdfsim.registry import Component, Registry
from stdfsim.settings import Whole, shown

Dimension = Annotated[Whole, Field(ge=2, le=MAX_DIMENSION, description="number of columns")]


class Model(Component):
    """A distribution on d-dimensional space with a known stable tail dependence function."""

    @property
    def dimension(self) -> int:
        """d, the number of columns."""
        return int(getattr(self, "d", 2))

    @property
    def rho(self) -> float | None:
        """The second-order parameter ρ, or None where none is known."""
        return None

    @property
    def eta(self) -> float | None:
        """The coefficient of tail dependence η of all d columns, or None where none is known."""
        return None

    def parameters(self) -> dict[str, float]:
        """The settings that are numbers, by name.

        Returns
        -------
        dict
            The items of a list `psi` are `psi1`, `psi2` and so on. Those of an inner model are
            included, unless the outer one has a setting of the same name.

        Examples
        --------
        >>> import stdfsim
        >>> model = stdfsim.make_model("asymmetric_logistic", s=0.5, psi=[1, 0.25])
        >>> model.parameters()
        {'s': 0.5, 'psi1': 1.0, 'psi2': 0.25}
        """
        inner = getattr(self, "model", None)
        found = inner.parameters() if isinstance(inner, Model) else {}
        for key, value in self.spec().items():
            items = enumerate(value, 1) if isinstance(value, list) else [("", value)]
            found |= {f"{key}{i}": float(x) for i, x in items if isinstance(x, int | float)}
        return found

    def parameter(self, name: str) -> float:
        """One of `parameters()`. An unknown name is an InputError."""
        if name not in (known := self.parameters()):
            hint = f"; {suggest(name, known)}" if known else ""
            raise self._unknown(f"parameter {shown(name)}{hint}")
        return known[name]

    @property
    def bounded(self) -> bool:
        """Whether the margins have a finite upper end."""
        return False

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Floats:
        """Draw independent rows, by an exact method.

        Parameters
        ----------
        n : int
            The number of rows.
        rng : numpy.random.Generator or int, optional
            A generator, or a seed for `numpy.random.default_rng`. By default each call differs.

        Returns
        -------
        ndarray
            Of shape (n, d), on the model's own margins.

        Examples
        --------
        >>> import stdfsim
        >>> model = stdfsim.make_model("logistic", s=0.5)
        >>> model.sample(1000, rng=1).shape
        (1000, 2)
        """
        if isinstance(n, bool) or not isinstance(n, int | np.integer) or n < 0:
            raise InputError(f"n must be an int that is not negative, such as 1000, not {shown(n)}")
        return self._sample(int(n), as_generator(rng))

    def stdf(self, x: ArrayLike) -> Floats:
        """The stable tail dependence function L.

        Parameters
        ----------
        x : array_like
            One point of shape (d,), or several of shape (points, d), none of them negative.

        Returns
        -------
        float or ndarray
            A number for one point, and else shape (points,).

        Examples
        --------
        >>> import stdfsim
        >>> model = stdfsim.make_model("logistic", s=0.5)
        >>> float(model.stdf([3, 4]).round(9))
        5.0
        """
        return self._at(self._stdf, x)

    def second_order(self, x: ArrayLike) -> Floats:
        """The second-order function M, up to a positive factor.

        Parameters
        ----------
        x : array_like
            One point of shape (d,), or several of shape (points, d), none of them negative.

        Returns
        -------
        float or ndarray
            A number for one point, and else shape (points,).

        Raises
        ------
        InputError
            If the model has no known M.

        References
        ----------
        Fougères, de Haan and Mercadier (2015), Bias correction in multivariate extremes,
        Annals of Statistics 43, 903-934.

        Examples
        --------
        >>> import stdfsim
        >>> model = stdfsim.make_model("clayton", theta=1)
        >>> float(model.second_order([0.5, 0.5]))
        -0.25
        """
        return self._at(self._second_order, x)

    def joint_survival(self, p: ArrayLike) -> Floats | None:
        """The exact probability that the two columns are jointly in their top p₁ and p₂.

        Parameters
        ----------
        p : array_like
            The two exceedance probabilities, of shape (2,), or several pairs (points, 2).

        Returns
        -------
        float, ndarray or None
            A number for one pair, and else shape (points,). None where there is no formula, and
            for d > 2.

        Examples
        --------
        >>> import stdfsim
        >>> model = stdfsim.make_model("logistic", s=1)
        >>> float(model.joint_survival([0.1, 0.2]).round(9))
        0.02
        """
        shares = as_points(p, 2, "p")
        if (shares > 1).any():
            raise InputError("p must be at most 1")
        both = shares.min(axis=1)  # which is exact where a p is 0 or 1
        inner = (both > 0) & (shares.max(axis=1) < 1)
        values = self._joint_survival(shares[inner]) if self.dimension == 2 else None
        if values is None:
            return None
        both[inner] = np.clip(values, 0, both[inner])
        return both[0] if np.ndim(p) == 1 else both

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        raise NotImplementedError

    @abstractmethod
    def _stdf(self, x: Floats) -> Floats: ...

    def _second_order(self, x: Floats) -> Floats:
        raise self._unknown("known second-order function M")

    def _joint_survival(self, p: Floats) -> Floats | None:
        """For p strictly between 0 and 1."""
        return None

    def exceedance_probabilities(self, data: Floats) -> Floats:
        """The probability that its column exceeds each value, where that has a closed form."""
        raise self._unknown("formula for its margins")

    def rarities(self, data: Floats) -> Floats:
        """The name that `exceedance_probabilities` had in release 2."""
        return self.exceedance_probabilities(data)

    def margin_survival(self, levels: Floats) -> Floats:
        """P(X > levels[0]) and P(Y > levels[1]), for d = 2 and positive levels."""
        return self.exceedance_probabilities(levels)

    def failure_probability(self, levels: Floats) -> float:
        """The exact P(X > levels[0] or Y > levels[1]), for d = 2 and positive levels."""
        if self.joint_survival([1, 1]) is None:
            raise self._unknown("exact failure probability")
        p = self.margin_survival(levels)
        return float(p.sum() - np.asarray(self.joint_survival(p)))

    def _unknown(self, what: str) -> InputError:
        return InputError(f"the model has no {what}")

    def _at(self, function: Callable[[Floats], Floats], x: ArrayLike) -> Floats:
        values = function(as_points(x, self.dimension))
        return values[0] if np.ndim(x) == 1 else values


MODELS: Registry[Model] = Registry("model")
