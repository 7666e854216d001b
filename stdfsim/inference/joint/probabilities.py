"""P(at least m of several columns are in their top p), with its interval."""

from collections.abc import Callable, Iterator

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.inference.confidence import check_level, normal_quantile
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.inference.joint.conditional import fitted_rows
from stdfsim.inference.joint.copula import Copula, conditional_copula
from stdfsim.inference.joint.factor import by_normal, factor_sum, independent_sum
from stdfsim.inference.joint.structure import groups, normal_scores
from stdfsim.inference.serial import blocks_of

Advance = Callable[[int, int], None]

RESAMPLES = 50
# The residuals are few and bounded, so the model alone can give 0. The estimate is never below
# this share of a normal copula's probability.
FLOOR = 0.1
# The bootstrap sees no bias, so the interval is wider than it says by this factor.
WIDENING = 1.4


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
    ends = [_bootstrap(sample, members, p, counts, confidence, segments, advance)]
    if len(members) > 1:
        ends.append(_if_linked(sample, members, counts, normal_quantile(confidence), segments))
    if p_ends is not None:
        ends.append(np.array([independent_sum(_by_group(copulas, members, end)) for end in p_ends]))
    lower, upper = _combined(value, ends)
    low, high = (p, p) if p_ends is None else p_ends
    lower, upper = np.maximum(lower, _bounds(low)[0]), _possible(upper, high)
    return np.array([value, np.minimum(lower, value), np.maximum(upper, value)])


def copula_of(sample: Sample, group: list[int]) -> Copula:
    if sample.n < MIN_ROWS:
        raise InputError(f"a joint probability needs at least {MIN_ROWS} rows, not {sample.n}")
    return sample.shared(
        ("copula", *group), lambda: conditional_copula(sample.ranks[group], _nodes(len(group)))
    )


def _nodes(d: int) -> int:
    return 1024 + 32_768 // d


def _by_group(copulas: list[Copula], members: list[list[int]], p: Floats) -> list[Floats]:
    return [
        np.maximum(copula.at_least(p[group]), FLOOR * by_normal(p[group], copula.loadings))
        for copula, group in zip(copulas, members, strict=True)
    ]


def _bootstrap(
    sample: Sample,
    members: list[list[int]],
    p: Floats,
    counts: list[Floats],
    confidence: float,
    segments: Ints | None,
    advance: Advance | None,
) -> Floats:
    """The ends for the error of the fit within the groups, whose estimates are `counts`."""
    z, resampled, normal = normal_quantile(confidence), [], []
    for done, ranks in enumerate(_resamples(sample, segments), 1):
        fitted = [conditional_copula(ranks[group], _nodes(len(group)) // 8) for group in members]
        pairs = list(zip(fitted, members, strict=True))
        resampled.append(independent_sum([copula.at_least(p[group]) for copula, group in pairs]))
        normal.append([by_normal(p[group], copula.loadings) for copula, group in pairs])
        if advance:
            advance(done, RESAMPLES)
    reach = WIDENING * z * np.sqrt(resampled).std(axis=0, ddof=1)
    unfloored = independent_sum([copula_of(sample, group).at_least(p[group]) for group in members])
    lower = np.maximum(np.sqrt(unfloored) - reach, 0) ** 2
    # No resample has a residual that the sample lacks, but a share z²/k of all may be unlike those.
    unseen = z**2 / fitted_rows(sample.n)
    highest = []
    for each, count, group in zip(zip(*normal, strict=True), counts, members, strict=True):
        by_factor = np.quantile(each, (1 + confidence) / 2, axis=0)
        highest.append(np.maximum(count, np.minimum(by_factor, unseen * _bounds(p[group])[1])))
    upper = (np.sqrt(independent_sum(counts)) + reach) ** 2
    return np.array([lower, np.maximum(upper, independent_sum(highest))])


def _resamples(sample: Sample, segments: Ints | None) -> Iterator[Ints]:
    """The ranks of bootstrap samples: of rows, or of circular blocks of a series."""
    n, rng = sample.n, np.random.default_rng(0)
    blocks = None if segments is None else blocks_of(sample, segments)
    length = blocks.length if blocks else 1
    for _ in range(RESAMPLES):
        times = (rng.integers(n, size=(-(-n // length), 1)) + np.arange(length)).ravel()[:n] % n
        copies = np.bincount(blocks.places[times] if blocks else times, minlength=n)
        rows = np.repeat(np.arange(n), copies)
        later_copies = copies.cumsum()[rows] - np.arange(1, n + 1)
        resampled = np.empty_like(sample.ranks)
        for new, ranks, order in zip(resampled, sample.ranks, sample.order, strict=True):
            new[:] = copies[order].cumsum()[ranks[rows] - 1] - later_copies
        yield resampled


def _if_linked(
    sample: Sample, members: list[list[int]], counts: list[Floats], z: float, segments: Ints | None
) -> Floats:
    """The ends if the groups have a common correlation that the tests were too weak to show."""
    scores, pairs = normal_scores(sample), np.triu_indices(len(members), 1)
    seen = np.corrcoef([scores[group].sum(axis=0) for group in members])[pairs]
    rows = sample.n / (1 if segments is None else blocks_of(sample, segments).cluster)
    correlation = min(abs(np.nan_to_num(seen).mean()) + z / np.sqrt(rows * len(seen)), 0.9)
    apart = independent_sum(counts)
    linked = factor_sum(counts, np.full(len(members), correlation**0.5))
    # A negative correlation is taken to move the probability as far the other way.
    opposed = apart * (apart / np.maximum(linked, np.finfo(float).tiny))
    return np.sort([linked, opposed], axis=0)


def _combined(value: Floats, ends: list[Floats]) -> Floats:
    """Independent errors add in squares on the log scale."""
    tiny = np.finfo(float).tiny
    centre = np.log(np.maximum(value, tiny))
    steps = np.linalg.norm(np.log(np.maximum(ends, tiny)) - centre, axis=0)
    lower, upper = np.exp(np.minimum(centre + steps * [[-1], [1]], 0))
    return np.array([lower * (lower > 2 * tiny), upper])


def _bounds(p: Floats) -> tuple[Floats, Floats]:
    """The least and the most that P(N ≥ m) can be with these margins (Rüger 1978)."""

    def most(p: Floats) -> Floats:
        d, sums = len(p), np.sort(p).cumsum()
        return np.array([(sums[d - m :] / np.arange(1, m + 1)).min() for m in range(1, d + 1)])

    least = np.maximum(1 - most(1 - p)[::-1] - 1e-15, 0)
    least[0] = p.max()
    return least, np.minimum(most(p), 1)


def _possible(value: Floats, p: Floats) -> Floats:
    """Mends rounding, and keeps what is possible from underflowing to 0."""
    least, most = _bounds(p)
    return np.minimum.accumulate(np.clip(value, np.maximum(least, 1e-300), most))
