"""What the answer means, in one sentence for a reader who does not know L."""

from collections.abc import Callable

from stdfsim.analysis.answer import Answer, Estimate


def sentence(answer: Answer) -> str:
    doubt = ", but the data are also consistent with extremes that come apart far in the tail"
    meaning = _of_pair(answer) if answer.sample.d == 2 else _of_many(answer)
    return f"{meaning}{doubt if answer.near_independence else ''}."


def _of_pair(answer: Answer) -> str:
    first, second = answer.table.columns
    one, other = ("low" if name in answer.table.lower else "high" for name in (first, second))
    # An estimate that is not clipped can leave the range of a probability.
    share, span = _figures(answer, answer.chi[0], lambda chi: f"{min(max(chi, 0), 1):.0%}")
    return (
        f"When {first} is extremely {one}, {second} is extremely {other} as well about "
        f"{share} of the time{span}"
    )


def _of_many(answer: Answer) -> str:
    d = answer.sample.d
    count, span = _figures(answer, answer.extremal_coefficient[0], lambda theta: f"{theta:.1f}")
    return (
        f"In their extremes the {d} columns act like about {count} independent ones{span}, "
        f"where 1 means always together and {d} never"
    )


def _figures(answer: Answer, estimate: Estimate, write: Callable[[float], str]) -> tuple[str, str]:
    if answer.level is None or estimate.lower is None or estimate.upper is None:
        return write(estimate.value), ""
    ends = f"{write(estimate.lower)} to {write(estimate.upper)}"
    return write(estimate.value), f" ({100 * answer.level:g}% interval: {ends})"
