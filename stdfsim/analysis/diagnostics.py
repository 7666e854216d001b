"""Reasons to trust an answer less than its digits suggest."""

from collections.abc import Iterator

import numpy as np

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.chi_at_levels import percent
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.arrays import Floats
from stdfsim.inference.margins.distribution import share_interval
from stdfsim.settings import shown

_FEW_ROWS = 400  # the smallest n at which the intervals' coverage is measured
_HEAVY_TIES = 0.15  # From about here, rounding moves χ by 0.01.
_CAPPED = 0.002  # of the rows, at a column's very end
_REFUTED, _MISFIT = 0.999, 1.5  # the confidence with which a count is off a fit, and by what factor
_WEAK = 0.2  # a χ(p)
_WELL_UNDER, _VISIBLE = 0.6, 0.05  # χ(p) against the limit, as a ratio and as a difference
_FEW_EXTREMES = 20
_FAR_BEYOND = 100  # times the length of the record


def diagnostics(
    answer: Answer, exceedance: Exceedance | None = None, curve: ReturnCurve | None = None
) -> list[str]:
    found = list(_about_estimates(answer))
    if exceedance and not exceedance.counted:
        found += _about_exceedance(exceedance, answer.sample.n)
        found += _against_counts(answer, exceedance)
    if curve and curve.probability * answer.sample.n * _FAR_BEYOND < 1:
        found.append("the return curve is far beyond the data, so its levels are very uncertain")
    own = (warning for each in answer.estimators for warning in each.diagnostics(answer.sample))
    return [*found, *dict.fromkeys(own), *answer.table.warnings]


def _about_estimates(answer: Answer) -> Iterator[str]:
    yield from _about_the_limit(answer)
    if answer.sample.n < _FEW_ROWS:
        yield f"{answer.sample.n} rows are few for a study of extremes; take the figures as rough"
    if answer.sample.tied:
        columns = list(zip(answer.table.columns, answer.table.values.T, strict=True))
        heavy = [shown(name) for name, column in columns if _tied_share(column) > _HEAVY_TIES]
        if heavy:
            yield (
                f"many values in the tail of {', '.join(heavy)} are ties; they are broken at "
                "random, which blurs the dependence, and the intervals do not allow for that"
            )
        for name, column in columns:
            at_end = int((column == column.max()).sum())
            if shown(name) not in heavy and at_end >= max(5, _CAPPED * len(column)):
                yield (
                    f"{at_end:,} rows share the most extreme value of {shown(name)}, as at a cap; "
                    "their order is unknown, so figures for rarer levels may understate the "
                    "dependence, and a tail fitted to it may be wrong"
                )


def _about_the_limit(answer: Answer) -> Iterator[str]:
    """For a pair, what is said has to agree with χ(p) far out, which is printed beside it."""
    found = answer.at_rarities
    if answer.near_independence and (found is None or found.far.value < _WEAK):
        yield (
            "the data look close to asymptotic independence, where the estimates of the limit (L "
            "and χ) may overstate the dependence of far extremes, and their intervals may miss"
        )
    elif found:
        far, limit = found.far, answer.chi[0].value
        if found.trend > 0:
            yield (
                "the dependence grows as the level rises, which no estimate here follows beyond "
                "the data; rare joint extremes may be likelier than they say"
            )
        elif far.value < min(_WELL_UNDER * limit, limit - _VISIBLE):
            cause = (
                "the dependence weakens as the level rises, so"
                if found.trend
                else "the data cannot tell whether the dependence lasts as the level rises; if not,"
            )
            yield (
                f"{cause} L and χ may overstate it, and their intervals may miss. χ is put at "
                f"{limit:.2f} in the limit, but at {far.value:.2f} in the top {percent(far.p)}"
            )


def _tied_share(column: Floats) -> float:
    """The share of a tail that one of its values ties with, on average, in the worst tail.

    The tails are deep because the bias correction reads thresholds far into the sample.
    """
    counts = np.unique(column, return_counts=True)[1][::-1]
    others = np.repeat(counts - 1, counts)
    tops = (max(2, int(share * len(column))) for share in (0.1, 0.5, 0.75))
    return max(others[:top].mean() / top for top in tops)


def _about_exceedance(exceedance: Exceedance, n: int) -> Iterator[str]:
    for margin in exceedance.margins:
        p = margin.chance.probability
        if margin.counted:
            yield (
                f"{margin.event} is not extreme (the fitted tail begins at "
                f"{margin.threshold:.4g}), so its probability is counted"
            )
        elif p == 0 and margin.shape < 0:
            end = margin.threshold + (1 if margin.lower_tail else -1) * margin.scale / margin.shape
            yield (
                f"{margin.event} is beyond {end:.4g}, where the fitted tail ends, so it gets "
                "probability 0; that end is itself an estimate"
            )
        elif p * n * _FAR_BEYOND < 1:
            yield f"{margin.event} is far beyond the data, so its probability is very uncertain"
    p_each = [margin.chance.probability for margin in exceedance.margins]
    if exceedance.both and 0 < n * min(p_each) < _FEW_EXTREMES * sum(p_each):
        yield (
            "one level is so much rarer than the other that few rows bear on the probability of "
            "both; it can be no more than that of the rarer level, and is otherwise rough"
        )


def _against_counts(answer: Answer, exceedance: Exceedance) -> Iterator[str]:
    """A fit's interval takes its law for granted, but the rows seen may refute it."""
    table, n = answer.table, answer.sample.n
    events = []
    for margin in exceedance.margins:
        j = table.columns.index(margin.column)
        passed = table.values[:, j] > table.signs[j] * margin.level
        events.append((margin.event, margin.chance, passed))
    if exceedance.both:
        events.append(("both levels passed", exceedance.both, events[0][2] & events[1][2]))
    for event, chance, passed in events:
        low, high = share_interval(answer.sample, passed, _REFUTED, answer.segments)
        p, seen = chance.probability, chance.observed
        # Under 5 rows, the lower end of a count's interval is too high.
        if (seen >= 5 and p < min(low, seen / n / _MISFIT)) or p > max(high, _MISFIT * seen / n):
            yield (
                f"the fit expects {p * n:,.1f} rows with {event}, but there are {seen:,}, "
                f"so do not trust its probability; the count gives {seen / n:.2g}"
            )
