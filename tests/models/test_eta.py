"""Each model's η is the limit of log p / log P(all columns are in their top p)."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, special, stats

import stdfsim
from stdfsim.models import MODELS
from tests.models import exact

BY_QUADRATURE = ("student", "cauchy", "elliptical", "noisy")
INDEPENDENT_PARTS = [
    {"name": "logistic", "s": 1, "d": 3},
    {"name": "archimax", "s": 1, "d": 3},
    {"name": "asymmetric_logistic", "s": 1, "psi": [0.5, 1, 1]},
    {"name": "asymmetric_logistic", "s": 0.5, "psi": [0, 0]},
    {"name": "asymmetric_logistic", "s": 0.5, "psi": [0, 0.5, 0]},
    {"name": "max_linear", "weights": [[1, 0], [0, 1]]},
    {"name": "mixture", "p": 0.4, "model": {"name": "clayton", "theta": 1}},
]


def limit(all_exceed, p, q):
    return float(exact.mp.log(p / q) / exact.mp.log(all_exceed(p) / all_exceed(q)))


@pytest.mark.parametrize(
    "entry",
    [e for e in exact.MODELS if e["name"] not in ("gaussian", "huser_wadsworth")]
    + INDEPENDENT_PARTS,
    ids=exact.label,
)
def test_by_inclusion_and_exclusion(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)

    def all_exceed(p):
        sets = list(product([0, 1], repeat=model.dimension))[1:]
        return sum((-1) ** (sum(x) + 1) * distribution.tail([p * v for v in x], 1) for x in sets)

    rough = entry["name"] in BY_QUADRATURE
    p = 1e-5 if rough else 1e-40 ** (1 / model.dimension)  # within the digits of `exact`
    assert model.eta == pytest.approx(limit(all_exceed, p, p / 10), abs=0.02 if rough else 0.003)


@pytest.mark.parametrize(
    "settings",
    [
        {"theta": 0.5},
        {"theta": -0.5},
        {"theta": 0.3, "d": 3},
        {"correlation": exact.CORRELATION},  # its middle column is extreme whenever the others are
        {"correlation": [[1, 0.1, 0.2], [0.1, 1, 0.5], [0.2, 0.5, 1]]},
    ],
    ids=str,
)
def test_gaussian(settings):
    """Far out, the logarithm of an orthant's probability is that of its highest density."""
    model = stdfsim.make_model("gaussian", **settings)
    d, level = model.dimension, 300
    matrix = settings.get("correlation") or np.where(np.eye(d), 1, settings["theta"])
    density = stats.multivariate_normal(cov=matrix).logpdf
    start = np.full(d, level)
    peak = optimize.minimize(lambda z: -density(z), start, bounds=[(level, None)] * d)
    assert model.eta == pytest.approx(special.log_ndtr(-level) / -peak.fun, abs=1e-3)


@pytest.mark.parametrize(("delta", "theta"), [(0.2, 0.5), (0.42, -0.3), (0.75, 0.2)])
def test_huser_wadsworth(delta, theta):
    model = stdfsim.make_model("huser_wadsworth", delta=delta, theta=theta)
    found = limit(lambda p: model.joint_survival([p, p]), 1e-30, 1e-35)
    assert model.eta == pytest.approx(found, abs=0.005)


@pytest.mark.parametrize(("theta", "alpha"), [(0.5, 2), (-0.7, 1.5)])
def test_noise_may_be_the_likeliest_way_for_both_to_be_extreme(theta, alpha):
    signal = stdfsim.make_model("gaussian", theta=theta)

    def both_exceed(p):
        """A sum over cells of the noise, in each of which the signal has to make up the rest."""
        edges = np.append(0, np.geomspace(1e-8, 1, 7) / p)
        weights = -np.diff((1 + edges) ** -alpha, append=0)
        left = 1 / np.maximum(1 / p - edges, 1)
        joint = signal.joint_survival(list(product(left, left))).reshape(len(left), -1)
        return weights @ joint @ weights

    noisy = stdfsim.make_model("noisy", model=signal, alpha=alpha)
    assert noisy.eta == pytest.approx(limit(both_exceed, 1e-20, 1e-24), abs=0.005)


def test_where_it_is_not_known():
    assert stdfsim.make_model("max_linear", weights=np.eye(3).tolist()).eta is None
    independent = {"name": "logistic", "s": 1, "d": 3}
    assert stdfsim.make_model("noisy", model=independent, alpha=1.5).eta is None
