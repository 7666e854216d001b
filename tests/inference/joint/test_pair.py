import numpy as np
import pytest
from scipy.stats import rankdata

import stdfsim
from stdfsim import InputError, joint_probability
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.anchors import Anchors
from stdfsim.inference.joint.pair import joint_tail

pytestmark = pytest.mark.filterwarnings("error", "ignore::stdfsim.DataWarning")


def draw(name, n=1000, seed=0, **parameters):
    return stdfsim.make_model(name, **parameters).sample(n, np.random.default_rng(seed))


LINE = np.arange(200.0)
SAMPLES = {
    "dependent": lambda: draw("logistic", s=0.5),
    "fading": lambda: draw("gaussian", theta=0.7),
    "opposed": lambda: draw("gaussian", theta=-0.8),
    "growing": lambda: draw("noisy", model={"name": "logistic", "s": 0.2}, scale=3),
    "few": lambda: draw("cauchy", 30),
    "tied": lambda: draw("logistic", s=0.7).round(),
    "equal": lambda: np.column_stack([LINE, LINE]),
    "reversed": lambda: np.column_stack([LINE, -LINE]),
}


@pytest.mark.parametrize("series", [False, True])
@pytest.mark.parametrize("name", SAMPLES)
def test_it_is_a_probability_that_never_rises_with_a_level(name, series):
    side = np.concatenate([[0, 1e-200, 1e-20, 1e-9], np.geomspace(1e-5, 1, 12 if series else 50)])
    p = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    value, lower, upper = joint_probability(SAMPLES[name](), p, series=series)
    assert ((lower >= 0) & (lower <= value) & (value <= upper) & (upper <= p.min(axis=1))).all()
    for grid in (value.reshape(len(side), -1), value.reshape(len(side), -1).T):
        assert (grid[1:] >= grid[:-1] * (1 - 1e-9)).all()
        assert grid[-1] == pytest.approx(side, rel=1e-12)


def test_it_is_the_count_where_many_rows_are_past_both_levels():
    data, p = draw("student", 20_000, nu=3), np.array([[0.02, 0.02], [0.01, 0.29], [0.9, 0.5]])
    ranks = rankdata(-data, axis=0)
    counts = [(ranks <= (20_000 * point).round()).all(axis=1).sum() for point in p]
    assert min(counts) >= 100
    assert joint_probability(data, p)[0] * 20_000 == pytest.approx(counts)


def test_rows_seen_past_both_levels_keep_the_lower_end_above_0():
    data = draw("gaussian", 3000, theta=0.7)
    seen = (rankdata(-data, axis=0) <= 30).all(axis=1).sum()
    assert 3 <= seen < 20
    assert 0.3 < joint_probability(data, [0.01, 0.01])[1] * 3000 < seen


def test_the_anchor_is_where_so_many_rows_are_first_past_both_levels():
    sample, p = Sample(draw("cauchy")), np.array([[1e-3, 1e-3], [1e-5, 0.2], [0.01, 1e-4]])
    u = sample.ranks.T[:, None] / sample.n
    scale = np.sort((u / p).max(axis=2), axis=0)[39]
    root = np.sort((np.log(u) / np.log(p)).min(axis=2), axis=0)[-40]
    routes = Anchors(sample, 40).routes(p)
    assert np.exp(routes.scaled) == pytest.approx(0.04 / scale)
    assert routes.powered == pytest.approx(np.log(0.04) / root)


@pytest.mark.parametrize(
    ("name", "parameters", "eta", "error"),
    [
        ("student", {"nu": 2}, 1, 0.09),
        ("gaussian", {"theta": 0.5}, 0.75, 0.05),
        ("frank", {"theta": 3}, 0.5, 0.02),
    ],
)
def test_it_is_near_the_truth(name, parameters, eta, error):
    p = np.array([[0.002, 0.002], [0.0002, 0.02]])
    truth = stdfsim.make_model(name, **parameters).joint_survival(p)
    tails = [joint_tail(Sample(draw(name, seed=seed, **parameters))) for seed in range(40)]
    value, lower, upper = np.stack([tail.interval(p, 0.95) for tail in tails], axis=1)
    assert abs(value - truth)[:, 0].mean() / 0.002 < error
    assert np.median(value, axis=0) / truth == pytest.approx(1.1, abs=0.7)
    assert ((lower <= truth) & (truth <= upper)).mean() >= 0.9
    value, lower, upper = np.transpose([tail.eta(0.95) for tail in tails])
    assert np.median(value) == pytest.approx(eta, abs=0.08)
    assert np.mean((lower <= eta) & (eta <= upper)) >= 0.85


def test_only_the_ranks_of_complete_rows_count():
    data, p = draw("logistic", s=0.6), [0.001, 0.02]
    other = np.vstack([np.exp(data[::-1, ::-1]), [np.nan, 1]])
    assert np.ravel(joint_probability(other, p[::-1])) == pytest.approx(
        np.ravel(joint_probability(data, p)), rel=1e-6
    )


@pytest.mark.parametrize(
    ("shape", "arguments", "cause"),
    [
        ((100, 3), {"p": [0.1, 0.1]}, r"shape \(3,\)"),
        ((29, 2), {"p": [0.1, 0.1]}, "at least 30 rows"),
        ((100, 2), {"p": 0.1}, "p must have shape"),
        ((100, 2), {"p": [1, 5]}, "from 0 to 1"),
        ((100, 2), {"p": [0.1, np.nan]}, "p must be finite"),
        ((100, 2), {"p": [0.1, 0.1], "level": 95}, "level must be"),
        ((100, 2), {"p": [0.1, 0.1], "series": "no"}, "True or False"),
    ],
)
def test_refusals(shape, arguments, cause):
    with pytest.raises(InputError, match=cause):
        joint_probability(np.random.default_rng(0).random(shape), **arguments)
