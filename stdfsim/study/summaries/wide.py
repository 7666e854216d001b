"""Tables for a paper: models in rows, estimators in columns, and the best of each row in bold."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, decimals_for, in_brackets, percent
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.summary import CURVES, NAMES, STORED, Moments, lost
from stdfsim.study.summaries.summary_tables import interval_notes
from stdfsim.study.summaries.sweeps import by_stem

# A paired difference of up to so many standard errors is within Monte Carlo error.
_TIE = 2
_ROUNDING = 1e-12
# A narrow interval may be a wrong one, and an estimate with no truth has no best.
_UNRANKED = ("width", "mean")
PLACE = ("metric", "model", "n", "x", *CURVES)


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
    cases: list[Case]
    scores: list[dict[str, Score]]  # for each case, by estimator

    @property
    def estimators(self) -> list[str]:
        """The incomplete ones last."""
        found = [item for scores in self.scores for item in scores.items()]
        incomplete = {label for label, score in found if score.failed_or_undefined}
        return sorted(dict(found), key=incomplete.__contains__)

    @property
    def places(self) -> list[dict[str, Any]]:
        firsts = (case.chosen.iloc[:1].to_dict("records")[0] for case in self.cases)
        return [{key: row[key] for key in PLACE if pd.notna(row.get(key))} for row in firsts]

    def text(self) -> TextTable:
        places = pd.DataFrame(self.places).map(place_text)
        names = [key for key in places if key == "model" or places[key].nunique() > 1]
        shared = [f"{key} = {places[key][0]}" for key in places if key not in (*names, "metric")]
        estimators, cells = self.estimators, self.cells()
        several = set().union(*(case.with_several_k for case in self.cases))
        several &= set() if self.statistic == "seconds" else {*estimators}
        return TextTable(
            ", ".join([f"{self.metric}: {NAMES[self.statistic]}", *shared]),
            [*names, *(label + " †" * (label in several) for label in estimators)],
            [
                (*place, *(row.get(label, "–") for label in estimators))
                for place, row in zip(places[names].to_numpy(), cells, strict=True)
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
                + f" [{percent(score.failed_or_undefined)}]" * bool(score.failed_or_undefined)
                for label, score in scores.items()
            }
            for scores in self.scores
        ]

    def _note(self, several_k: bool) -> str:
        scores = [score for row in self.scores for score in row.values()]
        fewest, most = (pick(score.replicates for score in scores) for pick in (min, max))
        note = f"{fewest:,}" + f" to {most:,}" * (most > fewest) + " replicate" + "s" * (most > 1)
        note += ", with Monte Carlo standard errors in brackets." if most > 1 else "."
        if any(score.bold for score in scores):
            best = "nearest to the stated level" if self.statistic == "coverage" else "least"
            note += (
                f" In bold: each row's {best}, and those within {_TIE} standard errors of it by "
                "paired differences."
            )
        if several_k and (error := self.cases[0].error):
            note += f" † At its k of least {NAMES[error]}, which takes knowing the truth."
        elif several_k:
            note += " † At the middle one of its k."
        if any(score.failed_or_undefined for score in scores):
            note += (
                " In square brackets: the share of replicates that is failed or undefined. Such a "
                "mean is over the rest, and is not ranked."
            )
        if self.statistic in ("coverage", "width", "mean"):
            rows = pd.concat(case.chosen for case in self.cases)
            note += interval_notes({name: values.to_numpy() for name, values in rows.items()})
        return note


def place_text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def wide_tables(study: StudyResults, main_only: bool = False) -> Iterator[WideTable]:
    """`main_only` leaves out each metric's second statistics, MSE and width."""
    for stem, labels in by_stem(study.stored.metrics).items():
        cases = [case for label in labels for case in study.cases(label)]
        found = [name for name in STORED if name != "mean" and any(c.has(name) for c in cases)]
        for statistic in found or ["mean"] * bool(cases):
            if not (main_only and statistic in ("mse", "width")):
                own = [case for case in cases if statistic in case.rows]
                scores = [_scores(case, statistic) for case in own]
                yield WideTable(stem if labels[1:] else labels[0], statistic, own, scores)


def _scores(case: Case, statistic: str) -> dict[str, Score]:
    rows = case.chosen
    k = rows["k"] * (np.nan if statistic == "seconds" else 1)
    fields = [rows[statistic], rows[f"{statistic}_se"], k, rows["replicates"], lost(rows)]
    fields.append(_among_the_best(case, statistic))
    scores = map(Score, *(field.tolist() for field in fields))
    return dict(zip(rows["estimator"], scores, strict=True))


def _among_the_best(case: Case, statistic: str) -> np.ndarray:
    rows = case.chosen
    # Coverage is best at its stated level, so its loss changes sign there.
    aim = case.level if statistic == "coverage" else 0.0
    mean = rows[statistic].to_numpy() - aim
    sign = np.where(mean < 0, -1, 1) if statistic == "coverage" else 1
    ranked = (lost(rows) == 0).to_numpy() & np.isfinite(mean) & (rows["replicates"] > 1).to_numpy()
    if statistic in _UNRANKED or len(rows) < 2 or not ranked.any():
        return np.zeros(len(rows), bool)
    best = np.argmin(np.where(ranked, sign * mean, np.inf))
    gap = Moments(len(rows))
    with np.errstate(over="ignore", invalid="ignore"):
        for block in case.blocks(STORED[statistic], rows.index.to_numpy()):
            loss = sign * (block - aim)
            gap.add(loss - loss[:, [best]])
        margin = _TIE * np.nan_to_num(gap.standard_error, posinf=0) + _ROUNDING * abs(mean[best])
    return ranked & (gap.mean <= margin)
