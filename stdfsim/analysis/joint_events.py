"""From the probabilities of single columns to those of at least one, two, … of them."""

import numpy as np

from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.inference.interval import interval_of
from stdfsim.inference.joint.levels import both_interval
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.output.progress import progress


def of_pair(fitted: FittedRecord, columns: list[int], margins: list[Estimate]) -> list[Estimate]:
    pair, p = fitted.sample_of(columns), np.array([[m.value for m in margins]])
    both = joint_tail(pair).probability(p).item()
    values = {"at_least_one": np.clip(p.sum() - both, p.max(), 1), "all": both}
    if not fitted.confidence:
        return list(map(Estimate.of, values.values()))
    p_ends = _ends(margins)[:, None]
    return [Estimate.of(v, pair_ends(fitted, pair, p, p_ends, e)) for e, v in values.items()]


def pair_ends(fitted: FittedRecord, pair: Sample, p: Floats, p_ends: Floats, event: str) -> Floats:
    """As (2, points), where the margins' p (points, 2) are themselves known only to `p_ends`."""
    assert fitted.confidence
    if event == "all":
        return both_interval(pair, p, p_ends, fitted.confidence, fitted.segments)
    tail = joint_tail(pair)
    value, upper, lower = p.sum(axis=1) - tail.interval(p, fitted.confidence, fitted.segments)
    by_margins = np.array([end.sum(axis=1) - tail.probability(end) for end in p_ends])
    by_dependence = np.array([lower, upper])
    return np.transpose(list(map(_widened, value, by_margins.T, by_dependence.T)))


def of_many(fitted: FittedRecord, columns: list[int], margins: list[Estimate]) -> list[Estimate]:
    p, confidence = np.array([m.value for m in margins]), fitted.confidence
    p_ends = _ends(margins) if confidence else None
    with progress("Joint exceedances") as advance:
        found = at_least(fitted.sample_of(columns), p, confidence, fitted.segments, p_ends, advance)
    return [Estimate.of(value, ends if confidence else None) for value, *ends in found.T]


def by_limit(fitted: FittedRecord, columns: list[int], margins: list[Estimate]) -> list[Estimate]:
    """P(at least one) = L(p), and for two columns P(both) = p₁ + p₂ − L(p)."""
    sample, p = fitted.sample_of(columns), np.array([m.value for m in margins])
    points = np.vstack([p, *(_ends(margins) if fitted.confidence else ())])
    totals = points.sum(axis=1)
    x = points / np.where(totals > 0, totals, 1)[:, None]
    x[totals == 0] = 1 / len(p)
    unions = _union(totals * fitted.headline.evaluate(sample, x)[0], points)
    ends_any = ends_both = None
    p_both = np.clip(totals - unions, points.prod(axis=1), points.min(axis=1))
    if fitted.confidence:
        _, *stdf = interval_of(fitted.headline, sample, x[:1], fitted.confidence, fitted.segments)
        by_stdf = _union(totals[0] * np.ravel(stdf), points[[0, 0]])
        ends_any = _widened(unions[0], unions[1:], by_stdf)
        shared = np.clip(totals[0] - by_stdf[::-1], p.prod(), p.min())
        ends_both = np.minimum(_widened(p_both[0], p_both[1:], shared), points[2].min())
    both = [Estimate.of(p_both[0], ends_both)] * (len(p) == 2)
    return [Estimate.of(unions[0], ends_any), *both]


def _union(stdf: Floats, p: Floats) -> Floats:
    """L(p), kept between its values under complete dependence and under independence.

    The second bound moves a small probability only by a term of second order, but keeps a large
    one under 1 and P(both) above 0.
    """
    with np.errstate(divide="ignore"):
        independent = -np.expm1(np.log1p(-p).sum(axis=1))
    return np.maximum(np.minimum(stdf, independent), p.max(axis=1))


def _ends(margins: list[Estimate]) -> Floats:
    return np.array([[m.lower for m in margins], [m.upper for m in margins]], dtype=np.float64)


def _widened(value: float, by_margins: Floats, by_dependence: Floats) -> Floats:
    """The ends that two independent errors give together, on the log scale."""
    if value == 0:
        return by_margins
    with np.errstate(divide="ignore", over="ignore"):
        errors = np.hypot(np.log(by_margins / value), np.log(by_dependence / value))
        return np.minimum(value * np.exp([-1, 1] * errors), 1)
