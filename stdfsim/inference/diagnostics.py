"""Reasons to trust an estimate less than its digits suggest, which the sample itself shows.

The texts hold no estimate, so that Python shows each of them once in a loop over samples.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import listed
from stdfsim.estimators import ESTIMATORS
from stdfsim.estimators.auto import near_independence
from stdfsim.estimators.ensemble import NEURAL
from stdfsim.estimators.neural.features import FEWEST_ROWS
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.settings import shown

_RING_AGG = ESTIMATORS.build("ring_agg")
_FEW_ROWS = 400  # the smallest n at which the intervals' coverage is measured
_HEAVY_TIES = 0.15  # From about here, rounding moves χ by 0.01.
_CAPPED = 0.002  # of the rows, at a column's very end
_WEAK = 0.2  # a χ(p)
_WELL_UNDER, _VISIBLE = 0.6, 0.05  # χ(p) against the limit, as a ratio and as a difference


def about_sample(sample: Sample, names: Sequence[object]) -> Iterator[str]:
    if sample.n < _FEW_ROWS:
        yield f"{sample.n} rows are few for a study of extremes; take the figures as rough"
    if not sample.tied:
        return
    counts = [np.unique(column, return_counts=True)[1][::-1] for column in sample.data.T]
    tied = [_tied_share(each) > _HEAVY_TIES for each in counts]
    if any(tied):
        which = listed([shown(name) for name in compress(names, tied)])
        yield (
            f"many values in the tail of {which} are ties; they are broken at random, which blurs "
            "the dependence, and the intervals do not allow for that"
        )
    capped = [
        (shown(name), each[0])
        for name, each, heavy in zip(names, counts, tied, strict=True)
        if not heavy and each[0] >= max(5, _CAPPED * sample.n)
    ]
    if capped:
        rows = f"{min(count for _, count in capped):,} rows" + " or more" * (len(capped) > 1)
        yield (
            f"{rows} share the most extreme value of {listed([name for name, _ in capped])}, as "
            "at a cap; their order is unknown, so figures for rarer levels may understate the "
            "dependence, and a tail fitted to it may be wrong"
        )


def about_order(sample: Sample) -> Iterator[str]:
    """A quick sign that rows which are taken as independent are a series: extremes in a row."""
    top = sample.n // 10
    for column in sample.data.T if top >= 10 else ():
        extreme = column > np.partition(column, -top - 1)[-top - 1]
        followed, expected = np.count_nonzero(extreme[1:] & extreme[:-1]), top / 10
        if followed > max(2 * expected, expected + 3 + 4 * expected**0.5):
            yield (
                "the extremes come in clusters, as in a time series, so intervals for independent "
                "rows are too narrow; stdfsim.fit(data, time='rows') allows for that, and checks "
                "for trends (ignore this if the rows are only sorted)"
            )
            return


def about_limit(sample: Sample, segments: Ints | None) -> Iterator[str]:
    """Of the estimates of L. For a pair, what is said has to agree with χ(p) far out."""
    far = _far_chi(sample) if sample.d == 2 else 0
    remedy = "the interval of the estimator `ensemble` allows for that"
    if any(NEURAL.problems(sample.n, sample.d)):
        remedy += f" only on two columns with at least {FEWEST_ROWS} rows"
    if far < _WEAK and near_independence(sample):
        yield (
            "the data look close to asymptotic independence, where the estimates of the limit (L "
            "and χ) may overstate the dependence of far extremes, and their intervals may miss; "
            + remedy
        )
    elif sample.d == 2:
        trend = joint_tail(sample).trend(segments)
        chi = 2 - _RING_AGG.evaluate(sample, np.ones((1, 2))).item()
        if trend > 0:
            yield from about_growth(sample, segments)
        elif far < min(_WELL_UNDER * chi, chi - _VISIBLE):
            cause = (
                "the dependence weakens as the level rises, as under asymptotic independence, so"
                if trend
                else "the data cannot tell lasting dependence from asymptotic independence, where"
            )
            yield (
                f"{cause} L and χ may overstate the dependence, and their intervals may miss; "
                f"go by χ(p); {remedy}"
            )


def about_growth(pair: Sample, segments: Ints | None) -> Iterator[str]:
    if joint_tail(pair).trend(segments) > 0:
        yield (
            "the dependence grows as the level rises, which no estimate here follows beyond "
            "the data; rare joint extremes may be likelier than they say"
        )


def _far_chi(pair: Sample) -> float:
    """χ(p) at the first p = 10^−k that fewer than 2 rows exceed, and at most at 0.001."""
    p = 10.0 ** -max(3, int(np.log10(pair.n / 2)) + 1)
    return joint_tail(pair).probability(np.full((1, 2), p)).item() / p


def _tied_share(counts: Ints) -> float:
    """The share of a tail that one of its values ties with, on average, in the worst tail.

    `counts` are of each value, from the largest down. The tails are deep because the bias
    correction reads thresholds far into the sample.
    """
    others: Floats = np.repeat(counts - 1.0, counts)
    tops = (max(2, int(share * len(others))) for share in (0.1, 0.5, 0.75))
    return max(others[:top].mean() / top for top in tops)
