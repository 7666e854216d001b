"""Finds the results that a figure or a claim of the paper rests on."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stdfsim.errors import InputError
from stdfsim.study.config.loading import load_study
from stdfsim.study.config.locate import paper_studies
from stdfsim.study.config.study import FREE_KEYS
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.statistics import lost

N = 1000
_PAIR = {"d": 2, "correlation": None}
# A stored model is known by its parameters, since a user's copy of a config may keep the labels.
MODELS: dict[str, dict[str, Any]] = {
    "Cauchy": {"name": "cauchy", "support": "plane"},
    "Student(2)": {"name": "student", "nu": 2, "theta": 0.5, **_PAIR},
    "Student(20)": {"name": "student", "nu": 20, "theta": 0.5, **_PAIR},
    "BPII(3)": {"name": "bpii", "beta": 3, "d": 2},
    "Archimax logistic": {"name": "archimax", "generator": "logistic", "s": 0.5, "d": 2},
    "Archimax mixed": {"name": "archimax", "generator": "mixed"},
    "Gaussian(0.5)": {"name": "gaussian", "theta": 0.5, **_PAIR},
    "Gaussian(−0.5)": {"name": "gaussian", "theta": -0.5, **_PAIR},
    "Logistic(1/3)": {"name": "logistic", "s": 1 / 3, "d": 2},
    "Logistic(1/1.2)": {"name": "logistic", "s": 1 / 1.2, "d": 2},
    **{f"Logistic({s})": {"name": "logistic", "s": s, "d": 2} for s in (0.1, 0.5, 0.9)},
    **{
        f"Mixture({p})": {"name": "mixture", "p": p, "model": {"name": "bpii", "beta": 3}}
        for p in (0.25, 0.5, 0.75)
    },
}
FIGURE_3 = (
    *("Cauchy", "Student(2)", "BPII(3)", "Logistic(1/3)"),
    *("Archimax logistic", "Archimax mixed"),
)
FIGURE_4 = (
    *("Gaussian(0.5)", "Gaussian(−0.5)", "Logistic(1/1.2)", "Logistic(1/3)"),
    *("Student(20)", "Student(2)"),
)
FIGURE_10 = ("Logistic(0.1)", "Logistic(0.5)", "Logistic(0.9)", "Archimax mixed")
TEN_MODELS = tuple(dict.fromkeys(FIGURE_3 + FIGURE_4))

_METRICS: dict[str, dict[str, Any]] = {
    name: {"levels": [1e4, 2e4]} for name in ("failure_known", "failure_gpd")
}


class MissingError(Exception):
    """The named study has not been run, or lacks what is asked of it."""


@dataclass
class Evidence:
    """Remembers what it hands out, so that each figure and claim can state its replicates."""

    studies: dict[str, StudyResults]
    replicates: list[int] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    lost: dict[str, float] = field(default_factory=dict)  # each estimator's largest share

    def shows(self, rows: pd.DataFrame) -> None:
        """Note how much of these rows of a summary is failed or undefined."""
        for name, share in lost(rows).groupby(rows["estimator"], sort=False).max().items():
            self.lost[name] = max(self.lost.get(name, 0), share)

    def case(self, study: str, metric: str, model: str | None, *estimators: str) -> Case:
        """A model's results at n = 1000 and, for a point, at (½, ½). Real data has no model."""
        if (results := self.studies.get(study)) is not None:
            labels = _labels(results, "models", MODELS[model]) if model else []
            for label in _labels(results, "metrics", {"name": metric, **_METRICS.get(metric, {})}):
                for case in results.cases(label):
                    table = case.table
                    ours = table.model in labels and table.n == N
                    ours = ours if model else "data" in results.config
                    if ours and case.x in (None, "0.5 0.5") and {*estimators} <= {*case.estimators}:
                        self.replicates.append(case.replicates)
                        return case
        self.lacking.append(study)
        raise MissingError(study)

    def label(self, study: str, estimator: dict[str, Any]) -> str:
        """The label under which the study holds an estimator with these settings."""
        if study in self.studies and (
            found := _labels(self.studies[study], "estimators", estimator)
        ):
            return found[0]
        self.lacking.append(study)
        raise MissingError(study)


def is_the_papers(study: StudyResults) -> bool:
    """Whether it is a bundled study of the paper, with any seed and number of replicates."""
    if (path := paper_studies().get(study.name)) is None:
        return False
    try:
        bundled = load_study(path, notify=lambda _: None).config
    except InputError:  # it needs an extra that is not installed
        return False
    keys = bundled.keys() - {*FREE_KEYS, "seed"}
    return all(_same(study.config.get(key), bundled[key]) for key in keys)


def _same(stored: Any, bundled: Any) -> bool:
    """An entry may lack the settings that were added since it was stored."""
    if isinstance(stored, dict) and isinstance(bundled, dict):
        return all(_same(value, bundled.get(key)) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(bundled, list):
        return len(stored) == len(bundled) and all(map(_same, stored, bundled))
    return bool(stored == bundled)


def _labels(results: StudyResults, key: str, wanted: dict[str, Any]) -> list[str]:
    return [entry["label"] for entry in results.config.get(key, ()) if _fits(entry, wanted)]


def _fits(stored: Any, wanted: Any) -> bool:
    if isinstance(stored, dict) and isinstance(wanted, dict):
        return all(_fits(stored.get(key), value) for key, value in wanted.items())
    if isinstance(stored, int | float) and isinstance(wanted, int | float):
        return math.isclose(stored, wanted, rel_tol=1e-6)
    return bool(stored == wanted)
