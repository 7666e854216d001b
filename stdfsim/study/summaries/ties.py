"""Which estimators are within Monte Carlo error of the best, by paired differences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats, Ints, Mask
from stdfsim.study.summaries.cell_means import CellMeans
from stdfsim.study.summaries.moments import Moments
from stdfsim.study.summaries.statistics import better, direction, lost

TIE = 2  # standard errors
_ROUNDING = 1e-12


class _Contest(NamedTuple):
    """For each row. A replicate's loss is `slope` times its term, plus `offset`."""

    slope: Floats
    offset: Floats
    ranked: Mask
    leader: Ints  # the row of least loss in its case
    least: Floats  # that loss


def among_the_best(
    rows: pd.DataFrame, statistics: Sequence[str], cells: Sequence[CellMeans]
) -> dict[str, Mask]:
    """`rows` has one row for each case and estimator, in the order of the cases."""
    with np.errstate(over="ignore", invalid="ignore"):
        contests = {name: _contest(rows, name) for name in statistics}
        tied = {name: np.zeros(len(rows), bool) for name in statistics}
        positions = rows["position"].to_numpy()
        for cell, own in rows.groupby("cell").indices.items():
            gaps = {name: Moments(len(own)) for name, c in contests.items() if c.ranked[own].any()}
            for terms in cells[cell].terms(list(gaps), positions[own]) if gaps else ():
                for name, gap in gaps.items():
                    contest = contests[name]
                    loss = contest.slope[own] * terms[name] + contest.offset[own]
                    gap.add(loss - loss[:, contest.leader[own] - own[0]])
            for name, gap in gaps.items():
                error = gap.standard_error
                margin = TIE * np.where(error < np.inf, error, 0)
                tied[name][own] = gap.mean <= margin + _ROUNDING * abs(contests[name].least[own])
    return {name: tied[name] & contests[name].ranked for name in statistics}


def _contest(rows: pd.DataFrame, statistic: str) -> _Contest:
    value = rows[statistic].to_numpy(float)
    distance = value - (rows["level"].to_numpy(float) if statistic == "coverage" else 0)
    slope = direction(distance, better(statistic, rows))
    loss = slope * distance
    if statistic == "bias2":  # near 0 a square is far from linear, so its root is compared
        loss = np.sqrt(value)
        slope = 0.5 / np.where(loss > 0, loss, np.inf)
    rivals = rows.groupby("case")["case"].transform("size") > 1
    ranked = (rivals & (lost(rows) == 0) & (rows["replicates"] > 1)).to_numpy() & np.isfinite(loss)
    by_case = pd.Series(np.where(ranked, loss, np.inf)).groupby(rows["case"].to_numpy())
    leader = by_case.transform("idxmin").to_numpy()
    return _Contest(slope, loss - slope * value, ranked, leader, loss[leader])
