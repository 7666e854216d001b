"""What the user asks for, as Python values or as the words of the command line."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stdfsim.analysis.fitted_column import Quantity
from stdfsim.arrays import Floats
from stdfsim.data.tables.options import about
from stdfsim.data.tables.table import Table
from stdfsim.errors import InputError, suggest
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.limits import MAX_GRID
from stdfsim.settings import SettingsError, parse_number, parse_whole, shown
from stdfsim.spelling import option

DEFAULT_ESTIMATORS = ("ring_agg", "auto")
# L is homogeneous, so a point past these can be scaled; they keep sums and ratios finite.
_SMALLEST, _LARGEST = 1e-100, 1e100
_YEARS = re.compile(r"[\s-]*(y|yrs?|years?)$", re.I)


def items(given: Any) -> list[Any]:
    """Of one value or several. Text may list several, quoted as in CSV."""
    if isinstance(given, str):
        row = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True), [])
        return [item.strip() for item in row if item.strip()]
    if np.iterable(given) and not isinstance(given, bytes | Mapping):
        return [item for each in given for item in items(each)]
    return [] if given is None else [given]


def parse_points(given: Any, columns: tuple[str, ...]) -> Floats:
    """One point or several, each as numbers or as text such as 1/3,2/3."""
    rows = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if rows and not np.iterable(rows[0]):
        rows = [rows]
    points = []
    for row in rows:
        point = [
            number(word) for word in items(row.strip("()[] ") if isinstance(row, str) else row)
        ]
        if len(point) != len(columns):
            raise InputError(
                f"give {len(columns)} numbers, one for each column ({', '.join(columns)}), "
                f"not {shown(row)}"
            )
        if not all(x == 0 or _SMALLEST <= x <= _LARGEST for x in point):
            cause = "cannot be negative" if min(point) < 0 else "is out of range"
            raise InputError(f"a coordinate of {shown(row)} {cause}")
        points.append(point)
    return np.array(points, dtype=np.float64).reshape(-1, len(columns))


def parse_share(given: Any, example: str) -> float:
    """As 0.01, 1% or 1/100."""
    quantity = _quantity(given)
    share = quantity.number / (100 if quantity.unit == "%" else 1)
    if quantity.unit == "y" or not _SMALLEST <= share < 1:
        raise InputError(f"should be between 0 and 1, such as {example}, not {shown(given)}")
    return share


def parse_shares(given: Any) -> list[float]:
    return list(dict.fromkeys(parse_share(word, "0.001") for word in _few(given)))


def parse_period(given: Any) -> Quantity:
    period = _quantity(given)
    if period.unit == "%" or not 0 < period.number <= _LARGEST:
        raise InputError(f"should be a period, such as 100, not {shown(given)}")
    return period


def parse_periods(given: Any) -> list[Quantity]:
    periods = map(parse_period, _few(given))
    return list({period.number: period for period in periods}.values())


def parse_levels(given: Any, table: Table) -> dict[int, Quantity]:
    """Each column's level, by its index among those in use. A level alone is for all columns."""
    if hasattr(given, "items"):
        named = [(str(name), level) for name, level in given.items()]
    elif len(words := items(given)) == 1 and "=" not in str(words[0]):
        return dict.fromkeys(range(len(table.columns)), _level(words[0]))
    elif len(words) == len(table.columns) and not any(isinstance(word, str) for word in words):
        return dict(enumerate(map(_level, words)))
    else:
        named = [_named(word, table.columns[0]) for word in words]
    levels: dict[int, Quantity] = {}
    for name, level in named:
        if (column := table.index(name)) in levels:
            raise InputError(f"column {shown(name)} has two levels")
        with about(f"column {shown(name)}"):
            levels[column] = _level(level)
    if not levels:
        raise InputError("give a level for at least one column")
    return dict(sorted(levels.items()))


def parse_count(given: Any, least: int, most: int) -> int:
    try:
        count = parse_whole(given)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not least <= count <= most:
        raise InputError(f"should be from {least:,} to {most:,}, not {shown(given)}")
    return count


def parse_word(given: Any, choices: Iterable[str]) -> str:
    word = str(given).strip().casefold().replace("-", "_")
    if word not in choices:
        raise InputError(f"{shown(given)} is unknown; {suggest(word, choices)}")
    return word


def number(given: Any) -> float:
    try:
        return float(parse_number(given))
    except ValueError as error:
        raise InputError(str(error)) from None


def build_estimators(names: Any, k: Any, given: Any) -> list[Estimator]:
    """Each estimator, with those of the settings that it has."""
    chosen = map(str, items(names) or DEFAULT_ESTIMATORS)
    classes = list(dict.fromkeys(map(ESTIMATORS.find, chosen)))
    settings = _settings(given, k)
    known = {key: None for cls in classes for key in cls.setting_names()}
    for key in settings:
        if key not in known:
            with_k = ", ".join(
                cls.name
                for cls in ESTIMATORS
                if "k" in cls.setting_names() and cls.quantity == "stdf"
            )
            hint = f"add {option('estimator')} with one of {with_k}"
            listed = " or ".join(cls.name for cls in classes)
            raise InputError(
                f"{shown(key)} is not a setting of {listed}; "
                f"{hint if key == 'k' else suggest(key, known)}"
            )
    estimators = []
    for cls in classes:
        if "k" in cls.setting_names() and "k" not in settings:
            raise InputError(
                f"{cls.name} needs a threshold, such as {option('k', 100)}; ring_agg needs none"
            )
        own = {key: value for key, value in settings.items() if key in cls.setting_names()}
        try:
            estimators.append(ESTIMATORS.build({"name": cls.name, **own}))
        except SettingsError as error:
            raise InputError(f"{cls.name}: {error}") from None
    return estimators


def _settings(given: Any, k: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = []
        for text in given if isinstance(given, list | tuple) else [given] * (given is not None):
            key, equals, value = (part.strip() for part in str(text).partition("="))
            if not (key and equals):
                example = option("set", {"kappa": 500})
                raise InputError(f"write KEY=VALUE, as in {example}, not {shown(text)}")
            pairs.append((key, value))
    settings: dict[str, Any] = {}
    for key, value in pairs + [("k", k)] * (k is not None):
        if key in settings:
            raise InputError(f"the setting {shown(key)} is given twice")
        several = key == "k" and isinstance(value, str) and "," in value
        settings[str(key)] = value.split(",") if several else value
    return settings


def _few(given: Any) -> list[Any]:
    if len(words := items(given)) > MAX_GRID:
        raise InputError(f"{len(words):,} values are past the limit of {MAX_GRID:,}")
    return words


def _named(word: Any, example: str) -> tuple[str, str]:
    name, equals, level = str(word).rpartition("=")
    if not equals:
        raise InputError(
            f"write COLUMN=LEVEL with a decimal point, as in {example}=10.5, not {shown(word)}"
        )
    return name, level


def _level(given: Any) -> Quantity:
    level = _quantity(given)
    if level.unit == "y":
        return parse_period(given)
    if level.unit == "%":
        parse_share(given, "1%")
    return level


def _quantity(given: Any) -> Quantity:
    text = given.strip() if isinstance(given, str) else ""
    if text.endswith("%"):
        return Quantity(number(text[:-1]), "%")
    if re.match(r"[-+.\d]", text) and _YEARS.search(text):
        return Quantity(number(_YEARS.sub("", text)), "y")
    return Quantity(number(given))
