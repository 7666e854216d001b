"""A replicate that raises is stored with its error, and can be replayed."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest

import stdfsim

CODE = """
import numpy as np

def fussy(data, x):
    if data[0, 0] > 0.7:
        raise ValueError(f"too large: {float(data[0, 0])!r}")
    data[:] = x[:] = 0
    return np.ones(len(x))

def wrong_shape(data, x):
    return np.ones((3, 3))

class Moody:
    def sample(self, n, rng):
        if rng.random() < 0.2:
            raise ArithmeticError("no sample today")
        return rng.random((n, 2))

    def stdf(self, x):
        return x.sum(axis=1)
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)

    def write(estimators, model="{name: student, nu: 2}", replicates=30):
        path = tmp_path / "s.yaml"
        path.write_text(f"model: {model}\nn: 50\nN: {replicates}\nestimators: [{estimators}]")
        return path

    return write


@pytest.mark.slow
def test_a_failure_is_stored_told_and_replayed(cli, config, tmp_path):
    done = cli("run", config('{function: "mine.py:fussy"}, ring_agg'), "--jobs", 1, status=1)
    table = pd.read_parquet(tmp_path / "results/s/point").sort_values("replicate")
    failed = table[table.error.notna()]
    assert 0 < len(failed) < 30
    assert set(failed.estimator) == {"fussy"}
    assert failed.estimate.isna().all()
    assert f"{len(failed)} replicates failed" in done.stderr
    assert "failed" in done.stdout

    command = shlex.split(done.stderr.split("Its sample: stdfsim ")[1].splitlines()[0])
    data = np.loadtxt(io.StringIO(cli(*command).stdout), delimiter=",", skiprows=1)
    assert failed.error.iloc[0] == f"ValueError: too large: {float(data[0, 0])!r} (mine.py, line 6)"

    # The other estimator lost nothing, and saw neither the failures nor the altered arrays.
    (alone,) = stdfsim.run(config("ring_agg"), tmp_path / "alone", jobs=1)
    expected = pd.read_parquet(alone / "point").sort_values("replicate").estimate
    assert table[table.estimator == "ring_agg"].estimate.tolist() == expected.tolist()
    assert expected.iloc[failed.replicate.iloc[0]] == stdfsim.estimate(data, [[0.5, 0.5]])[0]


def test_a_sampler_that_raises(config, tmp_path):
    with pytest.raises(stdfsim.RunError, match="sampling: ArithmeticError: no sample today"):
        stdfsim.run(config("ring_agg", model='{function: "mine.py:Moody"}'), tmp_path, jobs=1)
    table = pd.read_parquet(tmp_path / "s/l1")
    assert sorted(table.replicate) == list(range(30))
    assert 0 < table.error.count() < 30
    assert (table.error.isna() == table.l1_error.notna()).all()


@pytest.mark.slow
def test_a_hopeless_study_stops_early(cli, config, tmp_path):
    path = config('{function: "mine.py:wrong_shape"}', replicates=1_000_000)
    said = cli("run", path, "--jobs", 1, status=1).stderr
    assert "stopped early" in said
    assert "returned shape (3, 3), but should return shape (points,)" in said
    assert len(pd.read_parquet(tmp_path / "results/s/l1")) < 100


PANIC = """
class Panic(BaseException):
    pass

def f(data, x):
    if data[0, 0] > 0.7:
        raise {}("in a library")
    return x.sum(axis=1)
"""


@pytest.mark.parametrize("kind", ["Panic", "GeneratorExit"])
def test_an_error_that_is_no_exception_is_a_failure_too(config, tmp_path, kind):
    study = config('{function: "mine.py:f"}')
    (tmp_path / "mine.py").write_text(PANIC.format(kind))
    with pytest.raises(stdfsim.RunError):
        stdfsim.run(study, tmp_path, jobs=1)
    errors = pd.read_parquet(tmp_path / "s/point").error
    assert 0 < errors.count() < len(errors) == 30
    assert set(errors.dropna()) == {f"RuntimeError: {kind}: in a library (mine.py, line 7)"}

    (tmp_path / "mine.py").write_text(f"{PANIC.format(kind)}\nraise {kind}('on import')")
    with pytest.raises(stdfsim.InputError, match=f"cannot load mine.py, line 10: .*{kind}"):
        stdfsim.run(study, tmp_path / "again", jobs=1)
