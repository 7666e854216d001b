"""The public functions that estimate L and joint probabilities from an array or a DataFrame."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.arrays import Floats, Ints, as_points
from stdfsim.counting.sample import Sample
from stdfsim.errors import DataWarning, InputError, warn
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.estimators.base import require_few_estimates
from stdfsim.inference.confidence import check_level
from stdfsim.inference.diagnostics import about_growth, about_limit, about_order, about_sample
from stdfsim.inference.interval import MIN_ROWS, interval_of
from stdfsim.inference.joint import probabilities
from stdfsim.inference.joint.pair import joint_tail
from stdfsim.inference.serial import segments_of
from stdfsim.limits import MAX_DIMENSION, MAX_N, MAX_REPLICATE_VALUES, MAX_SAMPLE_VALUES
from stdfsim.settings import shown


def estimate(data: ArrayLike, x: ArrayLike, estimator: str = "ring_agg", **settings: Any) -> Floats:
    """Estimate the stable tail dependence function L.

    Rows with a missing value are dropped, and ties are broken at random from a fixed seed. A
    reason to distrust the estimate is a `DataWarning`. For a time series, use `stdfsim.fit`.
    Where a filter ignores that category, the checks are skipped, which makes a loop faster.

    Parameters
    ----------
    data : array_like or DataFrame
        Numbers of shape (n, d), with d ≥ 2.
    x : array_like
        One point of shape (d,), or several of shape (points, d).
    estimator : str
        One of those that ``stdfsim list`` shows.
    **settings
        The estimator's settings, such as ``k=100``.

    Returns
    -------
    ndarray
        Of shape (points,), or (len(k), points) when `k` is not a single number.

    References
    ----------
    Fougères, de Haan and Mercadier (2015). Bias correction in multivariate extremes.

    Examples
    --------
    >>> import stdfsim
    >>> data = stdfsim.make_model("logistic", s=0.5).sample(2000, 1)
    >>> stdfsim.estimate(data, [1, 1]).round(2)  # The truth is √2.
    array([1.4...])
    """
    sample, _ = _sample_of(data)
    built, points = _estimator(sample, x, estimator, settings, None)
    return built.evaluate(sample, points)[_rows(sample, built, settings)]


def confidence_interval(
    data: ArrayLike,
    x: ArrayLike,
    estimator: str = "ring_agg",
    *,
    level: float = 0.95,
    series: bool = False,
    **settings: Any,
) -> tuple[Floats, Floats]:
    """An interval for L that allows for the remaining bias, and contains the estimate.

    Parameters
    ----------
    data, x, estimator, **settings
        As in `estimate`.
    level : float
        The confidence level.
    series : bool
        Whether the rows are in time order and may depend on each other. If not, they are assumed
        independent.

    Returns
    -------
    lower, upper : ndarray
        Each shaped as by `estimate`.

    Examples
    --------
    >>> import stdfsim
    >>> data = stdfsim.make_model("logistic", s=0.5).sample(2000, 1)
    >>> lower, upper = stdfsim.confidence_interval(data, [1, 1])
    >>> bool(lower < 2**0.5 < upper)
    True
    """
    sample, segments = _sample_of(data, series)
    built, points = _estimator(sample, x, estimator, settings, segments)
    _, lower, upper = interval_of(built, sample, points, level, segments)
    rows = _rows(sample, built, settings)
    return lower[rows], upper[rows]


def joint_probability(
    data: ArrayLike,
    p: ArrayLike,
    *,
    level: float = 0.95,
    series: bool = False,
    at_least: int | None = None,
) -> tuple[Floats, Floats, Floats]:
    """The probability that all columns, or at least some, are in their top p₁, p₂, ….

    The levels may lie inside the data or far beyond them, and the extremes may be asymptotically
    dependent or independent. For levels in the columns' own units, use `Fit.exceedance`.

    Parameters
    ----------
    data : array_like or DataFrame
        As in `estimate`, with at least 30 rows.
    p : array_like
        Each column's exceedance probability, of shape (d,) or (points, d).
    level, series
        As in `confidence_interval`.
    at_least : int, optional
        How many of the columns are to exceed their levels. By default, all of them.

    Returns
    -------
    value, lower, upper : ndarray
        The estimates and the ends of their intervals, each of shape (points,).

    References
    ----------
    Ledford and Tawn (1996). Statistics for near independence in multivariate extreme values.

    Heffernan and Tawn (2004). A conditional approach for multivariate extreme values.

    Examples
    --------
    >>> import stdfsim
    >>> data = stdfsim.make_model("logistic", s=0.5, d=3).sample(2000, 1)
    >>> value, lower, upper = stdfsim.joint_probability(data, [0.002] * 3, at_least=2)
    >>> bool(lower < 0.0016 < upper)  # the truth
    True
    """
    sample, segments = _sample_of(data, series)
    points, count = as_points(p, sample.d, "p"), sample.d if at_least is None else at_least
    if (points > 1).any():
        raise InputError("p must hold probabilities, from 0 to 1, such as 0.01 for the top 1%")
    if (
        isinstance(count, bool)
        or not isinstance(count, int | np.integer)
        or not 0 < count <= sample.d
    ):
        raise InputError(
            f"at_least must be a whole number from 1 to {sample.d}, not {shown(count)}"
        )
    check_level(level)
    if sample.d > 2:
        found = [probabilities.at_least(sample, each, level, segments) for each in points]
        value, lower, upper = np.reshape(found, (-1, 3, sample.d))[:, :, count - 1].T
        return value, lower, upper
    value, lower, upper = joint_tail(sample).interval(points, level, segments)
    for text in about_growth(sample, segments):
        warn(text)
    if count == 1:
        value, upper, lower = np.clip(
            points.sum(axis=1) - [value, lower, upper], points.max(axis=1), 1
        )
    return value, lower, upper


def _estimator(
    sample: Sample, x: ArrayLike, name: str, settings: dict[str, Any], segments: Ints | None
) -> tuple[Estimator, Floats]:
    """With the points, once both are checked and what bears on them is said."""
    if "name" in settings:
        raise InputError(f"name is not a setting; write estimator={shown(settings['name'])}")
    estimator, points = ESTIMATORS.build({**settings, "name": name}), as_points(x, sample.d)
    estimator.require(sample.n, sample.d)
    require_few_estimates([estimator], len(points), sample.n, MAX_REPLICATE_VALUES)
    limit = about_limit(sample, segments) if sample.n >= MIN_ROWS and _is_heard() else ()
    for text in (*estimator.diagnostics(sample), *limit):
        warn(text)
    return estimator, points


def _is_heard() -> bool:
    """False where every DataWarning is ignored. The diagnostics cost more than an estimate does."""
    for action, message, category, module, line in warnings.filters:
        if issubclass(DataWarning, category):
            return bool(action != "ignore" or message or module or line)
    return True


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
    names = list(getattr(data, "columns", ()))
    values = _numbers(data)
    if values.ndim != 2 or values.shape[1] < 2:
        raise InputError(f"data must have shape (n, d) with d ≥ 2, not {values.shape}")
    if len(values) > MAX_N or values.shape[1] > MAX_DIMENSION or values.size > MAX_SAMPLE_VALUES:
        raise InputError(
            f"data of shape {values.shape} is past the limits of {MAX_N:,} rows, "
            f"{MAX_DIMENSION} columns and {MAX_SAMPLE_VALUES:,} values"
        )
    names = names or list(range(values.shape[1]))
    columns = np.ascontiguousarray(values.T)  # NumPy is slow along a short last axis.
    complete = np.asarray(np.isfinite(columns).all(axis=0))
    if not complete.all():
        for row, column in np.argwhere(np.isinf(values))[:1]:
            raise InputError(f"data: row {row}, column {names[column]!r} is infinite")
        columns = columns[:, complete]
    if columns.shape[1] < 2:
        raise InputError(f"data needs at least 2 complete rows, not {columns.shape[1]}")
    for column in np.flatnonzero(columns.min(axis=1) == columns.max(axis=1)):
        raise InputError(f"data: column {names[column]!r} is constant")
    sample = Sample(columns.T)
    for text in about_sample(sample, names):
        warn(text)
    if _is_dated(data):
        warn(
            "the DataFrame has dates, which this function ignores; stdfsim.fit(data) uses them: it "
            "checks for trends, seasons and clusters, and allows for dependence in time"
        )
    elif not series and _is_heard():
        for text in about_order(sample):
            warn(text)
    return sample, segments_of(complete) if series else None


def _is_dated(data: Any) -> bool:
    index = getattr(data, "index", None)
    kind = getattr(index, "inferred_type", "")
    if kind == "string":
        return bool(re.match(r"\d{4}-\d\d", index[0]))  # type: ignore[index]
    return kind.startswith(("date", "period"))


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
        hint = "; stdfsim.fit(data) reads dates, and leaves out text" * (place != "data")
        raise InputError(f"{place} must hold numbers only: {error}{hint}") from None


def _refuse_other_kinds(dtype: Any) -> None:
    """NumPy would turn times, truth values and complex numbers into floats without a word."""
    if dtype.kind in "mMbc":
        raise TypeError(f"it holds {dtype}")
