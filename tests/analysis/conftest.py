import numpy as np
import pytest

import stdfsim
from stdfsim.analysis.answer import analyse
from stdfsim.analysis.request import build_estimators, parse_points
from stdfsim.data.tables.reader import read_table


@pytest.fixture(scope="session")
def data():
    """Three dependent columns, with χ = 2 − √2 for each pair."""
    return stdfsim.make_model("logistic", s=0.5, d=3).sample(1000, np.random.default_rng(1))


@pytest.fixture
def answer(tmp_path):
    """The analysis of an array, by way of a file."""

    def run(values, names="abc", *, estimator=("ring_agg",), k=None, at=(), level=None, lower=()):
        path = tmp_path / "data.csv"
        header = ",".join(names[: values.shape[1]])
        np.savetxt(path, values, delimiter=",", header=header, comments="", encoding="utf-8")
        table = read_table(path, lower=lower)
        points = parse_points(at, table.columns)
        return analyse(table, build_estimators(estimator, k, ()), points, level)

    return run
