"""The leaderboard's mechanisms: each true L against its own sampler, far in the tail."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from ruamel.yaml import YAML

import stdfsim
from stdfsim.arrays import pickands_grid
from stdfsim.study.config.locate import bundled_studies

CONFIG = bundled_studies()["mechanisms"]
CLASSES = runpy.run_path(str(CONFIG.with_suffix(".py")))
MODELS = {
    entry.pop("label"): CLASSES[entry.pop("function").partition(":")[2]](**entry)
    for entry in YAML(typ="safe").load(CONFIG)["models"]
}
POINTS = np.array([[1, 1], [1, 4], [4, 1]])


@pytest.mark.parametrize("label", MODELS)
def test_l_is_a_stable_tail_dependence_function(label):
    stdf, x = MODELS[label].stdf, pickands_grid(30)
    values = stdf(x)
    assert (np.diff(values, 2) > -1e-8).all()
    assert (x.max(axis=1) - 1e-12 <= values).all()
    assert_allclose([values[0], values[-1], values.max()], 1)
    assert_allclose(stdf(7 * x), 7 * values, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("label", MODELS)
def test_the_samples_tend_to_l(label):
    model, rng = MODELS[label], np.random.default_rng(0)
    data = np.vstack([model.sample(500_000, rng) for _ in range(8)])
    ordered = np.sort(data.T)[:, ::-1]
    far, near = (
        np.array([np.sum((data > ordered[[0, 1], k * x]).all(axis=1)) / k for x in POINTS])
        for k in (1500, 40_000)
    )
    truth = POINTS.sum(axis=1) - model.stdf(POINTS.astype(float))
    if truth.any():
        assert_allclose(far, truth, atol=0.04)
    else:
        assert (far < 0.5 * near).all()


@pytest.mark.slow
def test_the_bundled_name_runs_them(cli, tmp_path):
    done = cli("run", "mechanisms", "--replicates", "2", "--jobs", "1", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    rows = stdfsim.summary(tmp_path / "mechanisms").query("estimator == 'ensemble'")
    assert set(rows["model"]) == set(MODELS)
    assert (rows[["failed", "undefined"]] == 0).all(axis=None)
