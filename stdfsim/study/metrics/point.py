"""Estimates of L at chosen points."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_GRID
from stdfsim.models import Model
from stdfsim.settings import Number, Problem
from stdfsim.study.metrics.base import METRICS, Metric, Target, true_stdf

Coordinates = tuple[Annotated[Number, Field(ge=0, le=1e100)], ...]


class AtPoints(Metric):
    key = "x"
    x: tuple[Coordinates, ...] | None = Field(
        None,
        min_length=1,
        max_length=MAX_GRID,
        description="a point or a list of points; default the centre of the simplex",
    )

    @field_validator(
        "x", mode="before", json_schema_input_type=Coordinates | list[Coordinates] | None
    )
    @classmethod
    def _listed(cls, x: Any) -> Any:
        single = isinstance(x, list | tuple) and x and not isinstance(x[0], list | tuple)
        return [x] if single else x

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        names = [_name(point) for point in self.x or ()]
        for position, point in enumerate(self.x or ()):
            if len(point) != d:
                cause = f"the point has {len(point)} coordinates, but the dimension is {d}"
                yield Problem(("x", position), cause)
            elif names.index(names[position]) < position:
                yield Problem(("x", position), "the point is listed twice")

    def target(self, model: Model | None, d: int) -> Target:
        x = np.array(self.x or [[1 / d] * d])
        return Target(x, self._truth(model, x), [_name(point) for point in x])

    def _truth(self, model: Model | None, x: Floats) -> Floats:
        return true_stdf(model, x)


def _name(point: Floats | Coordinates) -> str:
    return " ".join(f"{value:.12g}" for value in point)


@METRICS.register
class Point(AtPoints):
    """The estimate of L at a point, and its absolute and squared error."""

    name = "point"
