"""The baseline of `estimate` on many columns: its figures for a CSV file, each pair ranked anew."""

import json
import sys
from itertools import combinations

import numpy as np

from stdfsim.counting.sample import Sample
from stdfsim.data.api import read
from stdfsim.estimators import ESTIMATORS
from stdfsim.inference.interval import interval

data = np.ascontiguousarray(read(sys.argv[1]))
whole, ring_agg = Sample(data), ESTIMATORS.build("ring_agg")
x = np.array([[1 / whole.d], [1]]) * np.ones(whole.d)
values = [estimator.evaluate(whole, x) for estimator in (ring_agg, ESTIMATORS.build("auto"))]
interval(whole, x, np.vstack(values), 0.95)
chi = np.eye(whole.d)
for i, j in combinations(range(whole.d), 2):
    chi[i, j] = chi[j, i] = 2 - ring_agg.evaluate(Sample(data[:, [i, j]]), np.ones((1, 2))).item()
print(json.dumps(chi.tolist()))
