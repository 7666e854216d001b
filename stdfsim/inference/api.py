"""The public functions that estimate L from an array or a DataFrame."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, as_points
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS
from stdfsim.limits import MAX_DIMENSION, MAX_N, MAX_SAMPLE_VALUES


def estimate(data: ArrayLike, x: ArrayLike, estimator: str = "ring_agg", **settings: Any) -> Floats:
    """Estimate L at x, of shape (d,) or (points, d), from data of shape (n, d).

    Returns (points,), or (len(k), points) when `k` is not a single number. Rows with a missing
    value are dropped, and ties are broken at random from a fixed seed. `stdfsim list` names the
    estimators and their settings.
    """
    return _estimate(_sample_of(data), x, estimator, settings)


def confidence_interval(
    data: ArrayLike,
    x: ArrayLike,
    estimator: str = "ring_agg",
    *,
    level: float = 0.95,
    **settings: Any,
) -> tuple[Floats, Floats]:
    """The lower and upper ends of an interval for L at x, each shaped as by `estimate`.

    It allows for the remaining bias, and contains the estimate. Rows are assumed independent.
    """
    from stdfsim.inference.interval import interval

    sample = _sample_of(data)
    values = _estimate(sample, x, estimator, settings)
    return interval(sample, as_points(x, sample.d), values, level)


def _estimate(sample: Sample, x: ArrayLike, name: str, settings: dict[str, Any]) -> Floats:
    estimator = ESTIMATORS.build({**settings, "name": name})
    estimator.require(sample.n, sample.d)
    values = estimator.evaluate(sample, as_points(x, sample.d))
    k = settings.get("k", "all")
    several = k.strip().casefold() == "all" if isinstance(k, str) else np.iterable(k)
    return values if several and estimator.thresholds(sample.n) is not None else values[0]


def _sample_of(data: Any) -> Sample:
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
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < 2:
        raise InputError(f"data needs at least 2 complete rows, not {len(values)}")
    for column in np.flatnonzero(values.min(axis=0) == values.max(axis=0)):
        raise InputError(f"data: column {names[column]} is constant")
    return Sample(values)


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
