"""Tables for a paper: models in rows, estimators in columns, and the best of each row in bold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, decimals_for, in_brackets, percent
from stdfsim.study.summaries import captions
from stdfsim.study.summaries.cell_table import CURVES
from stdfsim.study.summaries.results import StudyResults
from stdfsim.study.summaries.statistics import NAMES, has, lost
from stdfsim.study.summaries.sweeps import by_stem
from stdfsim.study.summaries.ties import TIE, among_the_best

PLACE = ("metric", "model", "n", "x", *CURVES)
_OTHERS = ("l1", "coverage", "width", "seconds", "value")
_USUAL, _INTEGRATED = ("abias", "mse", *_OTHERS), ("mse", "rmse", "variance", "bias2", *_OTHERS)


class Score(NamedTuple):
    value: float
    se: float
    k: float
    replicates: int
    failed_or_undefined: float  # a share
    bold: bool


@dataclass(frozen=True)
class WideTable:
    """One statistic of one metric, or of all that were swept from it."""

    metric: str
    statistic: str
    rows: pd.DataFrame  # of the summary: one for each case and estimator, with a field `bold`

    @cached_property
    def scores(self) -> list[dict[str, Score]]:
        """For each case, by estimator."""
        rows, name = self.rows, self.statistic
        k = rows["k"] * (np.nan if name == "seconds" else 1)
        fields = [rows[name], rows[f"{name}_se"], k, rows["replicates"], lost(rows), rows["bold"]]
        by_case: dict[int, dict[str, Score]] = defaultdict(dict)
        columns = (column.tolist() for column in (rows["case"], rows["estimator"], *fields))
        for case, label, *score in zip(*columns, strict=True):
            by_case[case][label] = Score(*score)
        return list(by_case.values())

    @cached_property
    def estimators(self) -> list[str]:
        """The incomplete ones last."""
        incomplete = lost(self.rows).groupby(self.rows["estimator"], sort=False).any()
        return incomplete.sort_values(kind="stable").index.tolist()

    @cached_property
    def places(self) -> pd.DataFrame:
        """What each case is about."""
        return self.rows.drop_duplicates("case")[list(PLACE)].dropna(axis=1, how="all")

    @property
    def intervals(self) -> str:
        """Whose they are, if the table is about them."""
        about = self.statistic in ("coverage", "width", "mean")
        return captions.interval_notes(self.rows) if about else ""

    def text(self) -> TextTable:
        places = self.places.map(place_text)
        names = [key for key in places if key == "model" or places[key].nunique() > 1]
        shared = [f"{k} = {places[k].iloc[0]}" for k in places if k not in (*names, "metric")]
        estimators = self.estimators
        several = {*self.rows["estimator"][self.rows["several_k"] & (self.statistic != "seconds")]}
        title = f"{self.metric}: {NAMES[self.statistic]}{captions.of_what(self.rows)}"
        return TextTable(
            ", ".join([title, *shared]),
            [*names, *(label + " †" * (label in several) for label in estimators)],
            [
                (*place, *(row.get(label, "–") for label in estimators))
                for place, row in zip(places[names].to_numpy(), self.cells(), strict=True)
            ],
            len(names),
            self._note(bool(several)),
            frozenset(
                (i, j)
                for i, scores in enumerate(self.scores)
                for j, label in enumerate(estimators, len(names))
                if label in scores and scores[label].bold
            ),
        )

    def cells(self) -> list[dict[str, str]]:
        own = [decimals_for(s.value, s.se) for scores in self.scores for s in scores.values()]
        known = sorted(decimals for decimals in own if decimals is not None)
        usual = known[len(known) // 2] if known else 4
        return [
            {
                label: in_brackets(score.value, score.se, usual)
                + (f" [{percent(share)}]" if (share := score.failed_or_undefined) else "")
                for label, score in scores.items()
            }
            for scores in self.scores
        ]

    def _note(self, several_k: bool) -> str:
        rows = self.rows
        fewest, most = rows["replicates"].min(), rows["replicates"].max()
        note = f"{fewest:,}" + (f" to {most:,}" if most > fewest else "") + " replicate"
        note += "s, with Monte Carlo standard errors in brackets." if most > 1 else "."
        note += captions.points_note(rows)
        if rows["bold"].any():
            best = captions.best_text(self.statistic, rows)
            best = "nearest to the stated level" if self.statistic == "coverage" else best
            note += (
                f" In bold: each row's {best}, and those within {TIE} standard errors of it by "
                "paired differences."
            )
        if several_k and rows["best"].any():
            note += f" † At the k {captions.criterion_text(rows)}."
        elif several_k:
            note += " † At the middle one of its k."
        if lost(rows).any():
            note += (
                " In square brackets: the share of replicates that is failed or undefined. Such a "
                "mean is over the rest, and is not ranked."
            )
        return note + self.intervals


def place_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if pd.isna(value) else f"{value:.10g}"


def wide_tables(
    study: StudyResults, statistics: Sequence[str] | None = None, main_only: bool = False
) -> Iterator[WideTable]:
    """`main_only` leaves out each metric's second statistics, MSE and width."""
    usual = _INTEGRATED if "points" in study.rows else _USUAL
    wanted = statistics or [name for name in usual if not (main_only and name in ("mse", "width"))]
    chosen = study.rows[study.rows["chosen"].astype(bool)].sort_values("case", kind="stable")
    for stem, labels in by_stem(study.stored.metrics).items():
        rows = chosen[chosen["metric"].isin(labels)].reset_index(drop=True)
        found = [name for name in wanted if has(rows, name)]
        if not (found or statistics) and len(rows):
            found = ["mean"]
        for name, bold in among_the_best(rows, found, study.cells).items():
            yield WideTable(stem if labels[1:] else labels[0], name, rows.assign(bold=bold))
