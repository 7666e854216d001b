import numpy as np
import pandas as pd
import pytest

from stdfsim.data.api import read
from stdfsim.models import make_model


@pytest.fixture
def load(tmp_path, recwarn):
    """`stdfsim.read` of a file of these columns, with noise for a and b unless they are given."""

    def run(columns, **options):
        frame = pd.DataFrame(columns)
        for name, noise in zip(
            "ab", np.random.default_rng(0).normal(size=(2, len(frame))), strict=True
        ):
            frame[name] = frame.get(name, noise)
        frame.to_csv(tmp_path / "data.csv", index=False)
        return read(tmp_path / "data.csv", **options)

    return run


@pytest.fixture
def pair():
    """Rows of a logistic pair with χ = 0.59, on Gumbel margins with location 5."""
    model = make_model("logistic", s=0.5)
    return lambda n: (5 + model.sample(n, np.random.default_rng(n))).round(3).T


@pytest.fixture
def files(tmp_path, recwarn):
    """`stdfsim.read` of one file for each table."""

    def run(*tables, **options):
        paths = [tmp_path / f"{name}.csv" for name in "pqrs"[: len(tables)]]
        for path, table in zip(paths, tables, strict=True):
            pd.DataFrame(table).to_csv(path, index=False)
        return read(paths, **options)

    return run
