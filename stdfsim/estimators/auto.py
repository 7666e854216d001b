"""`auto`, our own estimator: the hazard rate along each ray, extrapolated to the time 0."""

import numpy as np

from stdfsim.arrays import Floats, pickands_grid
from stdfsim.estimators.base import ESTIMATORS, Estimator, clipped
from stdfsim.estimators.hazard import cumulative_hazard
from stdfsim.estimators.pickands import from_pickands, nearest_pickands
from stdfsim.estimators.sample import Sample


@ESTIMATORS.register
class Auto(Estimator):
    """Our own: the hazard rate along each ray, extrapolated into the tail. No settings."""

    name = "auto"

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        if sample.d > 2:
            return _along_rays(sample, x)[None]
        pickands = sample.shared(
            self, lambda: nearest_pickands(_along_rays(sample, pickands_grid(30)))
        )
        return from_pickands(pickands, x)[None]


def _along_rays(sample: Sample, x: Floats) -> Floats:
    values, inner = x.sum(axis=1), np.count_nonzero(x, axis=1) > 1
    sizes = x[inner].max(axis=1)
    reach = min(0.8 * (1000 / sample.n) ** 0.2, 1.0)
    hazard = cumulative_hazard(sample, x[inner] / sizes[:, None], reach * np.arange(1, 9) / 8)
    rates = np.diff(hazard, prepend=0) * (8 / reach)
    values[inner] = sizes * (rates @ (4 - 6 * (np.arange(8) + 0.5) / 8)) / 8
    return clipped(values, x)
