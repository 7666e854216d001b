"""The probability of an event, with its interval."""

from dataclasses import dataclass

from stdfsim.arrays import Floats, Mask


@dataclass(frozen=True)
class Chance:
    probability: float  # for one observation
    observed: int  # rows of the data in which it happened
    lower: float | None = None
    upper: float | None = None

    @property
    def return_period(self) -> float | None:
        return period_of(self.probability)


def period_of(probability: float | None) -> float | None:
    return 1 / probability if probability and probability > 1e-300 else None


def chance_of(probability: float, happened: Mask, ends: Floats | None) -> Chance:
    """`happened` marks the rows that saw the event. The interval is made to hold the estimate."""
    value, observed = float(probability), int(happened.sum())
    if ends is None:
        return Chance(value, observed)
    return Chance(value, observed, min(float(ends[0]), value), max(float(ends[1]), value))
