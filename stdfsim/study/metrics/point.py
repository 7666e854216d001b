"""Estimates of the study's estimand, at chosen points if it is a function."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_GRID
from stdfsim.models import Model
from stdfsim.settings import Number, Problem
from stdfsim.study.estimands import NO_POINT, STDF, Estimand
from stdfsim.study.metrics.base import METRICS, Metric, Target

Coordinates = tuple[Annotated[Number, Field(ge=0, le=1e100)], ...]


class AtPoints(Metric):
    key = "x"
    any_estimand = True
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

    def estimand_problems(self, estimand: Estimand) -> Iterator[Problem]:
        if self.x and not estimand.at_points:
            yield Problem(("x",), f"{estimand.symbol} is one number, with no points; leave x out")

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        names = [_name(point) for point in self.x or ()]
        for position, point in enumerate(self.x or ()):
            if len(point) != d:
                cause = f"the point has {len(point)} coordinates, but the dimension is {d}"
                yield Problem(("x", position), cause)
            elif names.index(names[position]) < position:
                yield Problem(("x", position), "the point is listed twice")

    def target(self, model: Model | None, d: int, estimand: Estimand = STDF) -> Target:
        if not estimand.at_points:
            return Target.of(estimand, model, NO_POINT)
        x = np.array(self.x or [[1 / d] * d])
        return Target.of(estimand, model, x, [_name(point) for point in x])


def _name(point: Floats | Coordinates) -> str:
    return " ".join(f"{value:.12g}" for value in point)


@METRICS.register
class Point(AtPoints):
    """The estimate, of L at a point or of another estimand, and its absolute and squared error."""

    name = "point"
