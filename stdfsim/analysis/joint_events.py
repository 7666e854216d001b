"""From the chances of single columns to those of at least one, and of both."""

import numpy as np

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.probability import Chance, chance_of
from stdfsim.arrays import Floats, Mask
from stdfsim.inference.interval import interval_of
from stdfsim.inference.joint.levels import both_interval
from stdfsim.inference.joint.pair import joint_tail


def at_the_levels(
    answer: Answer, columns: list[int], margins: list[Chance], either: Mask, both: Mask
) -> tuple[Chance, Chance]:
    """By the joint probability of two columns. The masks mark the rows that saw each event."""
    pair, p = answer.sample_of(columns), np.array([[m.probability for m in margins]])
    tail, ends_any, ends_both = joint_tail(pair), None, None
    p_both = tail.probability(p).item()
    if answer.level:
        p_ends = _ends(margins)
        ends_both = both_interval(pair, p, p_ends[:, None], answer.level, answer.segments)[:, 0]
        unions = p_ends.sum(axis=1) - tail.probability(p_ends)
        _, lower, upper = tail.interval(p, answer.level, answer.segments)
        ends_any = _widened(p.sum() - p_both, unions, p.sum() - np.hstack([upper, lower]))
    p_any = np.clip(p.sum() - p_both, p.max(), 1)
    return chance_of(p_any, either, ends_any), chance_of(p_both, both, ends_both)


def by_limit(
    answer: Answer, columns: list[int], margins: list[Chance], either: Mask, both: Mask | None
) -> tuple[Chance, Chance | None]:
    """P(at least one) = L(p), and for two columns P(both) = p₁ + p₂ − L(p)."""
    sample, p = answer.sample_of(columns), np.array([m.probability for m in margins])
    points = np.vstack([p, *(_ends(margins) if answer.level else ())])
    totals = points.sum(axis=1)
    x = points / np.where(totals > 0, totals, 1)[:, None]
    x[totals == 0] = 1 / len(p)
    unions = _union(totals * answer.headline.evaluate(sample, x)[0], points)
    ends_any = ends_both = None
    p_both = np.clip(totals - unions, points.prod(axis=1), points.min(axis=1))
    if answer.level:
        _, *stdf = interval_of(answer.headline, sample, x[:1], answer.level, answer.segments)
        by_stdf = _union(totals[0] * np.ravel(stdf), points[[0, 0]])
        ends_any = _widened(unions[0], unions[1:], by_stdf)
        shared = np.clip(totals[0] - by_stdf[::-1], p.prod(), p.min())
        ends_both = np.minimum(_widened(p_both[0], p_both[1:], shared), points[2].min())
    at_least_one = chance_of(unions[0], either, ends_any)
    return at_least_one, None if both is None else chance_of(p_both[0], both, ends_both)


def _union(stdf: Floats, p: Floats) -> Floats:
    """L(p), kept between its values under complete dependence and under independence.

    The second bound moves a small probability only by a term of second order, but keeps a large
    one under 1 and P(both) above 0.
    """
    with np.errstate(divide="ignore"):
        independent = -np.expm1(np.log1p(-p).sum(axis=1))
    return np.maximum(np.minimum(stdf, independent), p.max(axis=1))


def _ends(margins: list[Chance]) -> Floats:
    return np.array([[m.lower for m in margins], [m.upper for m in margins]], dtype=np.float64)


def _widened(value: float, by_margins: Floats, by_dependence: Floats) -> Floats:
    """The ends that two independent errors give together, on the log scale."""
    if value == 0:
        return by_margins
    with np.errstate(divide="ignore", over="ignore"):
        errors = np.hypot(np.log(by_margins / value), np.log(by_dependence / value))
        return np.minimum(value * np.exp([-1, 1] * errors), 1)
