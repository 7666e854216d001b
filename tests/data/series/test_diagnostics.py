import numpy as np
import pytest

from benchmarks.false_alarms import DEPENDENT, INDEPENDENT, LAYOUTS, warnings_of


@pytest.mark.parametrize(
    ("law", "said"),
    [
        ("random walks", "--transform log-returns"),
        ("trend", "--transform log-returns"),
        ("season", "--months"),
        ("autoregressive", "--decluster"),
    ],
)
def test_each_fault_has_its_own_warning(law, said):
    (warning,) = warnings_of(DEPENDENT[law](2000, np.random.default_rng(0)), "daily")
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
    samples = (law(n, rng) for law in INDEPENDENT.values() for n in (50, 300, 2000) * 30)
    assert np.mean([bool(warnings_of(values, layout)) for values in samples]) <= 0.05
