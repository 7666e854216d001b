"""Signs that a generalised Pareto distribution does not fit a column's tail.

`python -m calibration.margins` measures how often each is seen, rightly and wrongly.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from stdfsim.arrays import Floats
from stdfsim.inference.margins.bayes import Average, Peaks
from stdfsim.inference.margins.column import Column
from stdfsim.inference.margins.posterior import Prior, posterior, unit_hazard

_SURPRISING = 0.002  # the p-value of the most extreme values, under a fit to the others
_LENIENT = Prior(centre=0.25, spread=0.4, degrees=4)  # so that a heavy tail alone is no surprise
_SET_APART = (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64)
_AGREEMENT = 0.95  # the confidence of the intervals that must overlap
_BOUNDED = -0.4  # a shape that no tail shows on its way to an unbounded one
_CAPPED = 5  # rows at the very end


def misfits(column: Column, fit: Average) -> Iterator[str]:
    """Each continues "the tail of 'wave' "."""
    if is_bounded(column, fit):
        yield (
            "seems to end at a hard bound, such as a cap or a physical limit; the "
            "probabilities of levels near or past that bound are not reliable"
        )
    p_value, count = most_surprising(column, fit)
    if p_value < _SURPRISING:
        values = f"{count} most extreme values reach" if count > 1 else "most extreme value lies"
        yield (
            f"may hold a second population, or errors: its {values} far beyond a fit to the "
            "others, so rare levels may be exceeded much more often than the intervals allow"
        )
    elif tops := disagreeing(column, fit):
        yield (
            f"depends on the threshold: the fits to its {tops[0]:,} and its {tops[1]:,} most "
            "extreme values disagree, so take its return levels and probabilities as rough"
        )


def is_bounded(column: Column, fit: Average) -> bool:
    """Values pile up at the very end, or some threshold has a sharply negative shape."""
    last = column.equal(column.threshold(0))
    if last >= _CAPPED and last > 3 * column.equal(column.threshold(last)):
        return True
    return any(np.quantile(each.draws[0] / each.draws[1], 0.95) < _BOUNDED for each in fit.peaks)


def most_surprising(column: Column, fit: Average) -> tuple[float, int]:
    """The least p-value of any number of the largest values, and that number."""
    # With more values than these, a slow drift of the shape would be a surprise.
    wanted = max(column.n / 16, 50)
    enough = [each for each in fit.peaks if each.count >= min(wanted, 1000 * each.inflation)]
    peaks = enough[-1] if enough else fit.peaks[0]
    counts = [count for count in _SET_APART if 2 * count <= peaks.count]
    excesses, clusters = column.excesses(peaks.count)[2], column.clusters(counts[-1])
    return min((_p_value(excesses, peaks, count, clusters[count - 1]), count) for count in counts)


def disagreeing(column: Column, fit: Average) -> tuple[int, int] | None:
    """Two thresholds whose intervals for the level exceeded once in the record do not overlap."""
    sides = [(1 - _AGREEMENT) / 2, (1 + _AGREEMENT) / 2]
    lower, upper = np.quantile([each.levels(1 / column.n) for each in fit.peaks], sides, axis=1)
    if lower.max() <= upper.min() + fit.step:
        return None
    first, second = sorted(fit.peaks[i].count for i in (lower.argmax(), upper.argmin()))
    return first, second


def _p_value(excesses: Floats, peaks: Peaks, count: int, clusters: float) -> float:
    """Of the `count` largest values, under a fit that knows only that they exceed the others.

    The hazards from the next value up to each of them are exponential. Their mean, at a rate
    with a gamma posterior, has an F distribution, in which a cluster counts once.
    """
    others, largest = excesses[:-count], excesses[-count:]
    if others[-1] == others[0]:
        return 1.0
    fitted = posterior(others, _LENIENT, peaks.inflation, censored=count)
    # Give rounded values the benefit of the doubt.
    largest = np.maximum(largest - peaks.step / 2, others[-1])
    hazards = unit_hazard(fitted.theta, largest[:, None]) - unit_hazard(fitted.theta, others[-1])
    total = clusters * hazards.mean(axis=0) * fitted.rate
    p_values = betainc(fitted.order, clusters, fitted.order / (fitted.order + total))
    return float(np.exp(fitted.log_weight) @ p_values)
