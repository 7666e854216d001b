"""An interval for L that allows for the remaining bias."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.estimators.ensemble import Ensemble
from stdfsim.inference.confidence import check_level, normal_quantile
from stdfsim.inference.serial import blocks_of, tail_rows

MIN_ROWS = 30
_BIAS_ALLOWANCE = 1.1  # for the part of the bias that is not linear
_FEWEST_EXCEEDANCES = 3  # of one column, below which the sample says nothing of L


def interval_of(
    estimator: Estimator, sample: Sample, x: Floats, confidence: float, segments: Ints | None = None
) -> tuple[Floats, Floats, Floats]:
    """The estimates at x (points, d) and the ends of their intervals, with a row for each k.

    `segments` is None for independent rows. For rows in time order it holds the index at which each
    segment starts. An estimator's own interval gives way to ours there.
    """
    check_level(confidence)
    if isinstance(estimator, Ensemble):
        return _combined(estimator, sample, x, confidence, segments)
    if segments is None and (own := estimator.own_interval(sample, x, confidence)):
        return own
    estimate = estimator.evaluate(sample, x)
    return estimate, *interval(sample, x, estimate, confidence, segments)


def _combined(
    ensemble: Ensemble, sample: Sample, x: Floats, confidence: float, segments: Ints | None
) -> tuple[Floats, Floats, Floats]:
    """The smallest interval that holds each member's. On a series their own ones count too."""
    members = ensemble.members(sample)
    found = [interval_of(member, sample, x, confidence, segments) for member in members]
    estimate = ensemble.mean([each[0] for each in found], x)
    if segments is not None:
        found += filter(None, (member.own_interval(sample, x, confidence) for member in members))
    values = np.array([estimate, *(end for each in found for end in each[1:])])
    return estimate, values.min(axis=0), values.max(axis=0)


def interval(
    sample: Sample, x: Floats, estimate: Floats, confidence: float, segments: Ints | None = None
) -> tuple[Floats, Floats]:
    """The ends of an interval for L at x (points, d), each shaped as `estimate`, which it holds."""
    check_level(confidence)
    if sample.n < MIN_ROWS:
        raise InputError(f"an interval needs at least {MIN_ROWS} rows, not {sample.n}")
    centre, error = sample.shared(
        ("interval", x.tobytes(), None if segments is None else segments.tobytes()),
        lambda: np.array([_extrapolate(sample, point, segments) for point in x]).reshape(-1, 2).T,
    )
    margin = normal_quantile(confidence) * error
    lower, upper = np.clip([centre - margin, centre + margin], x.max(axis=1), x.sum(axis=1))
    return np.minimum(lower, estimate), np.maximum(upper, estimate)


def _extrapolate(sample: Sample, x: Floats, segments: Ints | None) -> tuple[float, float]:
    """L̂ extrapolated linearly to the threshold 0, and its standard error."""
    if np.count_nonzero(x) < 2:
        return float(x.sum()), 0.0
    size, columns = x.max(), np.flatnonzero(x)
    direction = x[columns, None] / size
    # The bias grows with the exceedances in any column, so more columns get fewer rows each.
    reach = tail_rows(sample.n) * min(1, 2 / direction.sum())
    if reach < _FEWEST_EXCEEDANCES:
        return float(x.sum()), np.inf
    entries = (sample.ranks[columns] - 0.5) / (reach * direction)
    # On [0, 1], 4 − 6u has mean 1 and is orthogonal to u, which cancels a linear bias.
    weights = np.where(entries < 1, 4 - 6 * np.minimum(entries, 1), 0) / reach
    first = np.take_along_axis(weights, entries.argmin(axis=0)[None], axis=0)[0]

    # ∂L/∂x_j is the share of column j's top rows that enter by it. Rows that enter by several
    # columns at once are shared out.
    leads = (entries == entries.min(axis=0)) & (entries < 1)
    slopes = np.minimum(leads.sum(axis=1) / (reach * direction[:, 0]), 1)
    slopes *= min(1, (entries.min(axis=0) < 1).sum() / max(leads.sum(), 1))
    # A column's weights add up to x_j but for rounding, which many columns would pile up.
    rounding = direction[:, 0] - weights.sum(axis=1)
    centre = first.sum() + (rounding.sum() if len(columns) == 2 else slopes @ rounding)

    influence, inflation, cluster = first - slopes @ weights, 1.0, 1.0
    if segments is not None:
        blocks = blocks_of(sample, segments)
        inflation, cluster = blocks.inflation(influence), blocks.cluster
    # The last term leaves some width where the sample has no joint extremes, or only those.
    variance = sample.n * influence.var() * inflation + (2 * cluster / reach) ** 2
    return size * centre, _BIAS_ALLOWANCE * size * variance**0.5
