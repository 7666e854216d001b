import numpy as np
import pytest

from benchmarks.false_alarms import DEPENDENT, INDEPENDENT, LAYOUTS, RECORDS, lag_found, warnings_of


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ("random walks", "--transform log-returns"),
        ("trend", "--transform log-returns"),
        ("season", "--months"),
        ("autoregressive", "--decluster"),
    ],
)
def test_each_fault_has_its_own_warning(kind, said):
    (warning,) = warnings_of(DEPENDENT[kind](2000, np.random.default_rng(0)), "daily")
    assert said in warning


def test_without_times_the_file_may_just_be_sorted():
    rng = np.random.default_rng(0)
    (warning,) = warnings_of(DEPENDENT["random walks"](500, rng), "no times")
    assert "only sorted" in warning
    assert "--time rows" in warnings_of(DEPENDENT["autoregressive"](2000, rng), "no times")[0]
    values = INDEPENDENT["Student(2)"](500, rng)
    for key in (values[:, 0], -values.sum(axis=1), values.max(axis=1)):
        assert warnings_of(values[key.argsort()], "no times") == ()


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_independent_rows_seldom_get_a_warning(layout):
    rng = np.random.default_rng(0)
    samples = (kind(n, rng) for kind in INDEPENDENT.values() for n in (50, 300, 2000) * 30)
    assert np.mean([bool(warnings_of(values, layout)) for values in samples]) <= 0.05


@pytest.mark.parametrize("kind", DEPENDENT)
def test_one_column_gets_the_same_advice(kind):
    values = DEPENDENT[kind](2000, np.random.default_rng(0))
    (of_both,), (of_one,) = warnings_of(values, "daily"), warnings_of(values[:, :1], "daily")
    assert of_one.split("--")[1].split()[0] == of_both.split("--")[1].split()[0]


@pytest.mark.parametrize("name", RECORDS)
def test_a_lag_is_found_where_there_is_one(name):
    rng = np.random.default_rng(0)
    assert lag_found(name, 20_000, rng, 0.5, late=True)
    assert not lag_found(name, 20_000, rng, 0.5, late=False)
    assert not lag_found(name, 20_000, rng, 1, late=False)


@pytest.mark.slow
def test_aligned_and_independent_records_seldom_get_a_warning_of_a_lag():
    rng = np.random.default_rng(0)
    cases = [(name, n, s) for name in RECORDS for n in (300, 3000) for s in (0.5, 1)] * 10
    assert np.mean([bool(lag_found(name, n, rng, s, False)) for name, n, s in cases]) <= 0.02
