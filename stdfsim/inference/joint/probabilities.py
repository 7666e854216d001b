"""P(at least m of several columns are in their top p), with its interval."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.confidence import check_level, normal_quantile
from stdfsim.inference.joint.copula import Copula, copula_of
from stdfsim.inference.joint.factor import by_normal, independent_sum, rueger_bounds
from stdfsim.inference.joint.structure import groups
from stdfsim.inference.joint.uncertainty import Advance, between_groups, within_groups

# The residuals are few and bounded, so the model alone can give 0. The estimate is never below
# this share of a normal copula's probability.
FLOOR = 0.1


def at_least(
    sample: Sample,
    p: Floats,
    confidence: float | None = None,
    segments: Ints | None = None,
    p_ends: Floats | None = None,
    advance: Advance | None = None,
) -> Floats:
    """P(N ≥ m) for m = 1…d and the ends of its interval, as (3, d), by conditional extremes.

    N counts the columns that are in their top p, of shape (d,). The ends are NaN without a
    `confidence`. They include the error of p if its own ends are given, as (2, d).
    """
    members = groups(sample, segments)
    copulas = [copula_of(sample, group) for group in members]
    counts = _by_group(copulas, members, p)
    value = _possible(independent_sum(counts), p)
    if confidence is None:
        return np.array([value, value * np.nan, value * np.nan])
    check_level(confidence)
    z = normal_quantile(confidence)
    errors, highest = within_groups(sample, members, p, confidence, segments, advance)
    lower, upper = errors.ends(z)
    ends = [np.array([np.minimum(lower, value), np.max([upper, highest, value], axis=0)])]
    if len(members) > 1:
        ends.append(between_groups(sample, members, counts, z, segments))
    if p_ends is not None:
        ends.append(np.array([independent_sum(_by_group(copulas, members, end)) for end in p_ends]))
    lower, upper = _combined(value, ends)
    low, high = (p, p) if p_ends is None else p_ends
    lower, upper = np.maximum(lower, rueger_bounds(low)[0]), _possible(upper, high)
    return np.array([value, np.minimum(lower, value), np.maximum(upper, value)])


def _by_group(copulas: list[Copula], members: list[list[int]], p: Floats) -> list[Floats]:
    return [
        np.maximum(copula.at_least(p[group]), FLOOR * by_normal(p[group], copula.loadings))
        for copula, group in zip(copulas, members, strict=True)
    ]


def _combined(value: Floats, ends: list[Floats]) -> Floats:
    """Independent errors add in squares on the log scale."""
    tiny = np.finfo(float).tiny
    centre = np.log(np.maximum(value, tiny))
    steps = np.linalg.norm(np.log(np.maximum(ends, tiny)) - centre, axis=0)
    lower, upper = np.exp(np.minimum(centre + steps * [[-1], [1]], 0))
    return np.array([lower * (lower > 2 * tiny), upper])


def _possible(value: Floats, p: Floats) -> Floats:
    """Mends rounding, and keeps what is possible from underflowing to 0."""
    least, most = rueger_bounds(p)
    return np.minimum.accumulate(np.clip(value, np.maximum(least, 1e-300), most))
