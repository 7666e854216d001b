"""Moments of each column of a matrix that comes in blocks of rows. NaN is left out."""

import numpy as np

from stdfsim.arrays import Floats


class Moments:
    """The mean and its standard error. With `fourth`, also the spread of the squared deviations."""

    def __init__(self, width: int, fourth: bool = False) -> None:
        self.count, self._mean = np.zeros((2, width))
        # The sums of the deviations from the mean, to the powers 2, and perhaps 3 and 4.
        self._sums = np.zeros((3 if fourth else 1, width))

    def add(self, block: Floats) -> None:
        defined = ~np.isnan(block)
        count = defined.sum(axis=0)
        total = block.sum(axis=0, where=defined)
        shift = (total - count * self._mean) / np.maximum(self.count + count, 1)
        # The sums so far move to the new mean, by the binomial theorem. Deviations, unlike raw
        # powers, lose no digits when the spread is small beside the mean.
        sums, moved = self._sums, self.count * shift**2
        if len(sums) > 1:
            sums[2] += shift * (shift * (6 * sums[0] + moved) - 4 * sums[1])
            sums[1] -= shift * (3 * sums[0] + moved)
        sums[0] += moved
        self._mean += shift
        self.count += count
        power = deviations = np.where(defined, block - self._mean, 0)
        for running in sums:
            power = power * deviations
            running += power.sum(axis=0)

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def standard_error(self) -> Floats:
        return np.sqrt(self.variance / np.maximum(self.count - 1, 1))

    @property
    def variance(self) -> Floats:
        """The mean squared deviation, of two values or more."""
        return self._sums[0] / np.where(self.count > 1, self.count, np.nan)

    @property
    def standard_error_of_squares(self) -> Floats:
        """Of the squared deviations, as if they were independent."""
        spread = self._sums[2] / np.maximum(self.count, 1) - self.variance**2
        return np.sqrt(np.maximum(spread, 0) / np.maximum(self.count - 1, 1))
