"""What a study stores equals the paper's formulas, applied to the same samples."""

import json
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose
from scipy.stats import genpareto

import stdfsim
from stdfsim.models import MODELS
from stdfsim.study.config.loading import load_studies
from stdfsim.study.metrics import METRICS
from stdfsim.study.runner.replay import sample_of
from tests.estimators import literal

N, KS, REPLICATES = 120, [1, 15, 90], 2
HALF = [Fraction(1, 2)] * 2
STUDY = {
    "model": {"name": "bpii", "beta": 3},
    "n": N,
    "replicates": REPLICATES,
    "seed": 1,
    "estimators": [{"name": "empirical", "k": KS, "clip": False}, "ring_agg"],
    "metrics": [
        {"name": "point", "x": [[0.5, 0.5], [2, 0.3]]},
        "l1",
        {"name": "pickands", "T": 4},
        {"name": "q_curve", "T": 5},
        {"name": "q_l1", "T": 7},
        "failure_known",
        {"name": "failure_gpd", "top": 40, "levels": [0.5, 200]},
        {"name": "rho", "x": [[0.5, 0.5], [1, 0]], "k_rho": 100, "a": 0.5, "r": 0.3},
        {"name": "m_l1", "k": KS, "T": 10, "a": 0.25},
    ],
}


def stdf(x, y):
    """Of BPII(3)."""
    return x + y - x * y / (x + y)


def second_order(x, y):
    return -((x * y / (x + y)) ** 2)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The folder of results, and each replicate's sample."""
    config = tmp_path_factory.mktemp("metrics") / "study.yaml"
    config.write_text(json.dumps(STUDY))
    (folder,) = stdfsim.run(config, config.parent, jobs=1)
    (loaded,) = load_studies([str(config)], None, None, print)
    return folder, [sample_of(loaded, None, None, index) for index in range(REPLICATES)]


@pytest.fixture
def stored(study):
    return lambda metric: pd.read_parquet(study[0] / metric).sort_values("replicate", kind="stable")


@pytest.fixture
def samples(study):
    return study[1]


def estimates(samples, x):
    """One row for each replicate, estimator and k, in the order in which they are stored."""
    return np.vstack(
        [
            literal.estimate(data, x, name, **settings)
            for data in samples
            for name, settings in [("empirical", {"k": KS, "clip": False}), ("ring_agg", {})]
        ]
    )


def check(rows, estimate, truth, rtol=1e-9):
    estimate, truth = (values.ravel() for values in np.broadcast_arrays(estimate, truth))
    error = estimate - truth
    expected = np.column_stack([estimate, truth, abs(error), error**2])
    values = rows[["estimate", "truth", "abs_error", "sq_error"]].to_numpy()
    assert_allclose(values, expected, rtol=rtol, atol=1e-14)
    assert rows.error.isna().all()


def circle(T):
    angles = np.pi * np.arange(T + 1) / (2 * T)
    return angles, np.column_stack([np.cos(angles), np.sin(angles)])


def radii(samples, x):
    values = estimates(samples, x)
    return 1 / np.where(values == 0, np.nan, values)


def test_point(stored, samples):
    x, rows = np.array([[0.5, 0.5], [2, 0.3]]), stored("point")
    check(rows, estimates(samples, x), stdf(*x.T))
    assert list(rows.x[:2]) == ["0.5 0.5", "2 0.3"]
    assert list(rows.estimator[:8:2]) == ["empirical"] * 3 + ["ring_agg"]
    assert_allclose(rows.k[:8:2], [*KS, np.nan])


def test_l1_sums_t_terms_and_divides_by_one_more(stored, samples):
    x = np.array([(1 - t / 30, t / 30) for t in range(1, 31)])
    errors = abs(estimates(samples, x) - stdf(*x.T))
    assert_allclose(stored("l1").l1_error, errors.sum(axis=1) / 31)


def test_pickands(stored, samples):
    t, rows = np.arange(5) / 4, stored("pickands")
    check(rows, estimates(samples, np.column_stack([1 - t, t])), stdf(1 - t, t))
    assert_allclose(rows.t[:5], t)


