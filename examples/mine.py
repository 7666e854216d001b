from numpy.typing import NDArray

import stdfsim


def shrunk(data: NDArray, x: NDArray, weight: float) -> NDArray:
    """ring_agg, pulled toward the empirical estimator at k = n/10."""
    corrected = stdfsim.estimate(data, x, "ring_agg")
    empirical = stdfsim.estimate(data, x, "empirical", k=len(data) // 10)
    return weight * corrected + (1 - weight) * empirical
