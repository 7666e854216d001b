"""The error of the conditional extremes model: its noise by the bootstrap, and its bias."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.confidence import normal_quantile
from stdfsim.inference.joint import conditional
from stdfsim.inference.joint.conditional import fitted_rows, shrinkage_weights
from stdfsim.inference.joint.copula import conditional_copula, copula_of, modelled_rows, nodes_for
from stdfsim.inference.joint.factor import by_normal, factor_sum, independent_sum, rueger_bounds
from stdfsim.inference.joint.structure import normal_scores
from stdfsim.inference.serial import blocks_of

Advance = Callable[[int, int], None]

RESAMPLES = 50
_STRONGER = 0.3  # The model of stronger dependence has this much more shrinkage.
_UNIT_DISTANCE = np.log(25)  # how far p = 0.002 lies beyond the counts of 1000 rows


class Allowances(NamedTuple):
    """From `python -m calibration.fit_conditional`. They hold at a distance of 1."""

    widening: float = 1.44  # of the bootstrap's deviation
    weaker: float = 0.53  # the share of the way to independence, where the fit is not shrunk
    weaker_if_level: float = 0.05  # and where it is shrunk most
    stronger: float = 0.35  # the share of the way to the model of stronger dependence


FITTED = Allowances()


class Errors(NamedTuple):
    """For each m. The first four are on the scale of √P."""

    root: Floats
    deviation: Floats
    independent: Floats
    stronger: Floats
    shrunk: Floats  # the mean shrinkage, as a share of the most
    distance: Floats  # 0 where P is a count

    def ends(self, z: float, c: Allowances = FITTED) -> Floats:
        noise = z * self.deviation * c.widening ** np.minimum(self.distance, 1)
        share = c.weaker + self.shrunk * (c.weaker_if_level - c.weaker)
        weaker = (1 - (1 - share) ** self.distance) * (self.independent - self.root)
        biases = np.array([0 * weaker, weaker, c.stronger * (self.stronger - self.root)])
        # They were fitted at 95%, and grow with the confidence as the noise does.
        lower, upper = z / 1.96 * biases.min(axis=0) - noise, z / 1.96 * biases.max(axis=0) + noise
        return np.maximum(self.root + np.array([lower, upper]), 0) ** 2


def within_groups(
    sample: Sample,
    members: list[list[int]],
    p: Floats,
    confidence: float,
    segments: Ints | None = None,
    advance: Advance | None = None,
) -> tuple[Errors, Floats]:
    """The errors of the groups' fits, and how high P may be by residuals that were not seen."""
    weights = [shrinkage_weights(sample.ranks[group]) for group in members]
    resampled, normal = [], []
    for done, ranks in enumerate(_resamples(sample, segments), 1):
        fitted = [
            (conditional_copula(ranks[group], nodes_for(len(group)) // 8, each), p[group])
            for group, each in zip(members, weights, strict=True)
        ]
        resampled.append(independent_sum([copula.at_least(part) for copula, part in fitted]))
        normal.append([by_normal(part, copula.loadings) for copula, part in fitted])
        if advance:
            advance(done, RESAMPLES)
    # No resample has a row that the sample lacks. But a share z²/k of all residuals may be unlike
    # those seen, and an event that was counted 0 times may have a probability of z²/n.
    unseen, counted = normal_quantile(confidence) ** 2, modelled_rows(sample.n) / sample.n
    # The weights are not resampled, and clusters make them less sure by this factor.
    doubt = 1 if segments is None else blocks_of(sample, segments).cluster ** 0.5
    own, stronger, highest = [], [], []
    for group, each, normals in zip(members, weights, zip(*normal, strict=True), strict=True):
        own.append(copula_of(sample, group).at_least(p[group]))
        more = np.minimum(each + _STRONGER * doubt, 1)
        copula = conditional_copula(sample.ranks[group], nodes_for(len(group)), more)
        stronger.append(copula.at_least(p[group]))
        by_factor = np.quantile(normals, (1 + confidence) / 2, axis=0)
        most = rueger_bounds(p[group])[1]
        by_count = np.minimum(unseen / sample.n, most) * (np.sort(p[group])[::-1] >= counted)
        by_factor = np.minimum(by_factor, unseen / fitted_rows(sample.n) * most)
        highest.append(np.max([own[-1], by_factor, by_count], axis=0))
    pairs = np.concatenate([each[~np.eye(len(each), dtype=bool)] for each in weights])
    shrunk = pairs.sum() / max(len(pairs), 1) / conditional.FITTED.most
    deciding = np.sort(p)[::-1].clip(1e-300)  # At least m columns need the m-th lowest level.
    errors = Errors(
        root=np.sqrt(independent_sum(own)),
        deviation=np.sqrt(resampled).std(axis=0, ddof=1),
        independent=np.sqrt(independent_sum(list(p[:, None]))),
        stronger=np.sqrt(independent_sum(stronger)),
        shrunk=np.full(sample.d, shrunk / doubt),
        distance=np.log(counted / deciding).clip(0) / _UNIT_DISTANCE,
    )
    return errors, independent_sum(highest)


def between_groups(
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
