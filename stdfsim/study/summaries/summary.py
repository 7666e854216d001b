"""A study's summary as one DataFrame: a row for each metric, model, n, estimator, k and point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stdfsim.study.config.stored import estimand_symbol, k_rules, whose_interval
from stdfsim.study.store.reader import StoredStudy
from stdfsim.study.summaries.cell_means import CellMeans
from stdfsim.study.summaries.cell_table import CURVES
from stdfsim.study.summaries.statistics import NAMES, direction, has, with_errors
from stdfsim.study.summaries.sweeps import KINDS, Sweeps, is_number

# Every summary starts with these fields. Then come the settings that vary, and those of _LAST.
COLUMNS = (
    *("metric", "model", "n", "estimator", "k", "x", *CURVES, "best"),
    *("replicates", "undefined", "failed", "truth"),
    *with_errors("mean", "bias", "abias", "mse", "l1", "coverage", "width"),
)
_DECOMPOSITION = with_errors("rmse", "variance", "bias2")
# All but _DECOMPOSITION are left out where a study has no use for them.
_LAST = (*with_errors("seconds", "value"), "note", *_DECOMPOSITION, "interval", "k_rule", "points")
# The fields that tables and plots work with, and that users do not get.
_WORKING = (
    "cell",  # the position of its CellMeans
    "position",  # its row there
    "case",  # one number for the rows of one metric, model, n and x
    "middle",  # whether it lies at the middle of its curve, or on none
    "chosen",  # whether it stands for its estimator in its case
    "several_k",  # whether it was one of several that could
    "criterion",  # the statistic that picks the best k
    "better",  # of a user's metric
    "level",  # the stated level of its intervals
    "symbol",  # of what it estimates
    "estimand",  # whether that is an estimand other than L
)
# The metrics that estimate something other than the study's estimand.
_SYMBOLS = {"rho": "ρ", "pickands": "A(t)", "q_curve": "the radius"}
_SYMBOLS |= dict.fromkeys(("joint", "failure_known", "failure_gpd"), "the probability")
_NO_INTERVAL = "no coverage, as it returns no interval"
_NOT_ITS_INTERVAL = "no coverage, as its stored interval is not its own"


def stacked(
    stored: StoredStudy, cells: Sequence[CellMeans], integrated: bool = False
) -> pd.DataFrame:
    """The rows that hold any replicate, with the working fields."""
    if not cells:
        return pd.DataFrame(columns=[*COLUMNS, *_DECOMPOSITION, *_WORKING]).astype({"best": bool})
    config = stored.manifest.config
    about = [_about(cell, config, integrated) for cell in cells]
    tables = [pa.table(_arrays(cell, facts)) for cell, facts in zip(cells, about, strict=True)]
    rows = pa.concat_tables(tables, promote_options="default").to_pandas()
    rows["cell"] = np.repeat(range(len(cells)), list(map(len, tables)))
    rows = rows[rows["replicates"] > 0].reset_index(drop=True).join(pd.DataFrame(about), on="cell")
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, *COLUMNS, *_DECOMPOSITION])))
    rows["case"] = rows.groupby(["cell", "x"], sort=False, dropna=False).ngroup()
    if "intervals" in rows:
        _judge_intervals(rows, stored)
    rows["undefined"] = rows["replicates"] - rows["failed"] - rows["defined"]
    rows["best"] = _best_k(rows)
    rows["chosen"], rows["several_k"] = _chosen(rows)
    rows["k_rule"] = _k_rules(rows, config)
    settings = _settings(rows, config)
    unused = ["points"] * (not integrated)
    unused += [name for name in ("note", "interval", "k_rule") if not has(rows, name)]
    last = [name for name in _LAST if name in rows and name not in unused]
    return pd.concat([rows[list(COLUMNS)], settings, rows[[*last, *_WORKING]]], axis=1)


def published(rows: pd.DataFrame, statistics: Sequence[str] | None = None) -> pd.DataFrame:
    """The fields that users get: with all statistics, or with these."""
    others = with_errors(*(name for name in NAMES if name not in (statistics or NAMES)))
    return rows.drop(columns=[*_WORKING, *others], errors="ignore")


def _about(cell: CellMeans, config: dict[str, Any], integrated: bool) -> dict[str, Any]:
    """The fields that all rows of a cell table share."""
    table = cell.table
    entry = table.stored.metrics[table.metric]
    # If the user's function takes a `better` itself, the key is its setting and not ours.
    settings = table.stored.manifest.entries["metrics"][table.metric].definition.get("settings", ())
    better = "lower" if "better" in settings else entry.get("better", "lower")
    errors = ["l1", "mse" if integrated else "abias", *["value"] * (better != "none")]
    of_estimand = entry.get("name") in ("point", "coverage")
    return {
        "metric": table.metric,
        "model": table.model,
        "n": table.n,
        "points": cell.points,
        "criterion": next((name for name in errors if name in cell.fields), ""),
        "better": better,
        "level": entry.get("level", 0.95) if "coverage" in cell.fields else np.nan,
        "estimand": of_estimand and "estimand" in config,
        "symbol": estimand_symbol(config)
        if of_estimand
        else _SYMBOLS.get(entry.get("name", ""), ""),
    }


def _arrays(cell: CellMeans, about: dict[str, Any]) -> dict[str, np.ndarray]:
    fields = cell.fields
    size = len(fields["k"])
    error = fields.get(about["criterion"], np.full(size, np.nan))
    middle = np.ones(size, bool)
    for key in fields.keys() & CURVES:
        grid = np.unique(fields[key])
        middle = fields[key] == grid[len(grid) // 2]
    loss = error * direction(error, about["better"]) if about["criterion"] == "value" else error
    return fields | {"position": np.arange(size), "middle": middle, "loss": loss}


def _judge_intervals(rows: pd.DataFrame, stored: StoredStudy) -> None:
    """Say in the rows whose interval each estimator has, or why it has no coverage."""
    config, intervals, estimates = stored.manifest.config, rows["intervals"], rows["defined"]
    false = intervals.notna() & rows["estimator"].isin(stored.manifest.false_intervals)
    none = (estimates > 0) & (intervals == 0)
    rows["note"] = none.map({True: _NO_INTERVAL}).mask(false, _NOT_ITS_INTERVAL)
    given = intervals > 0
    whose = {label: whose_interval(config, label) for label in rows["estimator"][given].unique()}
    rows["interval"] = rows["estimator"].map(whose).where(given)
    # One that gives an interval only when it suits is incomplete.
    rows["defined"] = np.where(given, np.fmin(intervals, estimates), estimates).astype(np.int64)


def _best_k(rows: pd.DataFrame) -> pd.Series:
    """Marks each estimator's k of least loss: at each point, or over a whole curve."""
    k, estimator = rows["k"], rows["estimator"]
    # A k that is seldom defined would win by luck.
    usual = rows["defined"] >= rows.groupby(["cell", "estimator"])["defined"].transform("max") / 2
    loss = rows["loss"].where(usual & k.notna())
    loss = loss.groupby([rows["case"], estimator, k], dropna=False).transform("mean")
    least = loss == loss.groupby([rows["case"], estimator]).transform("min")
    return k == k.where(least).groupby([rows["case"], estimator]).transform("min")


