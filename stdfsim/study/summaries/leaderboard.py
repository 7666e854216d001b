"""Rankings: by each error relative to that of the empirical estimator, or by a plain mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stdfsim.output.text_table import TextTable, percent, with_error
from stdfsim.study.summaries.captions import of_what
from stdfsim.study.summaries.ratio import ratios
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.statistics import NAMES, STORED, lost

# An estimator that always says "independent" is exact on one model, and must not win by it.
_LEAST_RATIO = 0.1
_MOST_SIZES = 5
_NO_RANK = (
    " An estimator that is incomplete has no rank: its figures are over the replicates that it "
    "has, which may be the easy ones."
)


@dataclass(frozen=True)
class Leaderboard:
    measure: str
    # Cases by estimators. The index holds each case's model, n and point.
    ratio: pd.DataFrame
    error: pd.DataFrame
    lost: pd.DataFrame
    divisor: pd.Series
    # The rows of the summary that are compared, also in the cases that are left out.
    rows: pd.DataFrame
    statistic: str
    given_k: set[str]
    left_out: list[str]
    at_an_end: int  # the cases whose divisor is at the first or last of its k

    @classmethod
    def of(cls, study: StudyResults, metric: str) -> "Leaderboard | None":
        """None unless several estimators have one error each in some case."""
        cases = [case for case in study.cases(metric) if _comparable(case)]
        if not cases or (statistic := cases[0].error) is None:
            return None
        everything = pd.concat(case.chosen for case in cases)
        if not _is_an_error(everything, statistic):
            return None
        names = list(everything["estimator"].unique())
        empirical = (entry["label"] for entry in study.entries("estimators", "empirical"))
        baseline = _baseline([label for label in empirical if label in names], study)
        found, divisor, left_out, at_an_end = {}, [], [], 0
        for case in cases:
            rows = case.chosen
            bottom = _bottom(rows, statistic, baseline)
            row = ratios(case, STORED[statistic], rows.index, [bottom] * len(rows))
            if not row[rows.index.get_loc(bottom)].meaningful:
                left_out.append(case.title)
                continue
            values = ((r.value, r.standard_error, s) for r, s in zip(row, lost(rows), strict=True))
            by_name = dict(zip(rows["estimator"], values, strict=True))
            place = case.table.model, case.table.n, case.x or ""
            found[place] = [by_name.get(name, (np.nan,) * 3) for name in names]
            divisor.append(rows[statistic][bottom])
            tried = case.of(rows["estimator"][bottom]).index
            at_an_end += len(tried) > 1 and bottom in (tried[0], tried[-1])
        if not found:
            return None
        table, index = np.array(list(found.values())), pd.MultiIndex.from_tuples(found)
        given_k = set().union(*(case.with_several_k for case in cases))
        against = "the best estimator of each case"
        if baseline:
            against = (
                baseline[0] if len(baseline) == 1 else study.sweeps["estimator"].family(baseline[0])
            )
            against += " at its best k" * (len(baseline) > 1 or baseline[0] in given_k)
        ratio, error, shares = (pd.DataFrame(table[..., i], index, names) for i in range(3))
        return cls(
            measure=f"{NAMES[statistic]}{of_what(everything)} over that of {against}",
            ratio=ratio,
            error=error,
            lost=shares,
            divisor=pd.Series(divisor, index),
            rows=everything,
            statistic=statistic,
            given_k=given_k,
            left_out=left_out,
            at_an_end=at_an_end,
        )

    @property
    def shares(self) -> pd.Series:
        """Of each estimator's replicates in all cases, those that are failed or undefined."""
        return _lost_shares(self.rows)

    @property
    def incomplete(self) -> set[str]:
        """Those with a replicate that is failed or undefined, or a case that is not yet run."""
        shares = self.shares
        return {name for name in self.ratio if shares[name] or self.ratio[name].isna().any()}

    @property
    def ranking(self) -> list[str]:
        """The complete estimators from the best down, and then the incomplete ones."""
        order = _geometric_mean(self.ratio).sort_values(kind="stable").index
        return sorted(order, key=self.incomplete.__contains__)

    def marked(self, name: str) -> str:
        return name + " †" * (name in self.given_k)

    def table(self) -> TextTable:
        sizes = self.ratio.index.get_level_values(1)
        groups = {"all": np.ones(len(sizes), bool)}
        groups |= {
            f"n = {n}": sizes == n for n in sizes.unique() if 1 < sizes.nunique() <= _MOST_SIZES
        }
        incomplete, shares = self.incomplete, self.shares
        by_estimator = dict(list(self.rows.groupby("estimator")))
        rows = []
        for rank, name in enumerate(self.ranking, 1):
            ratio, error = self.ratio[name], self.error[name]
            means = [_mean_text(ratio[kept], error[kept]) for kept in groups.values()]
            worst = int(np.argmax(ratio.fillna(-1)))
            means.append(with_error(ratio.iloc[worst], error.iloc[worst]))
            means.append(_plain_mean_text(by_estimator[name], self.statistic))
            means += [percent(shares[name])] * bool(incomplete)
            rows.append(("–" if name in incomplete else str(rank), self.marked(name), *means))
        header = ["rank", "estimator", *groups, "worst", f"mean {NAMES[self.statistic]}"]
        header += ["failed or undefined"] * bool(incomplete)
        return TextTable(self.measure, header, rows, 2, self._note())

    def _note(self) -> str:
        note = (
            "Geometric means over the cases, and the worst case, with paired Monte Carlo standard "
            f"errors. In a mean, a ratio under {_LEAST_RATIO} counts as that. The mean "
            f"{NAMES[self.statistic]} is no ratio, and is over all cases."
        )
        if self.statistic == "value":
            note += " A smaller value is taken to be better."
        if self.given_k:
            note += " † was given its best k, which takes knowing the truth."
        if self.at_an_end:
            note += (
                f" In {self.at_an_end} of {len(self.ratio)} cases the divisor's best k is the "
                "first or last that was tried, so other values of k might give other ratios."
            )
        if self.incomplete:
            note += _NO_RANK
        if self.left_out:
            more = f" and {len(self.left_out) - 12} more" * (len(self.left_out) > 12)
            note += (
                " Left out of the ratios, as the divisor is 0 or missing in most samples: "
                f"{'; '.join(self.left_out[:12])}{more}."
            )
        return note


