"""The public functions that estimate L and joint probabilities from an array or a DataFrame."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, Ints, as_points
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.inference.interval import interval_of
from stdfsim.inference.joint.pair import as_rarities, joint_tail
from stdfsim.inference.serial import segments_of
from stdfsim.limits import MAX_DIMENSION, MAX_N, MAX_SAMPLE_VALUES
from stdfsim.settings import shown


def estimate(data: ArrayLike, x: ArrayLike, estimator: str = "ring_agg", **settings: Any) -> Floats:
    """Estimate L at x, of shape (d,) or (points, d), from data of shape (n, d).

    Returns (points,), or (len(k), points) when `k` is not a single number. Rows with a missing
    value are dropped, and ties are broken at random from a fixed seed. `stdfsim list` names the
    estimators and their settings.
    """
    sample, _ = _sample_of(data)
    built = _estimator(sample, estimator, settings)
    return built.evaluate(sample, as_points(x, sample.d))[_rows(sample, built, settings)]


def confidence_interval(
    data: ArrayLike,
    x: ArrayLike,
    estimator: str = "ring_agg",
    *,
    level: float = 0.95,
    series: bool = False,
    **settings: Any,
) -> tuple[Floats, Floats]:
    """The lower and upper ends of an interval for L at x, each shaped as by `estimate`.

    It allows for the remaining bias, and contains the estimate. Rows are assumed independent,
    unless `series` says that they are in time order and may depend on each other.
    """
    sample, segments = _sample_of(data, series)
    built = _estimator(sample, estimator, settings)
    _, lower, upper = interval_of(built, sample, as_points(x, sample.d), level, segments)
    rows = _rows(sample, built, settings)
    return lower[rows], upper[rows]


def joint_probability(
    data: ArrayLike, p: ArrayLike, *, level: float = 0.95, series: bool = False
) -> tuple[Floats, Floats, Floats]:
    """P(the two columns are in their top p₁ and p₂), and the lower and upper ends of its interval.

    p has shape (2,) or (points, 2), and each result (points,). The levels may lie inside the data
    or far beyond them, and the extremes may stay dependent or come apart. Missing values, ties and
    `series` are as in `confidence_interval`.
    """
    sample, segments = _sample_of(data, series)
    return joint_tail(sample).interval(as_rarities(p), level, segments)


def _estimator(sample: Sample, name: str, settings: dict[str, Any]) -> Estimator:
    estimator = ESTIMATORS.build({**settings, "name": name})
    estimator.require(sample.n, sample.d)
    for warning in estimator.diagnostics(sample):
        warnings.warn(warning, stacklevel=3)
    return estimator


def _rows(sample: Sample, estimator: Estimator, settings: dict[str, Any]) -> slice | int:
    """All rows of the estimates where several k were asked for, and else the only one."""
    k = settings.get("k", "all")
    if isinstance(k, Mapping):
        k = k.get("share", k.get("power", k))
    several = k.strip().casefold() == "all" if isinstance(k, str) else np.iterable(k)
    return slice(None) if several and estimator.thresholds(sample.n) is not None else 0


def _sample_of(data: Any, series: bool = False) -> tuple[Sample, Ints | None]:
    """The complete rows, and for a series where each of its unbroken stretches starts."""
    if not isinstance(series, bool | np.bool_):
        raise InputError(f"series must be True or False, not {shown(series)}")
    names = [repr(name) for name in getattr(data, "columns", ())]
    values = _numbers(data)
    if values.ndim != 2 or values.shape[1] < 2:
        raise InputError(f"data must have shape (n, d) with d ≥ 2, not {values.shape}")
    if len(values) > MAX_N or values.shape[1] > MAX_DIMENSION or values.size > MAX_SAMPLE_VALUES:
        raise InputError(
            f"data of shape {values.shape} is past the limits of {MAX_N:,} rows, "
            f"{MAX_DIMENSION} columns and {MAX_SAMPLE_VALUES:,} values"
        )
    names = names or [str(j) for j in range(values.shape[1])]
    for row, column in np.argwhere(np.isinf(values))[:1]:
        raise InputError(f"data: row {row}, column {names[column]} is infinite")
    complete = np.count_nonzero(np.isnan(values), axis=1) == 0
    values = values[complete]
    if len(values) < 2:
        raise InputError(f"data needs at least 2 complete rows, not {len(values)}")
    for column in np.flatnonzero(values.min(axis=0) == values.max(axis=0)):
        raise InputError(f"data: column {names[column]} is constant")
    return Sample(values), segments_of(complete) if series else None


def _numbers(data: Any) -> Floats:
    """As floats, with NaN for what pandas or a mask marks as missing."""
    place = "data"
    try:
        if hasattr(data, "select_dtypes"):
            values = np.empty(data.shape)
            for j, (name, column) in enumerate(data.items()):
                place = f"data: column {name!r}"
                _refuse_other_kinds(column.dtype)
                values[:, j] = column.to_numpy(dtype=np.float64, na_value=np.nan)
            return values
        array = np.asanyarray(data)
        _refuse_other_kinds(array.dtype)
        return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"{place} must hold numbers only: {error}") from None


def _refuse_other_kinds(dtype: Any) -> None:
    """NumPy would turn times, truth values and complex numbers into floats without a word."""
    if dtype.kind in "mMbc":
        raise TypeError(f"it holds {dtype}")
