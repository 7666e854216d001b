"""Users' code of the stored study of format 2, whose digest every release must find the same."""

import numpy as np

SPREAD = 0.125


def noisy(data, x, rng, level, weight):
    estimate = x.sum(axis=1) * (weight + SPREAD * rng.random())
    return {"estimate": estimate, "lower": estimate - level / 4, "upper": np.sum(x, axis=1)}
