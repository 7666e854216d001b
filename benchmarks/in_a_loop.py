"""Prints the seconds of one `stdfsim.estimate` at n = 1000. It runs under any revision."""

import sys
import time
import warnings

import numpy as np

import stdfsim

model, rng = stdfsim.make_model("student", nu=2), np.random.default_rng(0)
samples = [model.sample(1000, rng) for _ in range(int(sys.argv[1]))]
with warnings.catch_warnings(record=True):
    for _ in range(2):  # The first pass loads the kernels.
        started = time.perf_counter()
        for sample in samples:
            stdfsim.estimate(sample, [1, 1])
print((time.perf_counter() - started) / len(samples))
