"""An interval for L that allows for the remaining bias."""

from statistics import NormalDist

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError

MIN_ROWS = 30
_BIAS_ALLOWANCE = 1.1  # for the part of the bias that is not linear


def interval(sample: Sample, x: Floats, estimate: Floats, level: float) -> tuple[Floats, Floats]:
    """The ends of an interval for L at x (points, d), each shaped as `estimate`, which it holds."""
    if not (isinstance(level, float | np.floating) and 0 < level < 1):
        raise InputError(f"level must be between 0 and 1, not {level!r}")
    if sample.n < MIN_ROWS:
        raise InputError(f"an interval needs at least {MIN_ROWS} rows, not {sample.n}")
    centre, error = sample.shared(
        ("interval", x.tobytes()),
        lambda: np.array([_extrapolate(sample, point) for point in x]).reshape(-1, 2).T,
    )
    margin = -NormalDist().inv_cdf((1 - level) / 2) * error
    lower, upper = np.clip([centre - margin, centre + margin], x.max(axis=1), x.sum(axis=1))
    return np.minimum(lower, estimate), np.maximum(upper, estimate)


def _extrapolate(sample: Sample, x: Floats) -> tuple[float, float]:
    """L̂ extrapolated linearly to the threshold 0, and its standard error (docs/intervals.md)."""
    if np.count_nonzero(x) < 2:
        return float(x.sum()), 0.0
    size, columns = x.max(), np.flatnonzero(x)
    # Growing as √n keeps the bias in step with the standard error down to ρ = −½.
    reach = min(6 * sample.n**0.5, sample.n / 2)
    direction = x[columns, None] / size
    entries = (sample.ranks[columns] - 0.5) / (reach * direction)
    # On [0, 1], 4 − 6u has mean 1 and is orthogonal to u, which cancels a linear bias.
    weights = np.where(entries < 1, 4 - 6 * np.minimum(entries, 1), 0) / reach
    first = np.take_along_axis(weights, entries.argmin(axis=0)[None], axis=0)[0]
    centre = direction.sum() - (weights.sum() - first.sum())

    # ∂L/∂x_j is the share of column j's top rows that enter by it. Rows that enter by several
    # columns at once are shared out.
    leads = (entries == entries.min(axis=0)) & (entries < 1)
    slopes = np.minimum(leads.sum(axis=1) / (reach * direction[:, 0]), 1)
    slopes *= min(1, (entries.min(axis=0) < 1).sum() / max(leads.sum(), 1))
    # The last term leaves some width where the sample has no joint extremes, or only those.
    variance = sample.n * (first - slopes @ weights).var() + (2 / reach) ** 2
    return size * centre, _BIAS_ALLOWANCE * size * variance**0.5
