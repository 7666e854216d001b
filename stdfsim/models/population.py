"""A large table of real rows that stands for its own law."""

import hashlib
from typing import Any, Self

import numpy as np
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

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """With replacement, so that the rows are independent and the table is their law."""
        return self.table[rng.integers(len(self.table), size=n)]

    def _joint_survival(self, p: Floats) -> Floats:
        return joint_share(self.table, p)

    def _stdf(self, x: Floats) -> Floats:
        raise InputError("a table has no limit L; the metric joint scores estimators on it")


def joint_share(table: Floats, p: Floats) -> Floats:
    """The share of rows that are in the top p of both columns, on average over broken ties."""
    shares = np.empty(len(p))
    for i, point in enumerate(p):
        first, second = map(_in_top, table.T, point * len(table))
        shares[i] = first @ second / len(table)
    return shares


def _in_top(column: Floats, count: float) -> Floats:
    """Each row's chance to be among the `count` largest, which need not be a whole number."""
    place = max(len(column) - 1 - int(count), 0)
    level = np.partition(column, place)[place]
    above, tied = column > level, column == level
    return above + tied * (count - above.sum()) / tied.sum()
