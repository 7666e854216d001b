"""From the network's outputs to a Pickands function and its intervals."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.pickands import from_pickands
from stdfsim.estimators.neural.features import CAPACITY, GRID, RAYS, features
from stdfsim.estimators.neural.network import LEVELS, forward

_T = np.concatenate([[0], GRID[:, 1], [1]])


def _normal_score(confidence: float) -> float:
    return -NormalDist().inv_cdf((1 - confidence) / 2)


_SCORES = np.array([0, *map(_normal_score, LEVELS)])


class Posterior(NamedTuple):
    deficits: Floats  # the medians on the grid, as shares of their capacity, not clipped
    margins: Floats  # (below or above, rays, levels)
    pickands: Floats

    def estimate(self, x: Floats) -> Floats:
        return from_pickands(self.pickands, x)

    def interval(self, x: Floats, confidence: float) -> tuple[Floats, Floats]:
        """The ends of the credible interval at each point. It holds the estimate."""
        below, above = (
            np.interp(_T[1:-1], _T[1:-1][RAYS], m) for m in self._margins_at(confidence)
        )
        least, most = np.clip([self.deficits - below, self.deficits + above], 0, 1)
        small, large = x.min(axis=1), x.max(axis=1)
        t = np.divide(x[:, 1], small + large, out=np.zeros(len(x)), where=large > 0)
        least, most = (np.interp(t, _T[1:-1], share) * small for share in (least, most))
        # Between the grid and an axis we know only that the deficit grows with either coordinate.
        past_the_grid = np.maximum(large / np.maximum(len(GRID) * small, 1e-300), 1)
        lower = np.maximum(small + large - most * past_the_grid, large)
        estimate = self.estimate(x)
        return np.minimum(lower, estimate), np.maximum(small + large - least, estimate)

    def _margins_at(self, confidence: float) -> Floats:
        """Linear in the normal score between the learnt levels, and past the last."""
        score = _normal_score(confidence)
        if score >= _SCORES[-1]:
            return self.margins[..., -1] * score / _SCORES[-1]
        return self.margins @ [np.interp(score, _SCORES, row) for row in np.eye(len(_SCORES))[1:]]


def posterior(weights: Mapping[str, np.ndarray], curves: Floats, rows: Floats) -> Posterior:
    """The mean of the answers for the sample and its mirror image, so the columns are alike."""
    inputs = features(np.array([curves, curves[::-1]]), np.array([rows, rows]))
    # As two vectors, since a product of matrices would first copy the weights.
    deficits, margins = forward(weights, inputs[:, None])
    deficits = (deficits[0].astype(np.float64) + deficits[1, ::-1]) / 2
    margins = (margins[0].astype(np.float64) + margins[1, :, ::-1]) / 2
    values = np.ones(len(_T))
    values[1:-1] -= CAPACITY * np.minimum(np.maximum(deficits, 0), 1)
    return Posterior(deficits, margins, _convex_minorant(values))


def _convex_minorant(values: Floats) -> Floats:
    """The lower hull. The answers are so near convex that least squares would gain nothing."""
    heights, hull = values.tolist(), [0]
    for i in range(1, len(heights)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (heights[b] - heights[a]) * (i - a) < (heights[i] - heights[a]) * (b - a):
                break
            hull.pop()
        hull.append(i)
    return np.interp(_T, _T[hull], values[hull])
