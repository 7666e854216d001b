import numpy as np
import pytest
from scipy.ndimage import maximum_filter1d

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.inference.serial import block_variance, blocks_of, segments_of


@pytest.mark.parametrize("segments", [[0], [0, 1, 4, 30, 36]])
@pytest.mark.parametrize("length", [1, 2, 7, 50])
def test_block_variance_is_bartletts_within_each_run(segments, length):
    values, rows = np.random.default_rng(0).normal(size=40), np.arange(40)
    run = np.searchsorted(segments, rows, side="right")
    weights = np.maximum(1 - abs(rows[:, None] - rows) / length, 0) * (run[:, None] == run)
    assert block_variance(values, np.array(segments), length) == pytest.approx(
        values @ weights @ values
    )


@pytest.mark.parametrize("digits", [0, 12])
def test_ranks_are_put_back_in_time_order(digits):
    data = np.random.default_rng(0).normal(size=(200, 3)).round(digits)
    sample = Sample(data)
    ranks = sample.ranks[:, blocks_of(sample, np.array([0])).places]
    assert np.array_equal(np.take_along_axis(-np.sort(-data.T), ranks - 1, axis=1), data.T)


def test_only_a_long_stretch_of_missing_rows_is_a_gap():
    complete = np.ones(200, bool)
    complete[[5, 6, *range(100, 150)]] = False
    assert segments_of(complete).tolist() == [0, 98]


def test_intervals_cover_on_storms_only_as_a_series():
    model, rng = stdfsim.make_model("logistic", s=0.5), np.random.default_rng(0)
    p, covered = [0.05, 0.05], []
    # Maxima of a max-stable law have its copula.
    stdf, both = model.stdf([1, 1]), model.joint_survival(p)
    for _ in range(50):
        data = maximum_filter1d(model.sample(3000, rng), 12, axis=0)
        for series in (False, True):
            lower, upper = stdfsim.confidence_interval(data, [1, 1], "auto", series=series)
            _, low, high = stdfsim.joint_probability(data, p, series=series)
            covered.append([lower <= stdf <= upper, low <= both <= high])
    independent, as_series = np.reshape(covered, (-1, 2, 2)).mean(axis=0)
    assert independent.max() < 0.8 and as_series.min() >= 0.9


@pytest.mark.parametrize("digits", [0, 12])
def test_independent_rows_lose_little_as_a_series(digits):
    data = stdfsim.make_model("logistic", s=0.5).sample(3000, np.random.default_rng(0))
    plain, series = (
        np.ptp(stdfsim.confidence_interval(data.round(digits), [1, 1], series=series))
        for series in (False, True)
    )
    assert plain <= series < 1.25 * plain
