"""The empirical estimator."""

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS
from stdfsim.estimators.linear import AtEachK


@ESTIMATORS.register
class Empirical(AtEachK):
    """L̂_k: the rows among the ⌊k·x_j⌋ largest of some column j, over k."""

    name = "empirical"

    def _terms(self, sample: Sample, x: Floats) -> tuple[Floats, Floats]:
        return np.ones((1, 1)), np.ones((1, 1))
