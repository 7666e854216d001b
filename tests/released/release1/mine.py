import helpers
import numpy as np


def blended(data, x, weight):
    if data[0, 0] > data[0, 1] > 0:
        raise ValueError("an awkward sample")
    return helpers.blend(x.max(axis=1), x.sum(axis=1), weight)


class Shock:
    def __init__(self, p):
        self.p = p

    def sample(self, n, rng):
        frechet = 1 / rng.standard_exponential((n, 3))
        return np.maximum(self.p * frechet[:, :1], (1 - self.p) * frechet[:, 1:])

    def stdf(self, x):
        return self.p * x.max(axis=1) + (1 - self.p) * x.sum(axis=1)
