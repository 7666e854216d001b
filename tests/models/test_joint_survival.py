"""The probability that both columns are in their tops, and the margins that `noisy` relies on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binom, kstest, rankdata

import stdfsim
from stdfsim.models import MODELS
from tests.models import exact
from tests.models.test_truth import BY_QUADRATURE, log_joint_survival


@pytest.mark.parametrize(
    "entry", [e for e in exact.PAIRS if e["name"] != "gaussian"], ids=exact.label
)
def test_in_the_tail(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)
    rough = entry["name"] in (*BY_QUADRATURE, "huser_wadsworth")
    p = [[0.01, 0.05], [1e-6, 1e-6], [1e-8, 3e-9], [1e-3, 1e-7]][: 2 if rough else None]
    expected = [float(exact.mp.fsum(pair) - distribution.tail(pair, 1)) for pair in p]
    assert_allclose(model.joint_survival(p), expected, rtol=1e-3 if rough else 1e-6)


@pytest.mark.parametrize("theta", [-0.9, -0.3, 0.7, 0.99])
def test_gaussian_where_it_is_tiny(theta):
    p = [[1e-6, 1e-6], [1e-12, 1e-9], [1e-7, 0.7], [0.5, 1e-4]]
    expected = [np.exp(log_joint_survival(*sorted(pair), theta)) for pair in p]
    values = stdfsim.make_model("gaussian", theta=theta).joint_survival(p)
    assert_allclose(values, expected, rtol=1e-6)


@pytest.mark.parametrize("entry", exact.PAIRS, ids=exact.label)
def test_in_the_body(entry):
    model, n = MODELS.build(entry), 20_000
    tops = rankdata(-model.sample(n, np.random.default_rng(3)), axis=0) / n
    p = np.array([[0.5, 0.5], [0.2, 0.7], [0.9, 0.6], [0, 0.3], [1, 0.3]])
    low, high = binom.interval(1 - 1e-4, n, model.joint_survival(p))
    counts = (tops <= p[:, None]).all(axis=2).sum(axis=1)
    assert ((low <= counts) & (counts <= high)).all()


def test_shapes_and_refusals():
    model = stdfsim.make_model("logistic", s=1)
    assert np.shape(model.joint_survival([0.1, 0.2])) == ()
    assert_array_equal(model.joint_survival([[0, 1], [1, 0.2], [1, 1]]), [0, 0.2, 1])
    assert stdfsim.make_model("logistic", s=1, d=3).joint_survival([0.1, 0.1]) is None
    noisy = stdfsim.make_model("noisy", model=model)
    assert noisy.joint_survival([0.1, 0.1]) is None
    assert stdfsim.make_model("mixture", p=0.5, model=noisy).joint_survival([0.1, 0.1]) is None
    with pytest.raises(stdfsim.InputError, match="p must be at most 1"):
        model.joint_survival([0.1, 2])


@pytest.mark.parametrize(
    "entry", [e for e in exact.MODELS if e["name"] not in ("elliptical", "noisy")], ids=exact.label
)
def test_exceedance_probabilities_are_uniform(entry):
    model = MODELS.build(entry)
    p = model.exceedance_probabilities(model.sample(5000, np.random.default_rng(4)))
    assert kstest(p[:, -1], "uniform", method="asymp").pvalue > 1e-4


@pytest.mark.filterwarnings("error")
def test_the_heaviest_tails():
    """Far out, the joint probability is what L says. Past the largest floats it is refused."""
    for entry in ({"name": "student", "nu": 0.1}, {"name": "elliptical", "gamma": 20, "rho": -100}):
        model = MODELS.build(entry)
        assert model.joint_survival([1e-6, 3e-6]) * 1e6 == pytest.approx(4 - model.stdf([1, 3]))
        with pytest.raises(stdfsim.InputError, match="p is too small"):
            model.joint_survival([1e-20, 1e-20])
    # A radius that is often all but 0 leaves the median's quadrant, ¼ + arcsin θ / 2π.
    crowded = stdfsim.make_model("elliptical", rho=-0.01)
    assert crowded.joint_survival([0.4999999, 0.5]) == pytest.approx(1 / 3, abs=1e-3)
