"""Values that release 2 gave, which a change of any constant in these methods would move."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim

REFERENCE = Path(__file__).parents[1] / "reference"
X = [[0.5, 0.5], [0.2, 1.1]]


def read(name):
    return np.loadtxt(REFERENCE / f"{name}.csv", delimiter=",", skiprows=1)


def series(memory):
    """Extremes that last: each row is the larger of a new one and the fading one before it."""
    rows = read("bpii3")
    for i in range(1, len(rows)):
        rows[i] = np.maximum(rows[i], memory * rows[i - 1])
    return rows


def with_gaps():
    """The first is too short to end a segment, and the others leave one of ten rows."""
    rows = series(0.5)
    rows[300:325] = rows[603:635] = rows[645:677] = np.nan
    return rows


def interval(data, x=X, **options):
    return stdfsim.confidence_interval(data, x, "empirical", k=min(40, len(data)), **options)


CASES = {
    "peng": lambda: [stdfsim.estimate(read(n), X, "peng") for n in ("student2", "bpii3")],
    "peng on a grid": lambda: stdfsim.estimate(
        read("student2"), [[t, 1 - t] for t in np.linspace(0.02, 0.98, 193)], "peng", clip=False
    ).sum(),
    "peng in three columns": lambda: stdfsim.estimate(read("logistic3d"), [1, 2, 3], "peng"),
    "interval": lambda: interval(read("student2")),
    "interval on few rows": lambda: interval(read("bpii3")[:100], level=0.5),
    "interval in three columns": lambda: interval(read("logistic3d"), [1, 2, 3], level=0.8),
    "serial": lambda: interval(with_gaps(), series=True),
    "serial with long clusters": lambda: interval(series(0.9), series=True, level=0.5),
    "interval at the centre of three": lambda: interval(read("logistic3d"), [1, 1, 1]),
    "interval on an axis": lambda: interval(read("bpii3"), [0, 1]),
    "interval at the fewest rows": lambda: interval(read("bpii3")[:30], level=0.5),
    "interval in many columns": lambda: [
        interval(read("bpii3")[: 40 * d, 0].reshape(-1, d), [1] * d, level=0.1) for d in (12, 14)
    ],
    "serial on independent rows": lambda: interval(read("student2"), series=True),
    "serial with one long cluster": lambda: interval(series(0.999)[:100], series=True, level=0.1),
}
RELEASED = {
    "peng": [0.7494081319, 1.13833476, 0.7669326654, 1.149462509],
    "peng on a grid": [161.7981995],
    "peng in three columns": [3.946441049],
    "interval": [0.7215598373, 1.1, 0.8580913538, 1.226290589],
    "interval on few rows": [0.725, 1.111161346, 0.8480575121, 1.201518654],
    "interval in three columns": [3.75, 4.639160742],
    "serial": [0.5778693342, 1.1, 0.7708667951, 1.240306805],
    "serial with long clusters": [0.5379247481, 1.1, 0.7349390599, 1.289256339],
    "interval at the centre of three": [1.639917271, 2.22434421],
    "interval on an axis": [1.0, 1.0],
    "interval at the fewest rows": [0.6814099962, 1.1, 0.8652566705, 1.3],
    "interval in many columns": [1.0, 9.429678322, 1.0, 14.0],
    "serial on independent rows": [0.712673264, 1.1, 0.8669779271, 1.229422431],
    "serial with one long cluster": [0.5343146073, 1.1, 0.6592853927, 1.234322654],
}


@pytest.mark.parametrize("case", CASES)
def test_as_released(case):
    assert_allclose(np.ravel(CASES[case]()), RELEASED[case], rtol=1e-8)
