"""What the dependence means, in a few words for a reader who knows no extreme value theory."""

from collections.abc import Callable

import numpy as np

from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.estimators.auto import near_independence
from stdfsim.inference.joint.pair import joint_tail

_UNRELATED = 1.2  # χ(p) over p, which is 1 for independent columns
_CHANGE = 0.85  # A ratio of two values of χ(p) nearer to 1 than this is called no change.


def sentence(fitted: FittedRecord, dependence: Dependence) -> str:
    if fitted.d == 1:
        return ""
    if fitted.d > 2:
        return _of_many(fitted, dependence.extremal_coefficient[0].estimate)
    p = dependence.shares[0]
    further = min(dependence.shares) if min(dependence.shares) < p else p / 10
    near, far = dependence.chi_at([p, further])
    return f"{_at_a_level(fitted, p, near)} {_further_out(fitted, p, near, further, far)}"


def percent(p: float) -> str:
    """An exceedance probability, as 1% or 0.002%."""
    if p < 1e-9:
        return f"{100 * p:g}%"
    return np.format_float_positional(100 * p, 6, fractional=False, trim="-") + "%"


def share(chi: float) -> str:
    """A conditional probability, which rounding must not turn into never or always."""
    if 0.995 <= chi < 1:
        return "99%"
    return f"{chi:.0%}" if chi >= 0.0095 or chi == 0 else percent(float(f"{chi:.1g}"))


def _at_a_level(fitted: FittedRecord, p: float, chi: Estimate) -> str:
    first, second = fitted.names
    one, other = (_end(fitted, name) for name in (first, second))
    too = "is too" if one == other else f"is among its {other} {percent(p)}"
    return (
        f"When {first} is among its {one} {percent(p)}, {second} {too} {_about(chi.value)} of "
        f"the time{_span(fitted, chi, _end_share)}; for independent columns it would be "
        f"{percent(p)}."
    )


def _further_out(
    fitted: FittedRecord, p: float, near: Estimate, further: float, far: Estimate
) -> str:
    trend, verb = joint_tail(fitted.sample).trend(fitted.segments), "is put at"
    if trend > 0:
        verb, beyond = "is", "it has been rising with the level, and may be higher"
    elif near.value <= _UNRELATED * p and far.value <= _UNRELATED * further:
        beyond = "the data show no sign that these extremes occur together"
    elif trend < 0 and far.value < _CHANGE * near.value:
        verb = "falls to"
        beyond = "further out it may level off, or fall to 0 (asymptotic independence)"
    else:
        beyond = "the data cannot tell whether it holds further out, or fades"
    where = f"At the {_end(fitted, fitted.names[0])} {percent(further)}"
    span = _span(fitted, far, _end_share, named=False)
    return f"{where} that {verb} {_about(far.value)}{span}; {beyond}."


def _of_many(fitted: FittedRecord, theta: Estimate) -> str:
    doubt = ", but the data are also consistent with asymptotic independence"
    return (
        f"In their extremes the {fitted.d} columns act like about {theta.value:.1f} independent "
        f"ones{_span(fitted, theta, '{:.1f}'.format)}, where 1 means always together and "
        f"{fitted.d} never{doubt * near_independence(fitted.sample)}."
    )


def _end(fitted: FittedRecord, column: str) -> str:
    return "lowest" if column in fitted.table.lower else "highest"


def _about(chi: float) -> str:
    return "under 0.01%" if chi < 1e-4 else f"about {share(chi)}"


def _end_share(chi: float) -> str:
    """Of an interval, whose digits need not go as far down as an estimate's."""
    return "0%" if chi < 5e-5 else share(chi)


def _span(
    fitted: FittedRecord, figure: Estimate, write: Callable[[float], str], named: bool = True
) -> str:
    if fitted.confidence is None or figure.lower is None or figure.upper is None:
        return ""
    name = f"{100 * fitted.confidence:g}% interval: " * named
    return f" ({name}{write(figure.lower)} to {write(figure.upper)})"
