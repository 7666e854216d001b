"""Signs that a generalised Pareto distribution does not fit a column's tail."""

from collections.abc import Iterator

import numpy as np

from stdfsim.inference.margins.bayes import Peaks
from stdfsim.inference.margins.column import Column


def misfits(column: Column, tops: list[int]) -> Iterator[str]:
    theta, rate, _ = Peaks.of(column, tops[len(tops) // 2]).draws
    if np.quantile(theta / rate, 0.95) < -0.5:
        yield "seems to have a hard upper bound, so levels beyond the record rest on the prior"
