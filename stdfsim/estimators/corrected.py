"""The settings of estimators that correct a bias: k_rho and rho."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, PlainValidator, WithJsonSchema

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import default_k_rho, guarded, pooled_rho, rho_hat
from stdfsim.counting.thresholds import past_n
from stdfsim.estimators.base import Estimator
from stdfsim.settings import Problem, Whole, parse_number, shown

KRho = Annotated[Whole | None, Field(ge=1, description="the k of ρ̂; default ⌊0.99·n⌋")]


def _parse_rho(value: object) -> str | float:
    if isinstance(value, str) and value.strip().casefold() in ("pooled", "pointwise"):
        return value.strip().casefold()
    try:
        if -100 <= (number := parse_number(value)) < 0:
            return float(number)
    except ValueError:
        pass
    raise ValueError(f"should be pooled, pointwise or a number in [-100, 0), not {shown(value)}")


_NEGATIVE = {"type": "number", "minimum": -100, "exclusiveMaximum": 0}


class WithKRho(Estimator):
    """An estimator that reads the bias off the threshold k_rho."""

    k_rho: KRho = None

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        yield from past_n(("k_rho",), self.k_rho, n)


class WithRho(WithKRho):
    """An estimator whose correction needs a value of ρ."""

    rho: Annotated[
        Literal["pooled", "pointwise"] | float,
        PlainValidator(_parse_rho),
        WithJsonSchema({"anyOf": [{"enum": ["pooled", "pointwise"]}, _NEGATIVE]}),
    ] = Field("pooled", description="pooled, pointwise or a negative number")

    def _rho(self, sample: Sample, x: Floats) -> float | Floats:
        """One number for all points, or one for each."""
        if self.rho == "pooled":
            return pooled_rho(sample, self.k_rho)
        if self.rho == "pointwise":
            return guarded(rho_hat(sample, x, self.k_rho or default_k_rho(sample.n)))
        return self.rho