def test_q_curve(stored, samples):
    (angles, x), rows = circle(5), stored("q_curve")
    check(rows, radii(samples, x), 1 / stdf(*x.T))
    assert_allclose(rows.angle[:6], angles)


def test_q_l1(stored, samples):
    angles, x = circle(7)
    errors = abs(radii(samples, x) - 1 / stdf(*x.T)) * (np.cos(angles) + np.sin(angles))
    assert_allclose(stored("q_l1").l1_error, np.pi / (2 * 8) * errors.sum(axis=1))


def test_failure_with_known_margins(stored, samples):
    p, q = Fraction(1, 10_001), Fraction(1, 20_001)
    rows, truth = stored("failure_known"), float(p + q - Fraction(1, 30_001))
    check(rows, float(p + q) * estimates(samples, [(p / (p + q), q / (p + q))]), truth)
    assert math.floor(rows.truth.iloc[0] * 1e8) == 11665  # the paper's 0.00011665


def test_failure_with_fitted_margins(stored, samples):
    expected = []
    for data in samples:
        threshold, *top = np.sort(data[:, 1])[-41:]
        tail = genpareto(*genpareto.fit(top - threshold, floc=0))
        # The first level is below its threshold, so its probability is counted.
        p = np.array([np.mean(data[:, 0] > 0.5), 40 / N * tail.sf(200 - threshold)])
        expected += [p.sum() * estimates([data], [p / p.sum()])]
    check(stored("failure_gpd"), np.array(expected), 1 / 1.5 + 1 / 201 - 1 / 201.5, rtol=1e-3)


def test_rho(stored, samples):
    expected = []
    for ranks in map(literal.ranks_of, samples):
        a, r = Fraction(1, 2), Fraction(3, 10)
        expected += [literal.rho_hat(ranks, x, 100, a, r) for x in (HALF, (1, 0))]
        expected += [literal.rho_used(ranks, HALF, k_rho=100)] * 2
    rows = stored("rho")
    check(rows, expected, -1.0)
    assert list(rows.estimator[:4:2]) == ["rho_hat", "rho_pooled"]


def test_m_l1(stored, samples):
    x = [(1 - Fraction(t, 10), Fraction(t, 10)) for t in range(1, 11)]
    truth = [second_order(*point) / second_order(*HALF) for point in x]
    ratios = [
        [literal.m_ratio(ranks, point, k, Fraction(1, 4)) for point in x]
        for ranks in map(literal.ranks_of, samples)
        for k in KS
    ]
    errors = abs(np.array(ratios, float) - np.array(truth, float))
    assert_allclose(stored("m_l1").l1_error, errors.sum(axis=1) / 11)


@pytest.mark.parametrize(
    ("metric", "column", "undefined"),
    [
        ("q_curve", "estimate", "k == 1 and 0 < angle < 1.5"),  # L̂ is 0
        ("q_l1", "l1_error", "k == 1"),
        ("m_l1", "l1_error", "k == 1"),  # Δ̂(½, ½) is 0
        ("rho", "estimate", "estimator == 'rho_hat' and x == '1 0'"),
    ],
)
def test_what_is_undefined_is_null_and_keeps_its_row(study, metric, column, undefined):
    rows = pd.read_parquet(study[0] / metric).query(undefined)
    # Arrow tells a null from a NaN, which pandas does not.
    nulls = pq.read_table(study[0] / metric)[column].null_count
    assert rows[column].isna().all()
    assert nulls == len(rows) >= REPLICATES


@pytest.mark.parametrize(
    ("metric", "model", "cause"),
    [
        ("failure_known", {"name": "logistic", "s": 0.5}, "never exceeds these levels"),
        ("rho", {"name": "max_linear", "weights": [[1], [1]]}, "no known second-order parameter"),
        ("m_l1", {"name": "max_linear", "weights": [[1], [1]]}, "M is 0"),
    ],
)
def test_a_truth_that_does_not_exist_is_refused(metric, model, cause):
    with pytest.raises(stdfsim.InputError, match=cause):
        METRICS.build(metric).target(MODELS.build(model), 2)
