"""The statistics of a summary: their names, and which way each is better."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, suggest
from stdfsim.spelling import option

# What a heading or an axis calls each, in the order of a table's columns.
NAMES = {
    "mean": "estimate",
    "bias": "bias",
    "abias": "ABias",
    "mse": "MSE",
    "rmse": "RMSE",
    "variance": "variance",
    "bias2": "bias²",
    "l1": "L¹ error",
    "coverage": "coverage",
    "width": "width",
    "seconds": "seconds",
    "value": "value",
}
# Of those that are the mean of a stored column, that column.
STORED = {
    "mean": "estimate",
    "abias": "abs_error",
    "mse": "sq_error",
    "l1": "l1_error",
    "coverage": "covered",
    "width": "width",
    "seconds": "seconds",
    "value": "value",
}
# The values of a metric's `better`, and what each makes the best of several numbers.
BEST = {"lower": "least", "higher": "greatest", "zero": "nearest to zero", "none": ""}
# Lower is better in the others. A narrow interval may be a wrong one, so width has no best.
# Coverage is measured from its stated level.
_BETTER = {"mean": "none", "bias": "zero", "coverage": "zero", "width": "none"}


def with_errors(*statistics: str) -> list[str]:
    """The fields of these statistics."""
    return [name + suffix for name in statistics for suffix in ("", "_se")]


def better(statistic: str, rows: pd.DataFrame) -> np.ndarray:
    """For each row of a summary, one of the keys of BEST."""
    if statistic == "value":
        return rows["better"].to_numpy(str)
    return np.full(len(rows), _BETTER.get(statistic, "lower"))


def direction(values: Floats, which_way: str | np.ndarray) -> Floats:
    """The sign that turns each value into a loss, of which the least is the best, or NaN."""
    ways = [np.asarray(which_way) == way for way in ("lower", "higher", "zero")]
    return np.select(ways, [1.0, -1.0, np.where(values < 0, -1.0, 1.0)], np.nan)


def has(rows: pd.DataFrame, field: str) -> bool:
    """Whether the field holds anything."""
    return field in rows and bool(rows[field].notna().any())


def lost(rows: pd.DataFrame) -> pd.Series:
    """The share of each row's replicates that is failed or undefined."""
    return (rows["failed"] + rows["undefined"]) / rows["replicates"]


def named_statistics(given: str | Sequence[str] | None, rows: pd.DataFrame) -> list[str] | None:
    """The user's choice of statistics, once it is known that these rows have them."""
    if given is None:
        return None
    words = given.split(",") if isinstance(given, str) else given
    place = option("statistics").removesuffix("=")
    if not isinstance(words, list | tuple) or not words:
        raise InputError(f"{place} should be names of statistics, such as bias and rmse")
    names = list(dict.fromkeys(str(word).strip().lower() for word in words))
    for name in names:
        if name not in NAMES:
            raise InputError(f"{place}: unknown statistic {name!r}; {suggest(name, NAMES)}")
        if len(rows) and not has(rows, name):
            present = ", ".join(other for other in NAMES if has(rows, other)) or "none"
            raise InputError(f"{place}: no metric of this study gives {name}; it has {present}")
    return names
