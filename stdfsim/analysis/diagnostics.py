"""Reasons to distrust the probability of a level, or the level of a period."""

from collections.abc import Iterator

from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import Event, MarginalEvent, share_interval
from stdfsim.analysis.fitted_column import once_each
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Ints, Mask
from stdfsim.errors import listed

FAR_BEYOND = 100  # times the length of the record
_REFUTED, _MISFIT = 0.999, 1.5  # the confidence with which a count is off a fit, and by what factor
_FEW_EXTREMES = 20


def about_levels(margins: list[MarginalEvent]) -> Iterator[str]:
    ordinary, far, vague, of_tails = [], [], [], []
    for event in margins:
        column, margin = event.column, event.column.margin
        p, tail = event.probability.value / column.own_rows, margin.central
        if event.counted:
            ordinary.append(event.name)
        elif p == 0 and tail.shape < 0:
            end = column.sign * (tail.threshold - tail.scale / tail.shape)
            text = (
                f"ends by its fit at {end:.4g}, so {event.name} gets probability 0; that end is "
                "itself an estimate"
            )
            of_tails.append((column, text))
        elif not column.has_reached(event.level):
            far += [event.name] * (p * len(margin.values) * FAR_BEYOND < 1)
            vague += [event.name] * (event.probability.upper == event.probability.value)
        if text := _against_count(event.name, p, column.exceeds(event.level), column.segments):
            of_tails.append((column, f"is at odds with the count: {text}"))
    yield from once_each(of_tails)
    if ordinary:
        yield f"{listed(ordinary)}: not extreme, so the probability is counted and not fitted"
    if far:
        yield f"{listed(far)}: far beyond the data, so the probability is very uncertain"
    if vague:
        yield about_upper_ends(listed(vague), "probability")


def about_upper_ends(names: str, figure: str) -> str:
    return (
        f"{names}: the {figure} is at the end of its own interval, since only the few heaviest "
        "tails that the data allow reach so far; take it as a cautious bound, not as an estimate"
    )


def about_joint_events(
    fitted: FittedRecord, margins: list[Estimate], every: Event, happened: Mask
) -> Iterator[str]:
    p = [margin.value for margin in margins]
    if len(p) == 2 and 0 < fitted.n * min(p) < _FEW_EXTREMES * sum(p):
        yield (
            "one level is so much rarer than the other that few rows bear on the probability of "
            "both; it can be no more than that of the rarer level, and is otherwise rough"
        )
    name = "both levels exceeded" if len(p) == 2 else "all levels exceeded"
    if text := _against_count(name, every.probability.value, happened, fitted.segments):
        yield text


def _against_count(name: str, p: float, happened: Mask, segments: Ints | None) -> str:
    """A fit's interval takes its model for granted, but the rows seen may refute it."""
    n, seen = len(happened), int(happened.sum())
    low, high = share_interval(happened, _REFUTED, segments)
    # Under 5 rows, the lower end of a count's interval is too high.
    refuted = (seen >= 5 and p < min(low, seen / n / _MISFIT)) or p > max(high, _MISFIT * seen / n)
    return bool(refuted) * (
        f"the fit expects {p * n:,.1f} rows with {name}, but there are {seen:,}, "
        f"so do not trust its probability; the count gives {seen / n:.2g}"
    )
