"""Each estimator's error relative to the empirical estimator at its best k."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from stdfsim.output.style import WIDTH, plot_text
from stdfsim.output.text_table import TextTable, with_error
from stdfsim.report.ratio import ratios
from stdfsim.report.results import Case, StudyResults

_ERRORS = {"l1": ("l1_error", "L¹ error"), "abias": ("abs_error", "ABias")}
_BEST_K = " †"
# An estimator that always says "independent" is exact on one model, and must not win by it.
_LEAST_RATIO = 0.1
_MOST_ROWS, _MOST_COLUMNS = 100, 16


@dataclass(frozen=True)
class Leaderboard:
    measure: str
    # Cases by estimators. The index holds each case's model, n and point.
    ratio: pd.DataFrame
    error: pd.DataFrame
    given_k: set[str]
    left_out: list[str]

    @classmethod
    def of(cls, study: StudyResults, metric: str) -> "Leaderboard | None":
        """None unless several estimators have one error each in some case."""
        cases = [case for case in study.cases(metric) if _comparable(case)]
        if not cases:
            return None
        statistic = "l1" if cases[0].has("l1") else "abias"
        names = cases[0].estimators
        empirical = [e["label"] for e in study.entries("estimators", "empirical")]
        baseline = next((label for label in empirical if label in names), None)
        found, left_out = {}, []
        for case in cases:
            rows = [case.best(name) for name in names]
            least = case.rows[statistic][rows].fillna(np.inf).idxmin()
            bottom = case.best(baseline) if baseline else least
            row = ratios(case, _ERRORS[statistic][0], rows, [bottom] * len(rows))
            if row[rows.index(bottom)].meaningful:
                found[case.table.model, case.table.n, case.x or ""] = [
                    (r.value, r.standard_error) for r in row
                ]
            else:
                left_out.append(case.title)
        if not found:
            return None
        values, index = np.array(list(found.values())), pd.MultiIndex.from_tuples(found)
        against = f"{baseline} at its best k" if baseline else "the best estimator of each case"
        return cls(
            f"{_ERRORS[statistic][1]} over that of {against}",
            pd.DataFrame(values[..., 0], index, names),
            pd.DataFrame(values[..., 1], index, names),
            {name for name in names if len(cases[0].of(name)) > 1},
            left_out,
        )

    @property
    def ranking(self) -> list[str]:
        return list(_geometric_mean(self.ratio).sort_values(kind="stable").index)

    def table(self) -> TextTable:
        sizes = self.ratio.index.get_level_values(1)
        groups = {"all": np.ones(len(sizes), bool)}
        groups |= {f"n = {n}": sizes == n for n in sizes.unique() if sizes.nunique() > 1}
        rows = []
        for rank, name in enumerate(self.ranking, 1):
            ratio, error = self.ratio[name], self.error[name]
            means = [_mean_text(ratio[kept], error[kept]) for kept in groups.values()]
            worst = int(np.argmax(ratio.fillna(-1)))
            at_worst = with_error(ratio.iloc[worst], error.iloc[worst])
            rows.append((str(rank), self._marked(name), *means, at_worst))
        note = (
            "Geometric means over the cases, and the worst case, with paired Monte "
            f"Carlo standard errors. In a mean, a ratio under {_LEAST_RATIO} counts as that."
        )
        if self.given_k:
            note += f"{_BEST_K} was given its best k, which takes knowing the truth."
        if self.left_out:
            note += f" Left out, as the baseline has next to no error: {'; '.join(self.left_out)}."
        return TextTable(self.measure, ["rank", "estimator", *groups, "worst"], rows, 2, note)

    def heat_map(self) -> Figure:
        """The first rows and the best columns, if there are too many."""
        ratio = self.ratio[self.ranking].iloc[:_MOST_ROWS, :_MOST_COLUMNS]
        _, sizes, points = (len(level) > 1 for level in ratio.index.levels)
        rows = [
            plot_text(model, 44, 2) + f", n = {n}" * sizes + f", x = {x[:30]}" * points
            for model, n, x in ratio.index
        ]
        columns = [plot_text(self._marked(name), 26) for name in ratio]
        lines = max(row.count("\n") for row in rows)
        height = (0.21 + 0.11 * lines) * len(rows) + 1.1 + 0.04 * min(max(map(len, columns)), 45)
        figure = Figure(figsize=(WIDTH, height))
        axes = figure.add_subplot()
        shades = ratio.clip(1 / 3, 3).to_numpy()
        axes.pcolormesh(shades, cmap="RdBu_r", norm=LogNorm(1 / 3, 3), edgecolors="white", lw=0.5)
        for (i, j), value in np.ndenumerate(ratio.to_numpy()):
            text = "–" if np.isnan(value) else f"{value:.2f}" if value < 10 else f"{value:.2g}"
            colour = "white" if value > 2 or value < 0.5 else "black"
            axes.text(
                j + 0.5, i + 0.55, text, ha="center", va="center", size=7, c=colour, in_layout=False
            )
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        middles = np.arange(len(columns)) + 0.5
        axes.set_xticks(middles, columns, rotation=40, ha="left", rotation_mode="anchor")
        axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
        axes.spines[:].set_visible(False)
        axes.invert_yaxis()
        note = "Blue is smaller, red larger." + f"{_BEST_K} at its best k" * bool(self.given_k)
        figure.supxlabel(f"{plot_text(self.measure, 90)}.\n{note}")
        return figure

    def _marked(self, name: str) -> str:
        return name + _BEST_K * (name in self.given_k)


def _comparable(case: Case) -> bool:
    curve = case.has("t") or case.has("angle")
    return len(case.estimators) > 1 and not curve and any(map(case.has, _ERRORS))


def _geometric_mean(ratio: pd.DataFrame | pd.Series) -> pd.Series:
    """Undefined if one case is, so that no estimator gains by failing where it is weak."""
    return np.exp(np.log(ratio.clip(lower=_LEAST_RATIO)).mean(skipna=False))


def _mean_text(ratio: pd.Series, error: pd.Series) -> str:
    """Cells have independent samples. Points of one cell do not, so their errors are added."""
    by_cell = (error / ratio).where(ratio > _LEAST_RATIO, 0).groupby(level=[0, 1]).sum()
    mean = float(_geometric_mean(ratio))
    return with_error(mean, mean * float(np.linalg.norm(by_cell)) / len(ratio))
