"""Two columns at levels whose own exceedance probabilities are estimates, and isolines."""

import numpy as np
from scipy.special import expit

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.conditional import conditional_fit, laplace
from stdfsim.inference.joint.pair import joint_tail

# Twice Silverman's bandwidth for a logistic kernel: finding a mode needs more smoothing.
_BANDWIDTH = 1.2
_SMOOTHING = 0.075  # of the length of an isoline
_HALVINGS = 50
_MOST_UNEQUAL = 100  # the ratio of the two probabilities where an isoline of "at least one" ends


def both_interval(
    pair: Sample, p: Floats, p_ends: Floats, confidence: float, segments: Ints | None
) -> Floats:
    """The ends for P(both), as (2, points), where p (points, 2) is itself known only to `p_ends`.

    The two margins are taken to err together, and their error to be independent of that of the
    dependence. The errors add on the log scale.
    """
    tail = joint_tail(pair)
    value, lower, upper = tail.interval(p, confidence, segments)
    low, high = (tail.probability(end) for end in p_ends)
    highest = tail.interval(p_ends[1], confidence, segments)[2]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        down = np.hypot(np.log(value / lower), np.log(value / low))
        up = np.hypot(np.log(upper / value), np.log(high / value))
        # An estimate of 0 has no log scale, and leaves NaN here.
        return np.array([np.fmax(value * np.exp(-down), 0), np.fmin(value * np.exp(up), highest)])


def isoline(pair: Sample, probability: float, points: int, event: str = "all") -> Floats:
    """The pairs (p₁, p₂) at which "all" or "at_least_one" has this probability, as (points, 2).

    It starts where p₁ is nearest to that probability, and ends where p₂ is.
    """
    steps = np.linspace(-1, 1, points)
    # Closer together near p₁ = p₂, where the curve of a dependent pair turns its corner.
    steps = steps * (0.3 + 0.7 * abs(steps))
    rays = np.minimum(1, np.column_stack([1 - steps, 1 + steps]))

    def at(distance: Floats) -> Floats:
        if event == "all":
            return np.exp(-distance[:, None] * rays)
        return np.exp(-distance[:, None]) * _MOST_UNEQUAL ** (rays - 1)

    near, far = np.zeros(points), np.full(points, -np.log(probability / (1 + (event != "all"))))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        both = joint_tail(pair).probability(at(middle))
        short = (both if event == "all" else at(middle).sum(axis=1) - both) > probability
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    return at(far)


def most_likely(density: Floats) -> int:
    """The place of the mode along an isoline, whose steps would otherwise decide it."""
    places = np.linspace(0, 1, len(density))
    weights = np.exp(-(((places[:, None] - places) / _SMOOTHING) ** 2) / 2)
    return int(np.argmax(weights @ density / weights.sum(axis=1) * (density > 0)))


def copula_density(pair: Sample, p: Floats) -> Floats:
    """The joint density of the two exceedance probabilities at p (points, 2), in the upper tail.

    P(both) is too rough to differentiate twice. So this is the density of the conditional extremes
    model with smoothed residuals, given each column in turn, weighted as in `conditional_copula`.
    """
    p = np.clip(p, 1e-300, 1 - 1e-12)
    values, density = laplace(p).T, np.zeros(len(p))
    for j, i in (0, 1), (1, 0):
        fit = conditional_fit(pair.ranks, j)
        y, residuals = np.maximum(values[j], fit.y[-1]), fit.residuals[:, i]
        scale = y ** fit.b[i]
        width = max(_BANDWIDTH * residuals.std() * len(residuals) ** -0.2, 0.01)
        distances = (((values[i] - fit.a[i] * y) / scale)[:, None] - residuals) / width
        # The logistic kernel has the tails of a Laplace margin.
        kernel = (expit(distances) * expit(-distances)).mean(axis=1) / (width * scale)
        density += expit(values[j] - values[i]) * kernel / np.minimum(p[:, i], 1 - p[:, i])
    return density
