"""What the user asks for, from the words on the command line."""

import csv
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.tables.table import Table
from stdfsim.errors import InputError, suggest
from stdfsim.estimators import ESTIMATORS, Estimator
from stdfsim.limits import MAX_GRID
from stdfsim.settings import SettingsError, parse_number, shown, validate

DEFAULT_ESTIMATORS = ("ring_agg", "auto")
# L is homogeneous, so a point past these can be scaled; they keep sums and ratios finite.
_SMALLEST, _LARGEST = 1e-100, 1e100


def split_lists(options: Iterable[str]) -> list[str]:
    """The items of options that may be repeated and may list several, quoted as in CSV."""
    rows = csv.reader((" ".join(text.splitlines()) for text in options), skipinitialspace=True)
    return [item.strip() for row in rows for item in row if item.strip()]


def parse_reading(lists: Mapping[str, Sequence[str] | None], **others: object) -> RecordOptions:
    """The options on the data and its times. `lists` are those that may hold several items."""
    given = {key: split_lists(words or ()) for key, words in lists.items()} | others
    try:
        return validate(RecordOptions, given)
    except SettingsError as error:
        causes = (f"--{str(p.place[0]).replace('_', '-')} {p.cause}" for p in error.problems)
        raise InputError("; ".join(causes)) from None


def parse_points(texts: Sequence[str], columns: Sequence[str]) -> Floats:
    """The points of --at, or else the centre of the simplex."""
    d = len(columns)
    points = []
    for text in texts:
        point = [_number(f"--at {text}", word) for word in text.strip("()[] ").split(",")]
        if len(point) != d:
            raise InputError(
                f"--at {text}: give {d} numbers, one for each column ({', '.join(columns)})"
            )
        if not all(x == 0 or _SMALLEST <= x <= _LARGEST for x in point):
            cause = "cannot be negative" if min(point) < 0 else "is out of range"
            raise InputError(f"--at {text}: a coordinate {cause}")
        points.append(point)
    return np.array(points or [[1 / d] * d], dtype=np.float64)


def parse_level(text: str) -> float:
    """A confidence level, as 0.95 or 95%."""
    level = _share("--level", text)
    if not 0 < level < 1:
        raise InputError(f"--level should be between 0 and 1, such as 0.95, not {text}")
    return level


def parse_rarities(texts: Sequence[str]) -> list[float]:
    """Each as 0.01, 1% or 1/100."""
    rarities = []
    for word in split_lists(texts):
        rarities.append(_share("--rarity", word))
        if not _SMALLEST <= rarities[-1] < 1:
            raise InputError(f"--rarity should be between 0 and 1, such as 0.001, not {word}")
    if len(rarities) > MAX_GRID:
        raise InputError(f"--rarity: {len(rarities):,} values are past the limit of {MAX_GRID:,}")
    return list(dict.fromkeys(rarities))


def parse_period(text: str) -> float:
    period = _number("--return-curve", text)
    if not 0 < period <= _LARGEST:
        raise InputError(f"--return-curve should be a period, such as 100, not {text}")
    return period


def parse_exceed(texts: Sequence[str], table: Table) -> dict[int, float]:
    """The level of each column that --exceed names, by its index among those in use."""
    levels: dict[int, float] = {}
    for item in split_lists(texts):
        name, equals, level = item.rpartition("=")
        if not equals:
            raise InputError(
                f"--exceed: write COLUMN=LEVEL with a decimal point, as in "
                f"{table.columns[0]}=10.5, not {shown(item)}"
            )
        try:
            column = table.index(name)
        except InputError as error:
            raise InputError(f"--exceed: {error}") from None
        if column in levels:
            raise InputError(f"--exceed: column {shown(name)} has two levels")
        levels[column] = _number(f"--exceed {name}", level)
    return dict(sorted(levels.items()))


def build_estimators(names: Sequence[str], k: str | None, pairs: Sequence[str]) -> list[Estimator]:
    """Each estimator, with those of the settings that it has."""
    classes = list(dict.fromkeys(map(ESTIMATORS.find, split_lists(names) or DEFAULT_ESTIMATORS)))
    settings = _settings([*pairs, *([] if k is None else [f"k={k}"])])
    known = {key: None for cls in classes for key in cls.setting_names()}
    for key in settings:
        if key not in known:
            with_k = ", ".join(cls.name for cls in ESTIMATORS if "k" in cls.setting_names())
            hint = f"add --estimator with one of {with_k}" if key == "k" else suggest(key, known)
            chosen = " or ".join(cls.name for cls in classes)
            raise InputError(f"{shown(key)} is not a setting of {chosen}; {hint}")
    estimators = []
    for cls in classes:
        if "k" in cls.setting_names() and "k" not in settings:
            raise InputError(f"{cls.name} needs a threshold, such as --k 100; ring_agg needs none")
        own = {key: value for key, value in settings.items() if key in cls.setting_names()}
        try:
            estimators.append(ESTIMATORS.build({"name": cls.name, **own}))
        except SettingsError as error:
            raise InputError(f"{cls.name}: {error}") from None
    return estimators


def _settings(pairs: Iterable[str]) -> dict[str, str | list[str]]:
    settings: dict[str, str | list[str]] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise InputError(f"--set: write KEY=VALUE, as in kappa=500, not {shown(pair)}")
        if key in settings:
            raise InputError(f"the setting {shown(key)} is given twice")
        settings[key] = value.split(",") if key == "k" and "," in value else value
    return settings


def _share(where: str, word: str) -> float:
    return _number(where, word.removesuffix("%")) / (100 if word.endswith("%") else 1)


def _number(where: str, word: str) -> float:
    try:
        return float(parse_number(word))
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
