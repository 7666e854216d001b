"""The aggregates equal the median and mean over k of what another kernel counts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stdfsim
from stdfsim.arrays import pickands_grid, quarter_circle

MODELS = {
    "dependent": stdfsim.make_model("student", nu=2),
    "clipped from above": stdfsim.make_model("gaussian", theta=-0.5),
    "clipped from below": stdfsim.make_model("logistic", s=0.05),
    "three columns": stdfsim.make_model("logistic", s=0.5, d=3),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("kappa", [1, 2, 64, 65, 1023, 1024, 1025, 2050])
def test_at_the_edges_of_blocks(model, kappa):
    rng = np.random.default_rng(kappa)
    data = model.sample(2050, rng)
    x = pickands_grid(12) if model.dimension == 2 else rng.dirichlet([1, 1, 1], 5)
    for name, settings in [
        ("ring", {}),
        ("ring", {"rho": "pointwise"}),
        ("tilde", {"clip": False}),
    ]:
        each = stdfsim.estimate(data, x, name, k={"to": kappa}, **settings)
        for how, reduce in [("median", np.median), ("mean", np.mean)]:
            values = stdfsim.estimate(
                data, x, f"{name}_agg", kappa=kappa, aggregate=how, **settings
            )
            assert_allclose(values, reduce(each, axis=0), atol=1e-10)


@pytest.mark.parametrize("name", ["ring_agg", "tilde_agg"])
def test_a_point_does_not_depend_on_the_others(name):
    rng = np.random.default_rng(0)
    data = MODELS["dependent"].sample(300, rng)
    x = np.vstack([pickands_grid(10), quarter_circle(6), [[0.3, 0.7]] * 2])
    alone = np.concatenate([stdfsim.estimate(data, point, name) for point in x])
    for order in (np.arange(11), np.arange(len(x)), rng.permutation(len(x))):
        assert_array_equal(stdfsim.estimate(data, x[order], name), alone[order])