def plain_ranking(study: StudyResults, metric: str) -> TextTable | None:
    """For a user's metric that is no error, such as power, of which a ratio says little."""
    cases = [case for case in study.cases(metric) if _comparable(case)]
    if not cases or cases[0].error != "value":
        return None
    rows, better = pd.concat(case.chosen for case in cases), cases[0].better
    if _is_an_error(rows, "value"):
        return None
    if better == "zero":
        rows = rows.assign(value=rows["value"].abs())
    own = dict(list(rows.groupby("estimator", sort=False)))
    means = rows.groupby("estimator", sort=False)["value"].mean()
    shares = _lost_shares(rows)
    incomplete = {name for name in own if shares[name] or len(own[name]) < len(cases)}
    order = means.sort_values(ascending=better != "higher", kind="stable").index
    lines = [
        (
            "–" if name in incomplete else str(rank),
            name + " †" * bool(own[name]["several_k"].any()),
            _plain_mean_text(own[name], "value"),
            *[percent(shares[name])] * bool(incomplete),
        )
        for rank, name in enumerate(sorted(order, key=incomplete.__contains__), 1)
    ]
    measure = "distance from zero" if better == "zero" else "value"
    note = "Means over the cases, with Monte Carlo standard errors."
    note += " † was given its best k." * bool(rows["several_k"].any()) + _NO_RANK * bool(incomplete)
    header = ["rank", "estimator", f"mean {measure}", *["failed or undefined"] * bool(incomplete)]
    title = f"{measure}, the {'greatest' if better == 'higher' else 'least'} first"
    return TextTable(title, header, lines, 2, note)


def _is_an_error(rows: pd.DataFrame, statistic: str) -> bool:
    return rows["better"].iloc[0] == "lower" and not (rows[statistic] < 0).any()


def _lost_shares(rows: pd.DataFrame) -> pd.Series:
    return lost(rows.groupby("estimator")[["failed", "undefined", "replicates"]].sum())


def _comparable(case: Case) -> bool:
    return len(case.estimators) > 1 and not case.is_curve and case.error is not None


def _baseline(empirical: list[str], study: StudyResults) -> list[str]:
    """The first empirical estimator, or all that are swept over k with it."""
    lines = study.sweeps["estimator"].lines
    for line in (line for k in ("k", "k_share", "k_power") for line in lines.get(k, ())):
        if empirical and empirical[0] in line.values:
            return [label for label in empirical if label in line.values]
    return empirical[:1]


def _bottom(rows: pd.DataFrame, statistic: str, baseline: list[str]) -> int:
    """The row to divide by. One that fails on the hard samples would be too low a bar."""
    if baseline:
        own = rows["estimator"].isin(baseline)
        rows = rows[own] if own.any() else rows
    complete = rows[(lost(rows) == 0) & rows[statistic].notna()]
    return int((complete if len(complete) else rows)[statistic].fillna(np.inf).idxmin())


def _geometric_mean(ratio: pd.DataFrame | pd.Series) -> pd.Series:
    """Undefined if one case is, so that no estimator gains by failing where it is weak."""
    return np.exp(np.log(ratio.clip(lower=_LEAST_RATIO)).mean(skipna=False))


def _mean_text(ratio: pd.Series, error: pd.Series) -> str:
    """Cases have independent samples. Points of one cell do not, so their errors are added."""
    by_cell = (error / ratio).where(ratio > _LEAST_RATIO, 0).groupby(level=[0, 1]).sum()
    mean = float(_geometric_mean(ratio))
    return with_error(mean, mean * float(np.linalg.norm(by_cell)) / len(ratio))


def _plain_mean_text(rows: pd.DataFrame, statistic: str) -> str:
    by_cell = rows.groupby(["model", "n"])[f"{statistic}_se"].sum(min_count=1)
    with np.errstate(over="ignore"):
        error = float(np.linalg.norm(by_cell)) / len(rows)
    return with_error(rows[statistic].mean(skipna=False), error)
