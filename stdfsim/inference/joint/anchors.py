"""The rarest levels that a given number of rows jointly exceed, from which to extrapolate."""

from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats, Mask, pickands_grid
from stdfsim.counting.corners import corners
from stdfsim.counting.sample import Sample
from stdfsim.estimators.auto import Auto

_GRID = pickands_grid(60)  # holds every corner of `auto`'s Pickands function
_POINTS_AT_ONCE = 1_000


class Routes(NamedTuple):
    """Four values of log P(both) at each point, each of which rises with p₁ and with p₂."""

    scaled: Floats  # from the anchor s·p: right in the limit if the extremes are dependent
    rarer_scaled: Floats  # the same from an anchor with a third as many rows
    powered: Floats  # from the anchor p^(1/s): right under independence, or if inverted max-stable
    max_stable: Floats  # by `auto`'s L
    anchor: Floats  # log P(both) at an anchor
    log_rarer: Floats
    log_commoner: Floats

    @property
    def counted(self) -> Mask:
        """Where as many rows as at an anchor are past both levels, or more."""
        return self.scaled >= self.anchor - 1e-12


class Anchors:
    """The staircase of pairs (p₁, p₂) at which `rows` rows are first past both levels."""

    def __init__(self, sample: Sample, rows: int) -> None:
        self._log_share = np.log(rows / sample.n)
        self._corners = np.log(corners(sample.ranks[1], rows) / sample.n)
        self._log_third = np.log(rows // 3 / sample.n)
        self._rarer_corners = np.log(corners(sample.ranks[1], rows // 3) / sample.n)
        self._deficit = np.maximum(1 - Auto().evaluate(sample, _GRID)[0], 0)

    def routes(self, p: Floats) -> Routes:
        """At p of shape (points, 2), strictly between 0 and 1."""
        logs = np.log(p)
        chunks = np.split(logs, range(_POINTS_AT_ONCE, len(p), _POINTS_AT_ONCE))
        shift, rarer_shift, root = np.hstack([self._steps(chunk) for chunk in chunks])
        return Routes(
            scaled=self._log_share - shift,
            rarer_scaled=self._log_third - rarer_shift,
            powered=self._log_share / np.maximum(root, 1e-300),
            max_stable=self.max_stable(p),
            anchor=np.full(len(p), self._log_share),
            log_rarer=logs.min(axis=1),
            log_commoner=logs.max(axis=1),
        )

    def max_stable(self, p: Floats) -> Floats:
        """log P(both), written so that no digits cancel however small or unequal p is."""
        scores = -np.log1p(-p)
        total, t = scores.sum(axis=1), _GRID[:, 1]
        weight = scores.min(axis=1) / total
        deficit = np.where(
            scores[:, 1] < scores[:, 0],
            np.interp(weight, t, self._deficit),
            np.interp(weight, t, self._deficit[::-1]),
        )
        with np.errstate(divide="ignore"):
            excess = np.log(np.expm1(total * deficit)) - total
        return np.logaddexp(np.log(p).sum(axis=1), excess)

    def _steps(self, logs: Floats) -> Floats:
        """log s for the two scaled routes, and 1/s for the powered one."""
        x, y = logs.T[:, :, None]
        shifts = [
            np.maximum(first - x, second - y).min(axis=1)
            for first, second in (self._corners, self._rarer_corners)
        ]
        first, second = self._corners
        return np.array([*shifts, np.minimum(first / x, second / y).max(axis=1)])