def _chosen(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each estimator's best k, or else its middle one, and whether it had several."""
    middle = rows.loc[rows["middle"], ["case", "estimator", "k", "best"]]
    middle = middle.drop_duplicates().sort_values("k", kind="stable")
    best = middle.groupby(["case", "estimator"])["best"]
    size = best.transform("size")
    chosen = middle["best"].where(best.transform("any"), best.cumcount() == size // 2)
    return rows.index.isin(middle.index[chosen]), rows.index.isin(middle.index[size > 1])


def _k_rules(rows: pd.DataFrame, config: dict[str, Any]) -> pd.Series:
    """Where k is a share or a power of n, that rule, which is the same at every n."""
    places = list(zip(rows["estimator"].tolist(), rows["n"].tolist(), strict=True))
    rules = {place: k_rules(config, *place) for place in set(places)}
    return pd.Series([rules[p].get(k) for p, k in zip(places, rows["k"].tolist(), strict=True)])


def _settings(rows: pd.DataFrame, config: dict[str, Any]) -> pd.DataFrame:
    columns = {}
    for kind in KINDS:
        for name, values in Sweeps(config, kind).values.items():
            # Floats if all are numbers, so that a column's type does not hang on which are whole.
            numbers = all(is_number(value) and abs(value) < 2**53 for value in values.values())
            column = [values.get(label) for label in rows[kind].tolist()]
            columns[f"{kind}_{name}"] = np.array(column, float if numbers else object)
    return pd.DataFrame(columns, rows.index)
