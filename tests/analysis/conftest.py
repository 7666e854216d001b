import numpy as np
import pandas as pd
import pytest

import stdfsim


@pytest.fixture(scope="session")
def data():
    """Three dependent columns on Gumbel margins, with χ = 2 − √2 for each pair."""
    return stdfsim.make_model("logistic", s=0.5, d=3).sample(1000, np.random.default_rng(1))


@pytest.fixture
def fit():
    """The fit of an array, with the columns a, b, c, and by day if `dated`."""

    def run(values, names="abcdefghijklmnop", dated=False, **options):
        days = pd.date_range("2001-01-01", periods=len(values)) if dated else None
        frame = pd.DataFrame(values, days, list(names[: values.shape[1]]))
        return stdfsim.fit(frame, **options)

    return run
