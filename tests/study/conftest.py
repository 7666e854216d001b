import pytest

import stdfsim

ODD = "a/b <i>$x_1$ & 50%"
OWN = f"""
name: own
description: <script>alert(1)</script>
models: [{{name: student, nu: 2, label: "{ODD}"}}, {{name: logistic, s: 0.5, label: "=1+1"}}]
n: [100, 400]
replicates: 40
estimators:
  - {{name: empirical, k: [10, 30, 60]}}
  - {{name: ring_agg, label: "_$\\\\nonsense{{$"}}
metrics: [point, l1]
"""


@pytest.fixture(scope="session")
def own(tmp_path_factory):
    """The folder of a user's study with awkward labels."""
    folder = tmp_path_factory.mktemp("own")
    (folder / "own.yaml").write_text(OWN)
    return stdfsim.run(folder / "own.yaml", folder / "results", jobs=1)[0]


CODE = """
def constant(data, x, weight):
    return weight * x.max(axis=1) + (1 - weight) * x.sum(axis=1)

def lucky(data, x):
    if data[0, 0] < sorted(data[:, 0])[-6]:
        raise ValueError("a hard sample")
    return (x**2).sum(axis=1) ** 0.5
"""
MIXED = """
name: mixed
models: [{name: logistic, s: 0.5}, {name: logistic, s: 0.7}]
n: 60
replicates: 40
estimators:
  - {function: "mine.py:lucky"}
  - {name: empirical, k: [6, 12]}
  - {name: ring_aggc, a: 0.4, label: ring_aggc(a=0.4)}
  - {name: ring_aggc, a: 0.41, label: ring_aggc(a=0.41)}
  - {name: ring_agg}
  - {function: "mine.py:constant", weight: 1}
metrics: [l1, {name: coverage, level: 0.8}]
"""


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """A study in which `lucky` is exact on the first model, but fails in most replicates."""
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "mine.py").write_text(CODE)
    (folder / "mixed.yaml").write_text(MIXED)
    with pytest.raises(stdfsim.RunError, match="a hard sample"):
        stdfsim.run(folder / "mixed.yaml", folder / "results", jobs=1)
    return folder / "results/mixed"
