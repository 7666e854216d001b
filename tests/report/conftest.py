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
