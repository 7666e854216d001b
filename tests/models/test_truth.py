"""Each model's L, ρ and M are the limits of its exact distribution."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import stdfsim
from stdfsim.models import MODELS
from tests.models import exact

BY_QUADRATURE = ("student", "cauchy", "elliptical", "gaussian")
GAUSSIAN = [entry for entry in exact.MODELS if entry["name"] == "gaussian" and "theta" in entry]
WITH_M = [e for e in exact.MODELS if e not in GAUSSIAN and e not in exact.WITHOUT_M]


def named(name):
    return [entry for entry in exact.MODELS if entry["name"] == name]


def points_for(d):
    """The second is a kink of a max-linear L. The last two lie on a face and on an axis."""
    points = [[0.5] * 4, [0.8, 0.3, 0.3, 0.8], [0.3, 1.2, 2, 0.1], [1, 0, 0.5, 1], [0, 0.7, 0, 0]]
    return np.array(points)[:, :d]


@pytest.mark.parametrize("entry", WITH_M, ids=exact.label)
def test_l_rho_and_m(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)
    x = points_for(model.dimension)
    rough, error = (1e-5, 1e-3) if entry["name"] in BY_QUADRATURE else (1e-9, 1e-6)
    # The bias is about `rough` at t. Differences in t leave the error of a quadrature out.
    t = rough ** (1 / model.rho)
    at_t, at_2t, at_4t = (np.array([distribution.tail(p, c * t) for p in x]) for c in (1, 2, 4))
    assert_allclose(model.stdf(x), at_4t.astype(float), rtol=10 * rough)

    steps, next_steps = (at_t - at_2t).astype(float), (at_2t - at_4t).astype(float)
    assert np.log2(next_steps[0] / steps[0]) == pytest.approx(model.rho, rel=error)
    m = model.second_order(x)
    assert_allclose(m / abs(m[0]), steps / abs(steps[0]), rtol=error, atol=error)


def log_joint_survival(p, q, theta):
    """log P(both normal columns are in their tops p and q), given the first one."""
    a, b = -special.ndtri([p, q])

    def log_density(z):
        return -(z**2) / 2 + special.log_ndtr((theta * z - b) / np.sqrt(1 - theta**2))

    area = integrate.quad(lambda z: np.exp(log_density(z) - log_density(a)), a, a + 5)[0]
    return log_density(a) + np.log(area / np.sqrt(2 * np.pi))


@pytest.mark.parametrize("entry", GAUSSIAN, ids=exact.label)
def test_gaussian(entry):
    """The bias is −t·P(two columns are extreme). Its logarithmic factor fades very slowly."""
    model = MODELS.build(entry)
    x = points_for(model.dimension)

    def log_bias(point, t):
        pairs = combinations(point[point > 0] / t, 2)
        logs = [log_joint_survival(p, q, entry["theta"]) for p, q in pairs]
        return np.log(t) + np.logaddexp.reduce(logs)

    logs = np.array([log_bias(point, 1e300) for point in x])
    assert (logs < -100).all()
    assert_allclose(model.stdf(x), x.sum(axis=1))
    assert (log_bias(x[0], 2e300) - logs[0]) / np.log(2) == pytest.approx(model.rho, abs=0.002)
    m = model.second_order(x)
    assert_allclose(m / abs(m[0]), -np.exp(logs - logs[0]), rtol=0.005)


@pytest.mark.parametrize("entry", named("inverted"), ids=exact.label)
def test_inverted(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)
    x = points_for(model.dimension)[2]
    at_t, at_2t = (distribution.tail(x, t) - exact.mp.fsum(x) for t in (1e25, 2e25))
    assert model.stdf(x) == x.sum()
    assert abs(at_t) < 1e-6
    assert float(exact.mp.log(at_2t / at_t, 2)) == pytest.approx(model.rho, abs=1e-3)


@pytest.mark.parametrize("entry", [*named("noisy"), named("huser_wadsworth")[2]], ids=exact.label)
def test_l_without_m(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)
    x = points_for(2)[1:4]
    assert_allclose(model.stdf(x), [distribution.tail(point, 1e8) for point in x], rtol=2e-4)


@pytest.mark.parametrize("delta", [0.35, 0.5, 0.6])
def test_huser_wadsworth_on_both_sides_of_one_half(delta):
    """At ½ the probability of both fades like 1/log p."""
    model, p = stdfsim.make_model("huser_wadsworth", delta=delta), np.array([1e-60, 2e-60])
    deficit = model.joint_survival(p) / p[0]
    assert 3 - model.stdf([1, 2]) == pytest.approx(deficit, abs=0.04 if delta == 0.5 else 1e-6)


@pytest.mark.parametrize("entry", exact.PAIRS, ids=exact.label)
def test_failure_probability_and_margins(entry):
    model, distribution = MODELS.build(entry), exact.distribution_of(**entry)
    for a, b in [(0.9, 0.3), (0.95, 0.99), (2.0, 4.0)]:
        expected = [
            float(distribution.union(levels)) for levels in ([a, b], [a, np.inf], [np.inf, b])
        ]
        levels = np.array([a, b])
        values = [model.failure_probability(levels), *model.margin_survival(levels)]
        assert_allclose(values, expected, rtol=1e-3 if "delta" in entry else 1e-5)


def test_closed_forms():
    x = np.array([[0.5, 0.5], [0.2, 3.0]])
    bpii = stdfsim.make_model("bpii", beta=3)
    harmonic = x.prod(axis=1) / x.sum(axis=1)
    assert_allclose(bpii.stdf(x), x.sum(axis=1) - harmonic, rtol=1e-12)
    assert_allclose(bpii.second_order(x), -(harmonic**2), rtol=1e-12)
    norm = np.hypot(*x.T)
    assert_allclose(stdfsim.make_model("cauchy", support="quadrant").stdf(x), norm)
    assert_allclose(stdfsim.make_model("cauchy").stdf(x), (x.sum(axis=1) + norm) / 2)
    assert stdfsim.make_model("student", nu=2).stdf(x[0]) == pytest.approx(0.80450, abs=5e-6)


@pytest.mark.parametrize(("theta", "d"), [(0.5, 5), (0.95, 4), (-0.2, 5), (-0.32, 4)])
def test_student_l_in_more_dimensions(theta, d):
    """L(x) = E max_j x_j·(Z_j⁺)^ν / E (Z⁺)^ν for normal Z, and E (Z⁺)² = ½."""
    rng, x = np.random.default_rng(d), np.linspace(0.4, 1, d)
    z = rng.multivariate_normal(np.zeros(d), theta + (1 - theta) * np.eye(d), 200_000)
    terms = 2 * x * z.clip(0) ** 2
    overlap = terms.sum(axis=1) - terms.max(axis=1)
    value = stdfsim.make_model("student", nu=2, theta=theta, d=d).stdf(x)
    assert x.sum() - value == pytest.approx(overlap.mean(), abs=4 * overlap.std() / len(z) ** 0.5)
