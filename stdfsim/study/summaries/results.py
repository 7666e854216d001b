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
from stdfsim.spelling import option
from stdfsim.study.store.folders import study_folders
from stdfsim.study.store.parts import VanishedError
from stdfsim.study.store.reader import StoredStudy
from stdfsim.study.summaries.cell_means import CellMeans
from stdfsim.study.summaries.cell_table import CURVES, CellTable, cell_tables
from stdfsim.study.summaries.statistics import has
from stdfsim.study.summaries.summary import stacked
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
        criterion = self.rows["criterion"].iloc[0]
        return criterion if self.has(criterion) else None

    @property
    def better(self) -> str:
        """Which way that statistic is better."""
        return self.rows["better"].iloc[0]

    @property
    def level(self) -> float:
        """The stated level of its intervals."""
        return self.rows["level"].iloc[0]

    def of(self, estimator: str) -> pd.DataFrame:
        """The estimator's rows, by rising k."""
        return self.rows[self.rows["estimator"] == estimator].sort_values("k", kind="stable")

    def best(self, estimator: str) -> int:
        """The row at the estimator's best k, or at its middle one if there is no truth."""
        return int(self.chosen["estimator"].eq(estimator).idxmax())

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """The `best` row of each estimator, which for a curve is taken at its middle."""
        return self.rows[self.rows["chosen"]]

    @cached_property
    def with_several_k(self) -> set[str]:
        return {*self.chosen["estimator"][self.chosen["several_k"]]}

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

    def __init__(self, stored: StoredStudy, integrated: bool = False) -> None:
        self.stored, self.config = stored, stored.manifest.config
        self.name = stored.folder.name
        tables = (table for metric in stored.metrics for table in cell_tables(stored, metric))
        self.cells = [CellMeans(table, integrated) for table in tables]
        self.rows = stacked(stored, self.cells, integrated)
        held, wanted = stored.progress()
        self.unfinished = (
            f"{held:,} of {wanted:,} replicates are stored." if held < wanted else None
        )
        self.sweeps = {kind: Sweeps(self.config, kind) for kind in KINDS}

    def cases(self, metric: str) -> list[Case]:
        return self._cases[metric]

    @cached_property
    def _cases(self) -> dict[str, list[Case]]:
        cases: dict[str, list[Case]] = {metric: [] for metric in self.stored.metrics}
        for _, rows in self.rows.set_index("position").rename_axis(None).groupby("case"):
            table, x = self.cells[rows["cell"].iloc[0]].table, rows["x"].iloc[0]
            cases[table.metric].append(Case(table, rows, None if pd.isna(x) else x))
        return cases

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


def open_study(folder: Path, integrated: bool = False) -> StudyResults:
    """Call it inside `rereading`, since a run may merge the parts meanwhile."""
    return StudyResults(StoredStudy.open(folder), integrated)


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
    if not damaged and not any(len(study.rows) for study in studies.values()):
        raise InputError(
            f"{folder}: there are no results here. `stdfsim run paper` makes the paper's, "
            f"`stdfsim run CONFIG` your own, and {option('results')} names another folder."
        )
    return studies, damaged
