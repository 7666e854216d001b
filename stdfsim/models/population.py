"""A large table of real rows that stands for its own distribution."""

import hashlib
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr

from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.models.base import MODELS, Model


@MODELS.register
class Population(Model):
    """Rows drawn from a large table, whose own counts are the truth of the metric joint."""

    name = "population"
    file: str | None = Field(None, description="a table, relative to the config's folder")
    dataset: str | None = Field(None, description="an R data set, as package/name")
    columns: tuple[str, ...] = Field((), description="the columns; other options as in `data`")

    _rows: bytes = PrivateAttr(b"")  # not an array, so that models can be compared
    _d: int = PrivateAttr(0)
    _options: dict[str, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def of(cls, table: Floats, **options: Any) -> Self:
        """From finite rows of shape (N, d). `options` say where they came from."""
        model = cls(**{key: value for key, value in options.items() if key in cls.model_fields})
        model._rows, model._d = np.asarray(table, dtype=np.float64).tobytes(), table.shape[1]
        model._options = {key: options[key] for key in options if key not in cls.model_fields}
        return model

    @property
    def table(self) -> Floats:
        if not self._rows:
            raise InputError("population reads a table, so it must be a model entry of a config")
        return np.frombuffer(self._rows).reshape(-1, self._d)

    @property
    def dimension(self) -> int:
        return self.table.shape[1]

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        return super().spec(defaults) | self._options

    def definition(self) -> dict[str, Any]:
        """The rows alone count, so the file may move."""
        return {"name": self.name, "d": self._d, "digest": hashlib.sha256(self._rows).hexdigest()}

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        """With replacement, so that the rows are independent and follow the table."""
        return self.table[rng.integers(len(self.table), size=n)]

    def _joint_survival(self, p: Floats) -> Floats:
        return joint_share(self.table, p)

    def _stdf(self, x: Floats) -> Floats:
        raise InputError("a table has no limit L; the metric joint scores estimators on it")


def joint_share(table: Floats, p: Floats, at_least: ArrayLike | None = None) -> Floats:
    """The share of rows that are in the top p of at least so many columns, by default of all.

    p is (points, d), and `at_least` a number or (points,). It is the mean over broken ties.
    """
    needed = np.broadcast_to(table.shape[1] if at_least is None else at_least, len(p))
    shares = np.empty(len(p))
    for point in np.unique(p, axis=0):
        top = np.array(list(map(_in_top, table.T, point * len(table))))
        top = top[:, top.any(axis=0)]
        reached = np.zeros((len(top) + 1, top.shape[1]))  # P(at least m of the columns so far)
        reached[0] = 1
        for column in top:
            reached[1:] += column * (reached[:-1] - reached[1:])
        same = (p == point).all(axis=1)
        shares[same] = reached[needed[same]].sum(axis=1) / len(table)
    return shares


def _in_top(column: Floats, count: float) -> Floats:
    """Each row's probability to be among the `count` largest, which need not be a whole number."""
    place = max(len(column) - 1 - int(count), 0)
    level = np.partition(column, place)[place]
    above, tied = column > level, column == level
    return above + tied * (count - above.sum()) / tied.sum()
