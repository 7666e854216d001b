import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.levels import copula_density, isoline, most_likely
from stdfsim.inference.joint.pair import joint_tail

PAIR = Sample(stdfsim.make_model("gaussian", theta=0.7).sample(20_000, np.random.default_rng(0)))


@pytest.mark.parametrize("event", ["all", "at_least_one"])
def test_an_isoline_has_its_probability_from_one_margin_to_the_other(event):
    p = isoline(PAIR, 1e-4, 21, event)
    both = joint_tail(PAIR).probability(p)
    assert (both if event == "all" else p.sum(axis=1) - both) == pytest.approx(1e-4, rel=1e-6)
    assert [p[0, 0], p[-1, 1]] == pytest.approx([1e-4, 1e-4], rel=0.011)
    assert (np.diff(p, axis=0).prod(axis=1) <= 1e-20).all()


def test_the_density_is_near_that_of_the_normal_copula():
    p = isoline(PAIR, 1e-3, 21)[5:-5]
    z = norm.isf(p)
    truth = multivariate_normal(cov=[[1, 0.7], [0.7, 1]]).pdf(z) / norm.pdf(z).prod(axis=1)
    assert copula_density(PAIR, p) == pytest.approx(truth, rel=0.3)


@pytest.mark.parametrize("event", ["all", "at_least_one"])
def test_the_design_event_of_an_exchangeable_pair_is_near_the_diagonal(event):
    distances = []
    for seed in range(9):
        pair = Sample(stdfsim.make_model("logistic", s=0.6).sample(1000, seed))
        p = isoline(pair, 1e-4, 41, event)
        first, second = p[most_likely(copula_density(pair, p) * (p * (1 - p)).prod(axis=1))]
        distances.append(abs(np.log(first / second)))
    assert np.median(distances) < 0.25
    assert max(distances) < 1
