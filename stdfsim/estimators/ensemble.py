"""`ensemble`: the mean of three estimators that go wrong on different distributions."""

from collections.abc import Iterator

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators.auto import Auto
from stdfsim.estimators.base import ESTIMATORS, Estimator, clipped
from stdfsim.estimators.neural import Neural
from stdfsim.estimators.ring import RingAggregate

# The version is fixed, so that new weights leave stored studies as they are.
NEURAL = Neural(version=1)
_MEMBERS = RingAggregate.model_validate({}), Auto(), NEURAL


@ESTIMATORS.register
class Ensemble(Estimator):
    """Our recommendation: the mean of ring_agg, auto and, where it applies, neural."""

    name, interval_kind = "ensemble", "combined"

    def members(self, sample: Sample) -> list[Estimator]:
        """Those that serve a sample of this shape. `inference` joins their intervals."""
        return [each for each in _MEMBERS if not any(each.problems(sample.n, sample.d))]

    def diagnostics(self, sample: Sample) -> Iterator[str]:
        for member in self.members(sample):
            yield from member.diagnostics(sample)

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self.mean([member.evaluate(sample, x) for member in self.members(sample)], x)

    @staticmethod
    def mean(estimates: list[Floats], x: Floats) -> Floats:
        return clipped(np.mean(estimates, axis=0), x)
