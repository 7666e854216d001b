import numpy as np
import pytest
from scipy.signal import lfilter

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.structure import extremal_tree, groups

pytestmark = pytest.mark.filterwarnings("error")
SERIES = np.array([0])


def draw(name, n=1000, seed=0, **parameters):
    return stdfsim.make_model(name, **parameters).sample(n, np.random.default_rng(seed))


def test_every_kind_of_dependence_joins_columns():
    rng = np.random.default_rng(9)
    rare = rng.normal(size=(1000, 2)) + 6 * (np.arange(1000) < 10)[:, None]
    alone = rng.normal(size=(1000, 2))
    parts = [draw("gaussian", theta=-0.3), draw("student", seed=1, nu=3, theta=0), rare]
    data = np.hstack([*parts, alone, alone[:, :1]])
    assert groups(Sample(data)) == [[0, 1], [2, 3], [4, 5], [6, 8], [7]]


@pytest.mark.parametrize(("memory", "segments"), [(0, None), (0.9, SERIES)])
def test_independent_columns_are_seldom_joined(memory, segments):
    noise = np.random.default_rng(0).standard_t(3, size=(10, 1000, 50))
    samples = [Sample(lfilter([1], [1, -memory], each, axis=0).round()) for each in noise]
    assert sum(len(groups(sample, segments)) < 50 for sample in samples) <= 1


def test_series_that_share_their_seasons_or_their_noise_are_joined():
    season = np.sin(np.arange(3000) / 58)[:, None] + draw("gaussian", 3000, theta=0)
    noise = lfilter([1], [1, -0.9], draw("gaussian", 3000, seed=1, theta=0.5), axis=0)
    assert groups(Sample(np.hstack([season, noise])), SERIES) == [[0, 1], [2, 3]]


def test_the_tree_of_a_river_is_found():
    downstream = [0, 0, 1, 1, 2, 2, 3, 6, 6]  # of the gauges 1…9
    paths = np.eye(10)
    for gauge, below in enumerate(downstream, 1):
        paths[gauge] += paths[below]
    variogram = 0.5 * abs(paths[:, None] - paths).sum(axis=2)
    data = draw("husler_reiss", 3000, variogram=variogram.tolist())
    edges = {(below, gauge) for gauge, below in enumerate(downstream, 1)}
    assert set(extremal_tree(Sample(data))) == edges


def test_copies_are_the_shortest_edge_and_one_column_has_none():
    data = draw("logistic", s=0.5)
    assert extremal_tree(Sample(data[:, [0, 1, 1]]))[0] == (1, 2)
    assert (groups(Sample(data[:, :1])), extremal_tree(Sample(data[:, :1]))) == ([[0]], [])
