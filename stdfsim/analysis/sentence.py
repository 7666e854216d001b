"""What the answer means, in a few words for a reader who knows no extreme value theory."""

from collections.abc import Callable

from stdfsim.analysis.answer import Answer, Estimate
from stdfsim.analysis.chi_at_levels import AtRarities, Figure, falls, percent

_UNRELATED = 1.2  # χ(p) over p, which is 1 for unrelated columns


def sentence(answer: Answer) -> str:
    if answer.at_rarities is None:
        return _of_many(answer)
    return f"{_at_a_level(answer, answer.at_rarities)} {_heading(answer, answer.at_rarities)}"


def share(chi: float) -> str:
    """A conditional probability, which rounding must not turn into never or always."""
    if 0.995 <= chi < 1:
        return "99%"
    return f"{chi:.0%}" if chi >= 0.0095 or chi == 0 else percent(float(f"{chi:.1g}"))


def _at_a_level(answer: Answer, found: AtRarities) -> str:
    first, second = answer.table.columns
    one, other = (_end(answer, name) for name in (first, second))
    chi = found.chi[0]
    too = "is too" if one == other else f"is among its {other} {percent(chi.p)}"
    return (
        f"When {first} is among its {one} {percent(chi.p)}, {second} {too} {_about(chi.value)} of "
        f"the time{_span(answer, chi, _end_share)}; for unrelated columns it would be "
        f"{percent(chi.p)}."
    )


def _heading(answer: Answer, found: AtRarities) -> str:
    near, far = found.chi[0].value, found.further
    span = _span(answer, far, _end_share, named=False)
    where = f"At the {_end(answer, answer.table.columns[0])} {percent(far.p)}"
    if found.trend > 0:
        verb, beyond = "is", "it has been rising with the level, and may be higher"
    elif near <= _UNRELATED * found.chi[0].p and far.value <= _UNRELATED * far.p:
        verb, beyond = "is put at", "the data show no sign that these extremes come together"
    elif found.trend < 0 and falls(near, far.value):
        verb, beyond = "falls to", "further out it may level off, or the extremes may come apart"
    else:
        verb, beyond = "is put at", "the data cannot tell whether it holds further out, or fades"
    return f"{where} that {verb} {_about(far.value)}{span}; {beyond}."


def _of_many(answer: Answer) -> str:
    d, theta = answer.sample.d, answer.extremal_coefficient[0]
    doubt = ", but the data are also consistent with extremes that come apart far in the tail"
    return (
        f"In their extremes the {d} columns act like about {theta.value:.1f} independent ones"
        f"{_span(answer, theta, '{:.1f}'.format)}, where 1 means always together and {d} never"
        f"{doubt if answer.near_independence else ''}."
    )


def _end(answer: Answer, column: str) -> str:
    return "lowest" if column in answer.table.lower else "highest"


def _about(chi: float) -> str:
    return "under 0.01%" if chi < 1e-4 else f"about {share(chi)}"


def _end_share(chi: float) -> str:
    """Of an interval, whose digits need not go as far down as an estimate's."""
    return "0%" if chi < 5e-5 else share(chi)


def _span(
    answer: Answer, figure: Estimate | Figure, write: Callable[[float], str], named: bool = True
) -> str:
    if answer.level is None or figure.lower is None or figure.upper is None:
        return ""
    name = f"{100 * answer.level:g}% interval: " * named
    return f" ({name}{write(figure.lower)} to {write(figure.upper)})"
