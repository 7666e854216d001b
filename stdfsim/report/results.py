"""Stored studies with their summaries, for figures and claims to draw on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stdfsim.arrays import Ints
from stdfsim.errors import InputError
from stdfsim.report.cell_table import CellTable, cell_tables
from stdfsim.report.summary import stacked, summarise_cell
from stdfsim.store.manifest import MANIFEST
from stdfsim.store.reader import StoredStudy

# Boxes and medians need every value at once, so they use the first so many replicates.
MOST_REPLICATES = 50_000


@dataclass(frozen=True)
class Case:
    """One metric for one model and n, and perhaps at one point x.

    The index of `rows`, its summary, gives each row's position in the table's layout.
    """

    table: CellTable
    rows: pd.DataFrame
    x: str | None = None

    @property
    def title(self) -> str:
        return f"{self.table.model}, n = {self.table.n}" + (f", x = {self.x}" if self.x else "")

    @property
    def replicates(self) -> int:
        return int(self.rows["replicates"].iloc[0])

    @property
    def estimators(self) -> list[str]:
        return list(self.rows["estimator"].unique())

    def has(self, statistic: str) -> bool:
        return bool(self.rows[statistic].notna().any())

    def of(self, estimator: str) -> pd.DataFrame:
        """The estimator's rows, by rising k."""
        return self.rows[self.rows["estimator"] == estimator].sort_values("k", kind="stable")

    def best(self, estimator: str) -> int:
        """The row at the estimator's best k, or at its middle one if there is no truth."""
        rows = self.of(estimator)
        return int(rows["best"].idxmax() if rows["best"].any() else rows.index[len(rows) // 2])

    def values(self, column: str, rows: Sequence[int] | Ints) -> pd.DataFrame:
        """The stored values of these rows, with a line for each replicate."""
        return self.table.matrix(column, np.asarray(rows), MOST_REPLICATES)


class StudyResults:
    """Reads every part once, so that damage shows before anything is drawn."""

    def __init__(self, stored: StoredStudy) -> None:
        self.stored, self.config = stored, stored.manifest.config
        self.name = stored.folder.name
        self._cases = {
            metric: [Case(table, summarise_cell(table)) for table in cell_tables(stored, metric)]
            for metric in stored.metrics
        }
        self.held, self.wanted = stored.progress()

    @cached_property
    def summary(self) -> pd.DataFrame:
        return stacked([case.rows for cases in self._cases.values() for case in cases])

    def cases(self, metric: str) -> list[Case]:
        return [point for case in self._cases[metric] for point in _by_point(case)]

    def entries(self, key: str, name: str) -> list[dict[str, Any]]:
        """The config's models, estimators or metrics that have this name."""
        return [entry for entry in self.config.get(key, ()) if entry.get("name") == name]


def _by_point(case: Case) -> list[Case]:
    if case.rows["x"].isna().all():
        return [case]
    return [Case(case.table, rows, str(x)) for x, rows in case.rows.groupby("x", sort=False)]


def open_results(folder: Path) -> tuple[dict[str, StudyResults], dict[str, str]]:
    """The studies in a folder, or the one that it is, and the error of each that is damaged."""
    alone = (folder / MANIFEST).is_file()
    found = {path.parent for path in folder.glob(f"*/{MANIFEST}")}
    found |= {path.parents[1] for path in folder.glob("*/*/part-*.parquet")}
    studies, damaged = {}, {}
    for path in [folder.resolve()] if alone else sorted(found):
        try:
            studies[path.name] = StudyResults(StoredStudy.open(path))
        except InputError as error:
            damaged[path.name] = str(error)
    if not damaged and not any(len(study.summary) for study in studies.values()):
        raise InputError(
            f"{folder}: there are no results here. `stdfsim run paper` makes the paper's, "
            "`stdfsim run CONFIG` your own, and --results names another folder."
        )
    return studies, damaged
