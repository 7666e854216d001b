"""RMSE, variance, bias² and their standard errors, against simulation and the jackknife."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stdfsim.study.summaries.cell_means import CellMeans

STATISTICS = ("bias", "mse", "rmse", "variance", "bias2")


def means(errors, integrated=True):
    """Of errors shaped (replicates, studies, points), which come in three blocks."""
    count, studies, points = errors.shape
    errors = errors.reshape(count, -1)
    stored = {"estimate": 5 + errors, "sq_error": errors**2}
    stored |= {n: np.full(errors.shape, v) for n, v in (("truth", 5), ("stored", 1), ("error", 0))}
    blocks = [rows for rows in np.array_split(np.arange(count), 3) if len(rows)]
    table = SimpleNamespace(
        columns=list(stored),
        points=points,
        layout={"k": np.arange(studies).repeat(points)},
        blocks=lambda names: ({name: stored[name][rows] for name in names} for rows in blocks),
    )
    return CellMeans(table, integrated).fields


def literal(errors):
    """Of one study's errors, shaped (replicates, points)."""
    bias, mse = errors.mean(0), (errors**2).mean(0)
    values = bias, mse, np.sqrt(mse), errors.var(0), bias**2
    return dict(zip(STATISTICS, np.mean(values, axis=1), strict=True))


def skewed(count, studies, points, bias):
    """The points of a replicate share half of their variance."""
    rng = np.random.default_rng(0)
    shared = rng.gamma(4, 0.5, (count, studies, 1)) - 2
    return bias + shared + rng.normal(size=(count, studies, points))


@pytest.mark.parametrize("points", [1, 6])
@pytest.mark.parametrize("bias", [0, 0.3, 2])
def test_a_standard_error_is_the_spread_over_studies(points, bias):
    found = means(skewed(60, 1500, points, bias))
    for name in STATISTICS:
        ratio = np.sqrt(np.mean(found[f"{name}_se"] ** 2)) / found[name].std()
        # No standard error can be 0 where b is, so that of b² is too large where there is no bias.
        assert 0.93 < ratio < (1.5 if name == "bias2" and bias < 1 else 1.08), name


@pytest.mark.parametrize("points", [1, 6])
def test_five_replicates_give_standard_errors_of_the_right_size(points):
    found = means(skewed(5, 4000, points, 1))
    for name in STATISTICS:
        assert 0.8 < np.sqrt(np.mean(found[f"{name}_se"] ** 2)) / found[name].std() < 1.3, name


@pytest.mark.parametrize("points", [1, 4])
def test_values_and_the_jackknife_over_whole_replicates(points):
    errors = skewed(300, 1, points, 2)
    errors[[0, 17, 150], 0, -1] = np.nan
    found, whole = means(errors), np.delete(errors[:, 0], [0, 17, 150], axis=0)
    assert (found["defined"], found["replicates"]) == (297, 300)
    without = [literal(np.delete(whole, i, axis=0)) for i in range(297)]
    for name, value in literal(whole).items():
        assert_allclose(found[name], value, rtol=1e-10)
        jackknife = np.std([values[name] for values in without]) * np.sqrt(296)
        assert_allclose(found[f"{name}_se"], jackknife, rtol=0.01)
    assert_allclose(found["bias2"] + found["variance"], found["mse"])


@pytest.mark.parametrize("points", [1, 3])
@pytest.mark.parametrize(
    ("defined", "unknown"),
    [
        (0, [name + suffix for name in STATISTICS for suffix in ("", "_se")]),
        (1, ["variance", *(f"{name}_se" for name in STATISTICS)]),
        (2, ["variance_se"]),
        (3, []),
    ],
)
def test_what_too_few_replicates_cannot_tell_is_blank(points, defined, unknown):
    errors = skewed(6, 1, points, 1)
    errors[defined:] = np.nan
    blank = {name for name, values in means(errors).items() if np.isnan(values)}
    assert blank - {"mean", "mean_se"} == set(unknown)


@pytest.mark.parametrize("error", [0, 0.1])
def test_a_constant_has_no_variance(error):
    found = means(np.full((31, 1, 2), error, float))
    assert found["variance"] == found["variance_se"] == 0
    assert_allclose([found["rmse"], found["rmse_se"]], [[error], [0]], atol=1e-15)
