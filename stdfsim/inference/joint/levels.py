"""Two columns at levels whose own exceedance probabilities are estimates, and isolines."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.pair import joint_tail

_HALVINGS = 50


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


def rarities_at(pair: Sample, probability: float, points: int) -> Floats:
    """Pairs of rarities that are passed together with this probability, from (it, 1) to (1, it)."""
    steps = np.linspace(-1, 1, points)
    # Closer together near equal rarities, where the curve of a dependent pair turns its corner.
    steps = steps * (0.3 + 0.7 * abs(steps))
    rays = np.minimum(1, np.column_stack([1 - steps, 1 + steps]))
    near, far = np.zeros(points), np.full(points, -np.log(probability))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        short = joint_tail(pair).probability(np.exp(-middle[:, None] * rays)) > probability
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    return np.exp(-far[:, None] * rays)
