"""`function:` in a config."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stdfsim import InputError
from stdfsim.study.config.loading import load_study
from stdfsim.study.runner.replicates import Computer
from stdfsim.study.runner.tasks import Task
from stdfsim.study.store.parts import Part

CODE = """
import numpy as np

def by_k(data, x, k, factor):
    return factor * np.outer(k, x[:, 0])

def constant(data, x):
    return np.ones(len(x))

class Twins:
    def __init__(self, d):
        self.d = d

    def sample(self, n, rng):
        return rng.random((n, 1)).repeat(self.d, axis=1)

    def stdf(self, x):
        return x.max(axis=1)

class Flat(Twins):
    def sample(self, n, rng):
        return rng.random(n)
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    (tmp_path / "broken.py").write_text("\n\n1 / 0\n")

    def load(model="cauchy", estimator="ring_agg"):
        (tmp_path / "s.yaml").write_text(f"n: 30\nN: 1\nmodel: {model}\nestimators: {estimator}")
        return load_study(tmp_path / "s.yaml")

    return load


@pytest.mark.slow
def test_the_worked_example_reaches_summary_and_report(cli, tmp_path):
    shutil.copytree(Path(__file__).parents[3] / "examples", tmp_path / "examples")
    cli("run", "examples/shrunk.yaml", "--replicates", 5, "--jobs", 1)
    table = pd.read_parquet(tmp_path / "results/shrunk/point").set_index("replicate")
    ring, shrunk = (table[table.estimator == name].estimate for name in ("ring_agg", "shrunk"))
    expected = (ring + table[table.k == 100].estimate) / 2
    np.testing.assert_allclose(shrunk.sort_index(), expected.sort_index(), rtol=1e-12)

    (tmp_path / "examples/mine.py").write_text("open('imported', 'w')")
    assert "shrunk" in cli("summary", "results/shrunk", "--format", "csv").stdout
    cli("report")
    assert "mine.py:shrunk" in (tmp_path / "results/report/index.html").read_text()
    assert not (tmp_path / "imported").exists()


def test_a_worker_needs_no_copy_of_the_file(load, tmp_path):
    study = load(
        '{function: "mine.py:Twins", d: 3}', "{function: mine.py:by_k, k: [2, 6], factor: 1/2}"
    )
    pickled = pickle.dumps(study)
    (tmp_path / "mine.py").unlink()
    result = Computer(pickle.loads(pickled)).compute(Task(0, range(1), {"point": ("by_k",)}))
    rows = Part(tmp_path, result.parts["point"]).read().to_pydict()
    assert rows["k"] == [2, 6]
    assert rows["estimate"] == pytest.approx([1 / 3, 1])
    assert rows["truth"] == pytest.approx([1 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("key", "entry", "said"),
    [
        ("estimator", "mine.py", "should be file.py:name"),
        ("estimator", "nowhere.py:f", "cannot read"),
        ("estimator", "no_such_package.module:f", "No module named 'no_such_package'"),
        ("estimator", "broken.py:f", "cannot load broken.py, line 3: ZeroDivisionError"),
        ("estimator", "mine.py:constnt", "did you mean 'constant'?"),
        ("estimator", "mine.py:constant, weight: 1", "cannot be called as constant(data, x, weig"),
        ("model", "mine.py:Flat, d: 2", "returned shape (101,), but should return shape (n, d)"),
        ("model", "builtins:dict", "it has no sample"),
    ],
)
def test_a_mistake_is_named(key, entry, said, load):
    with pytest.raises(InputError, match=r"s\.yaml, line [34]") as caught:
        load(**{key: f"{{function: {entry}}}"})
    assert said in str(caught.value)
