"""`stdfsim.fit`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stdfsim.analysis import request
from stdfsim.analysis.answer import Answer
from stdfsim.analysis.conditional import conditional
from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.fit import Fit, Level, Levels, Periods
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.questions import ask_curves, ask_exceedance, ask_return_levels
from stdfsim.data.record import Source, read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.tables.options import about
from stdfsim.errors import InputError, suggest
from stdfsim.estimators.base import require_few_estimates
from stdfsim.inference.margins.distribution import METHODS, MIN_TOP
from stdfsim.limits import MAX_N, MAX_TABLE_ROWS
from stdfsim.settings import SettingsError, shown, validate
from stdfsim.spelling import option


def fit(
    source: Source | None = None,
    *,
    dataset: str | None = None,
    level: float | str = 0.95,
    interval: bool = True,
    estimator: str | Sequence[str] | None = None,
    k: Any = None,
    set: Mapping[str, Any] | Sequence[str] | None = None,
    at: ArrayLike | None = None,
    rarity: ArrayLike | None = None,
    tail_fit: str = "bayes",
    top: int | None = None,
    return_levels: Periods | None = None,
    exceed: Levels | None = None,
    at_least: int | None = None,
    within: Level | None = None,
    return_curve: Periods | None = None,
    given: Mapping[str, Level] | None = None,
    **reading: Any,
) -> Fit:
    """Analyse the extremes of a record, as ``stdfsim estimate`` does.

    The keywords are the command's options. Those from `return_levels` on put a question into the
    printed answer, and the methods of `Fit` ask the same questions later.

    Parameters
    ----------
    source : path, sequence of paths, DataFrame, Series or array
        The record. A DataFrame is dated by its index or by a column. Several sources are joined
        on their times.
    dataset : str, optional
        An R data set in place of `source`, such as ``"texmex/wavesurge"``.
    level : float
        The confidence level of all intervals.
    interval : bool
        Whether to give intervals.
    estimator : str or sequence of str, optional
        The estimators of L, by default ``ring_agg`` and ``auto``.
    k : number or sequence of numbers, optional
        The threshold, for an estimator of L that has one.
    set : dict, optional
        Further settings of the estimators, such as ``{"rho": -1}``.
    at : array_like, optional
        The points at which L is printed, by default (1/d, …, 1/d).
    rarity : float or sequence of float, optional
        The p at which χ(p) of two columns is printed, by default 0.01 and 0.001.
    tail_fit : {"bayes", "mle"}
        "bayes" averages each column's generalised Pareto tail over scale, shape and threshold,
        on the column's own whole record. "mle" is one maximum-likelihood fit to the complete rows.
    top : int, optional
        Fixes the threshold: each tail is fitted to this many values.
    return_levels : period or sequence of periods, optional
        As in `Fit.return_levels`.
    exceed, at_least, within : optional
        As in `Fit.exceedance`.
    return_curve : period or sequence of periods, optional
        As in `Fit.return_curve`. With ``at_least=1`` the curves are of at least one level.
    given : dict, optional
        As in `Fit.given`.
    **reading
        The options of `stdfsim.read`, such as `columns`, `lower` and `decluster`.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If the data cannot be read, or an option is wrong.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values.

    Examples
    --------
    >>> import pandas as pd, stdfsim
    >>> values = stdfsim.make_model("logistic", s=0.5).sample(3650, 1)
    >>> days = pd.date_range("2001-01-01", periods=3650)
    >>> fit = stdfsim.fit(pd.DataFrame(values, days, ["flow", "tide"]), decluster="3d")
    >>> fit.exceedance({"flow": "100y"}).return_period_years.round().item()
    100.0
    """
    reading = {name: value for name, value in reading.items() if value is not None}
    for name in reading.keys() - RecordOptions.model_fields:
        known = [*RecordOptions.model_fields, *(fit.__kwdefaults__ or ())]
        raise InputError(f"{option(name)} is unknown; {suggest(name, known)}")
    try:
        options = validate(RecordOptions, reading)
    except SettingsError as error:
        causes = (
            f"{option(str(p.place[0]))} {p.cause}" if p.place else p.cause for p in error.problems
        )
        raise InputError("; ".join(causes)) from None
    estimators = request.build_estimators(estimator, k, set)
    with about(option("level")):
        confidence = request.parse_share(level, "0.95")
    if not isinstance(interval, bool | np.bool_):
        raise InputError(f"{option('interval')} should be True or False, not {shown(interval)}")
    with about(option("rarity")):
        shares = request.parse_shares(rarity)
    with about(option("tail_fit")):
        tail_fit = request.parse_word(tail_fit, METHODS)
    with about(option("top")):
        top = None if top is None else request.parse_count(top, MIN_TOP, MAX_N)
    if exceed is None and within is not None:
        raise InputError(f"{option('within')} has no effect without {option('exceed')}")
    if exceed is None and at_least is not None and return_curve is None:
        raise InputError(
            f"{option('at_least')} has no effect without {option('exceed')} or "
            f"{option('return_curve')}"
        )

    record = read_record(source, dataset, options, fewest_columns=1)
    fitted = FittedRecord(record, estimators, confidence if interval else None, top, tail_fit)
    with about(option("at")):
        points = request.parse_points(() if at is None else at, fitted.names)
    if len(points) or estimator:
        fitted.require_columns("L")
    if shares:
        fitted.require_columns(option("rarity"), exactly_two=True)
    points = points if len(points) else np.full((1, fitted.d), 1 / fitted.d)
    require_few_estimates(estimators, len(points), fitted.n, MAX_TABLE_ROWS)

    levels = probabilities = when = None
    curves = []
    if return_levels is not None or (fitted.d == 1 and exceed is None):
        levels = ask_return_levels(fitted, return_levels, option("return_levels"))
    if exceed is not None:
        probabilities = ask_exceedance(fitted, exceed, at_least, within, option("exceed"))
    if return_curve is not None:
        with about(option("at_least")):
            one = at_least is not None and request.parse_count(at_least, 1, 2) == 1
        event = "at_least_one" if one else "all"
        curves = ask_curves(fitted, return_curve, event, option("return_curve"))
    if given is not None:
        with about(option("given")):
            condition = request.parse_levels(given, fitted.table)
        when = conditional(fitted, condition)
    dependence = Dependence(fitted, points, shares or (0.01, 0.001))
    return Fit(Answer(fitted, dependence, levels, probabilities, curves, when))
