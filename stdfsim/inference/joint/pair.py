"""P(both columns are in their top p₁ and p₂), whether or not their extremes stay dependent."""

import numpy as np

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.inference.confidence import check_level, normal_quantile, wilson
from stdfsim.inference.interval import MIN_ROWS
from stdfsim.inference.joint import extrapolation
from stdfsim.inference.joint.anchors import Anchors
from stdfsim.inference.joint.extrapolation import Diagonal
from stdfsim.inference.serial import blocks_of

_ROWS_PER_ROOT = 1.3  # The slope is read from m = 1.3·√n rows.
MANY_ROWS = 100  # With this many past both levels, the estimate is the count at any n.


def joint_tail(sample: Sample) -> "JointTail":
    if sample.d != 2:
        raise InputError(f"a joint probability needs two columns, not {sample.d}")
    if sample.n < MIN_ROWS:
        raise InputError(f"a joint probability needs at least {MIN_ROWS} rows, not {sample.n}")
    return sample.shared("joint", lambda: JointTail(sample))


class JointTail:
    """The count where enough rows are past both levels, and an extrapolation from there on."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        rows = round(_ROWS_PER_ROOT * sample.n**0.5)
        self.anchor_rows = min(rows, MANY_ROWS)
        self.anchors = Anchors(sample, self.anchor_rows)
        # The p₁ = p₂ at which each row is first past both levels.
        self.entries = np.sort(sample.ranks.max(axis=0)) / sample.n
        self.diagonal = self._diagonal(rows)

    def probability(self, p: Floats) -> Floats:
        """At p of shape (points, 2), from 0 to 1."""
        routes = self.anchors.routes(_inside(p))
        value = np.exp(extrapolation.log_probability(routes, self.diagonal))
        value[routes.counted] = [self._count(point) / self._sample.n for point in p[routes.counted]]
        return _possible(value, p)

    def interval(
        self, p: Floats, confidence: float, segments: Ints | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """The estimates and the ends of their intervals. `segments` is as for `interval_of`."""
        check_level(confidence)
        z, value = normal_quantile(confidence), self.probability(p)
        routes = self.anchors.routes(_inside(p))
        with np.errstate(divide="ignore"):
            logs = np.log(value)
        inflation = self._tail_inflation(segments)
        ends = np.exp(
            extrapolation.log_ends(logs, routes, self.diagonal, self.anchor_rows, z, inflation)
        )
        for i in np.flatnonzero(routes.counted):
            rarer = p[i].min()
            trials = self._sample.n * rarer / self._inflation(p[i], segments)
            ends[:, i] = rarer * wilson(value[i] / rarer, trials, z)
        for i in np.flatnonzero(~routes.counted):
            # The few rows that are past both levels still count, all but one of them.
            if (seen := self._count(p[i]) / inflation - 1) > 0:
                rarer = p[i].min()
                trials = self._sample.n * rarer / inflation
                floors = wilson(seen / trials, trials, z)[0], seen / trials
                ends[:, i] = np.maximum(ends[:, i], rarer * np.array(floors))
        lower, upper = _possible(ends, p)
        return value, np.minimum(lower, value), np.maximum(upper, value)

    def eta(self, confidence: float, segments: Ints | None = None) -> tuple[float, float, float]:
        """Ledford and Tawn's η, as the extrapolation has it, and the ends of its interval."""
        check_level(confidence)
        gamma = extrapolation.slope(self.diagonal) * (
            1 - extrapolation.max_stable_weight(self.diagonal)
        )
        error = extrapolation.hill_error(self.diagonal, self._tail_inflation(segments))
        margin = normal_quantile(confidence) * error
        # It spans the intervals about our slope and about Hill's.
        steep = max(gamma, self.diagonal.hill) + margin
        shallow = min(gamma, self.diagonal.hill) - margin
        value, lower, upper = 1 / (1 + np.maximum([gamma, steep, shallow], 0))
        return float(value), float(lower), float(upper)

    def trend(self, segments: Ints | None = None) -> int:
        return int(extrapolation.trend(self.diagonal, self._tail_inflation(segments)))

    def _count(self, p: Floats) -> int:
        first, second = np.floor(self._sample.n * p * (1 + 2e-12)).astype(np.int64)
        return int(np.count_nonzero(self._sample.ranks[1, :first] <= second))

    def _diagonal(self, m: int) -> Diagonal:
        n, logs = self._sample.n, np.log(self.entries[: 3 * m + 1])
        exposure, wider = (k * logs[k] - logs[:k].sum() for k in (m, 3 * m))
        power_slope, anchor_power_slope = (
            np.log(k / n) / logs[k - 1] - 1 for k in (m, self.anchor_rows)
        )
        entry = self.entries[m - 1]
        return Diagonal(
            rows=np.array(m, np.float64),
            hill=m / exposure - 1,
            next_hill=2 * m / (wider - exposure) - 1,
            chi=m / n / entry,
            power_slope=power_slope,
            anchor_power_slope=anchor_power_slope,
            misfit=self.anchors.max_stable(np.full((1, 2), entry))[0] - np.log(m / n),
        )

    def _tail_inflation(self, segments: Ints | None) -> float:
        if segments is None:
            return 1.0
        p, key = np.full(2, self.entries[int(self.diagonal.rows) - 1]), segments.tobytes()
        return self._sample.shared(("tail inflation", key), lambda: self._inflation(p, segments))

    def _inflation(self, p: Floats, segments: Ints | None) -> float:
        """By how much dependence between rows raises the variance of the count at p."""
        if segments is None:
            return 1.0
        blocks = blocks_of(self._sample, segments)
        past = self._sample.ranks <= self._sample.n * p[:, None] + 1e-6
        both = past.all(axis=0)
        # Ranks fix each margin's count. This takes out what they explain of the joint one.
        margins = past - past.mean(axis=1, keepdims=True)
        slopes = np.linalg.lstsq(margins @ margins.T, margins @ both)[0]
        # A few clusters give too low an inflation as often as not, and the margins have more.
        return max(blocks.inflation(both - slopes @ margins), blocks.cluster)


def _inside(p: Floats) -> Floats:
    """At 0 and 1 the bounds of `_possible` meet, so any value will do."""
    return np.clip(p, 1e-300, 1 - 1e-12)


def _possible(value: Floats, p: Floats) -> Floats:
    rarer, commoner = p.min(axis=1), p.max(axis=1)
    return np.clip(value, np.maximum(rarer - (1 - commoner), 0), rarer)
