"""Stored studies with their summaries, for figures and claims to draw on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stdfsim.arrays import Floats, Ints
from stdfsim.errors import InputError
from stdfsim.study.store.folders import study_folders
from stdfsim.study.store.parts import VanishedError
from stdfsim.study.store.reader import StoredStudy, rereading
from stdfsim.study.summaries.cell_table import CellTable, cell_tables
from stdfsim.study.summaries.columns import Columns, has
from stdfsim.study.summaries.summary import (
    CURVES,
    ERRORS,
    middle_of_curve,
    stacked,
    summarise_cell,
)
from stdfsim.study.summaries.sweeps import KINDS, Sweeps

# Boxes and medians need every value at once, so they use the first so many replicates.
MOST_REPLICATES = 50_000
_MOST_KEPT = 20_000  # values of a case
# Where a plot is not about a sweep, one of more than so many entries is shown by so many.
_THINNING = {"model": (6, 3), "estimator": (6, 3), "metric": (3, 1)}


@dataclass(frozen=True)
class Case:
    """One metric for one model and n, and perhaps at one point x.

    The index of `rows`, its summary, gives each row's position in the table's layout.
    """

    table: CellTable
    rows: pd.DataFrame
    x: str | None = None
    _kept: dict[str, list[Floats]] = field(default_factory=dict, init=False, repr=False)

    @property
    def title(self) -> str:
        return f"{self.table.model}, n = {self.table.n}" + f", x = {self.x}" * bool(self.x)

    @property
    def replicates(self) -> int:
        """The fewest, as the estimators of an unfinished study may hold different ones."""
        return int(self.rows["replicates"].min())

    @cached_property
    def estimators(self) -> list[str]:
        return list(self.rows["estimator"].unique())

    def has(self, statistic: str) -> bool:
        return has(self.rows, statistic)

    @property
    def is_curve(self) -> bool:
        return any(map(self.has, CURVES))

    @property
    def error(self) -> str | None:
        """The statistic that ranks its estimators, if the truth is known."""
        return next(filter(self.has, ERRORS), None)

    @property
    def level(self) -> float:
        """The stated level of its intervals."""
        return self.table.stored.metrics[self.table.metric].get("level", 0.95)

    def of(self, estimator: str) -> pd.DataFrame:
        """The estimator's rows, by rising k."""
        return self.rows[self.rows["estimator"] == estimator].sort_values("k", kind="stable")

    def best(self, estimator: str) -> int:
        """The row at the estimator's best k, or at its middle one if there is no truth."""
        rows = self.of(estimator)
        return int(rows["best"].idxmax() if rows["best"].any() else rows.index[len(rows) // 2])

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """The `best` row of each estimator, which for a curve is taken at its middle."""
        case = Case(self.table, self.rows[middle_of_curve(self.rows)])
        return self.rows.loc[[case.best(estimator) for estimator in self.estimators]]

    @cached_property
    def with_several_k(self) -> set[str]:
        counts = self.rows.groupby("estimator")["k"].nunique()
        return set(counts.index[counts > 1])

    def blocks(self, column: str, rows: Ints) -> Iterator[Floats]:
        """The stored values of these rows, some replicates at a time.

        Those of the chosen rows are kept, since rankings, tables and claims all compare them.
        """
        chosen, blocks = self.chosen.index, (b[column] for b in self.table.blocks([column]))
        if not np.isin(rows, chosen).all() or self.chosen["replicates"].sum() > _MOST_KEPT:
            return (block[:, rows] for block in blocks)
        if column not in self._kept:
            self._kept[column] = [block[:, chosen] for block in blocks]
        return (block[:, chosen.get_indexer(rows)] for block in self._kept[column])

    def values(self, column: str, rows: Sequence[int] | Ints) -> pd.DataFrame:
        """The stored values of these rows, with a line for each replicate."""
        return self.table.matrix(column, np.asarray(rows), MOST_REPLICATES)


class StudyResults:
    """Reads every part once, so that damage shows before anything is drawn."""

    def __init__(self, stored: StoredStudy) -> None:
        self.stored, self.config = stored, stored.manifest.config
        self.name = stored.folder.name
        self._cells: list[Columns] = []
        self._cases: dict[str, list[Case]] = {metric: [] for metric in stored.metrics}
        for metric, cases in self._cases.items():
            for table in cell_tables(stored, metric):
                rows, positions = summarise_cell(table)
                self._cells.append(rows)
                cases += _by_point(Case(table, pd.DataFrame(rows, positions)))
        self.held, self.wanted = stored.progress()
        self.sweeps = {kind: Sweeps(self.config, kind) for kind in KINDS}

    @cached_property
    def columns(self) -> Columns:
        return stacked(self._cells, self.config)

    @property
    def summary(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns)

    @property
    def unfinished(self) -> str | None:
        short = self.held < self.wanted
        return f"{self.held:,} of {self.wanted:,} replicates are stored." if short else None

    def cases(self, metric: str) -> list[Case]:
        return self._cases[metric]

    def left_out(self, kind: str, but: str | None = None) -> set[str]:
        """The labels that plots skip, in sweeps of any setting but this one."""
        return self.sweeps[kind].left_out(*_THINNING[kind], but)

    def shown_cases(self, metric: str, but: str | None = None) -> list[Case]:
        skipped = self.left_out("model", but)
        return [case for case in self.cases(metric) if case.table.model not in skipped]

    def shown_estimators(self, cases: Iterable[Case]) -> list[str]:
        skipped = self.left_out("estimator")
        labels = dict.fromkeys(label for case in cases for label in case.estimators)
        return [label for label in labels if label not in skipped]

    def entries(self, key: str, name: str) -> list[dict[str, Any]]:
        """The config's models, estimators or metrics that have this name."""
        return [entry for entry in self.config.get(key, ()) if entry.get("name") == name]


def _by_point(case: Case) -> list[Case]:
    if not case.has("x"):
        return [case]
    return [Case(case.table, rows, str(x)) for x, rows in case.rows.groupby("x", sort=False)]


def open_study(folder: Path) -> StudyResults:
    return rereading(lambda: StudyResults(StoredStudy.open(folder)))


def open_results(folder: Path) -> tuple[dict[str, StudyResults], dict[str, str]]:
    """The studies in a folder, or the one that it is, and the error of each that is damaged."""
    studies, damaged = {}, {}
    for path in study_folders(folder):
        try:
            studies[path.name] = open_study(path)
        except VanishedError:  # no damage, but a run that keeps merging parts
            raise
        except InputError as error:
            damaged[path.name] = str(error)
    if not damaged and not any(len(study.columns["metric"]) for study in studies.values()):
        raise InputError(
            f"{folder}: there are no results here. `stdfsim run paper` makes the paper's, "
            "`stdfsim run CONFIG` your own, and --results names another folder."
        )
    return studies, damaged
