"""`Fit`, the result of `stdfsim.fit`. It only asks and shows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stdfsim.analysis import display, export, frames, request, simulation
from stdfsim.analysis.answer import Answer
from stdfsim.analysis.conditional import conditional
from stdfsim.analysis.fitted_column import Quantity
from stdfsim.analysis.questions import ask_curves, ask_exceedance, ask_return_levels
from stdfsim.arrays import Floats, as_generator
from stdfsim.data.tables.options import about
from stdfsim.errors import InputError, warn
from stdfsim.estimators.base import require_few_estimates
from stdfsim.inference.diagnostics import about_growth, about_sample
from stdfsim.limits import MAX_TABLE_ROWS
from stdfsim.output.page import as_html, as_text
from stdfsim.spelling import option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Level = float | str
Levels = Mapping[str, Level] | Level | Sequence[float]
Periods = Level | Sequence[Level]


class Fit:
    """The extremes of one record: what `stdfsim.fit` returns, and `stdfsim estimate` prints.

    It prints as the command does, and as HTML in Jupyter. Each answer is computed when it is
    asked for, and a reason to distrust it is a `DataWarning`.

    A *level* is a number in the column's units, ``"100y"`` for its 100-year return level, or
    ``"1%"`` for its most extreme 1%. A *period* is in years where the rows have times, and else
    in rows. A probability is that of one row, or after `decluster` of one cluster.

    Attributes
    ----------
    notes : list of str
        What was assumed or left out when the data were read.
    warnings : list of str
        All the warnings so far.

    Examples
    --------
    >>> import stdfsim
    >>> data = stdfsim.make_model("logistic", s=0.5).sample(2000, 1)
    >>> print(stdfsim.fit(data))
    Columns   x1, x2
    Rows      2,000 used, 0 dropped
    ...
    """

    def __init__(self, answer: Answer) -> None:
        if not isinstance(answer, Answer):
            raise InputError("a Fit is made by stdfsim.fit(data)")
        self._answer, self._fitted, self._dependence = answer, answer.fitted, answer.dependence
        self.notes = list(self._fitted.table.notices)
        self.warnings: list[str] = []
        # Many columns take long to check, so they wait until their dependence is asked for.
        quick = self._dependence.warnings if self._fitted.d == 2 else ()
        self._warn([*quick, *answer.warnings_of_questions, *self._fitted.table.warnings])

    @property
    def data(self) -> pd.DataFrame:
        """The rows used, with the signs that they have in the source, and their times if any."""
        table, index = self._fitted.table, self._fitted.timeline.index
        return pd.DataFrame(table.values * table.signs + 0.0, index, list(table.columns))

    @property
    def groups(self) -> list[list[str]]:
        """The sets of columns with no sign of dependence between one set and another."""
        return [[self._fitted.names[j] for j in group] for group in self._dependence.groups]

    @property
    def tree(self) -> pd.DataFrame:
        """The edges of the extremal tree (Engelke and Volgushev 2022): first, second and chi."""
        rows = frames.tree_rows(self._fitted, self._dependence)
        return frames.frame(rows, ["first", "second", "chi"])

    def summary(self) -> pd.DataFrame:
        """All figures, as the rows of ``stdfsim estimate --format csv``.

        Returns
        -------
        DataFrame
            With the columns quantity, columns, estimator, x, k, value, lower and upper.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.summary().quantity.unique().tolist()[:3]
        ['L', 'extremal_coefficient', 'chi']
        """
        return export.as_frame(self._whole())

    def to_dict(self) -> dict[str, Any]:
        """All figures, as ``stdfsim estimate --format json`` gives them.

        Returns
        -------
        dict
            Of plain numbers, text, lists and dicts.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.to_dict()["rows_used"]
        2000
        """
        return export.as_dict(self._whole())

    def stdf(self, x: ArrayLike) -> pd.DataFrame:
        """The stable tail dependence function L, by the first estimator at its first k.

        Parameters
        ----------
        x : array_like
            One point or several, each with a coordinate for each column.

        Returns
        -------
        DataFrame
            With the columns x, value, lower and upper.

        References
        ----------
        Fougères, de Haan and Mercadier (2015). Bias correction in multivariate extremes.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.stdf([1, 1]).value.item()  # The truth is √2.
        1.4...
        """
        fitted = self._fitted
        fitted.require_columns("L")
        with about("x"):
            points = request.parse_points(x, fitted.names)
        require_few_estimates([fitted.headline], len(points), fitted.n, MAX_TABLE_ROWS)
        found = self._dependence.stdf(fitted.headline, points)
        self._warn(self._dependence.warnings)
        rows = [{"x": each.x} | each.estimate._asdict() for each in found]
        return frames.frame(rows, ["x", "value", "lower", "upper"])

    def chi(self, p: ArrayLike | None = None) -> pd.DataFrame:
        """χ(p): how often one column is in its top p when another is.

        It holds under asymptotic dependence and independence alike.

        Parameters
        ----------
        p : float or sequence of float, optional
            Exceedance probabilities. By default those of `rarity`.

        Returns
        -------
        DataFrame
            With the columns p, value, lower and upper. For more than two columns it has the rows
            of each pair, which the columns first and second name.

        References
        ----------
        Coles, Heffernan and Tawn (1999). Dependence measures for extreme value analyses.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.chi([0.01, 0.001]).eval("lower < 0.59 < upper").tolist()  # the truth
        [True, True]
        """
        fitted, rows = self._fitted, []
        fitted.require_columns("χ")
        with about("p"):
            shares = request.parse_shares(p) or self._dependence.shares
        for i, j in combinations(range(fitted.d), 2):
            pair = {"first": fitted.names[i], "second": fitted.names[j]} if fitted.d > 2 else {}
            found = self._dependence.chi_at(shares, fitted.sample_of((i, j)))
            rows += [{"p": p} | chi._asdict() | pair for p, chi in zip(shares, found, strict=True)]
        self._warn(self._about_joint_events())
        return frames.frame(rows)

    def exceedance(
        self, levels: Levels, at_least: int | None = None, within: Level | None = None
    ) -> pd.DataFrame:
        """The probability and return period of levels, one by one and together.

        Parameters
        ----------
        levels : dict, level or sequence of float
            A level for each column of interest, one level for all columns, or a number for each
            in their order. A column of `lower` exceeds its level by falling below it.
        at_least : int, optional
            Also give the event that at least so many of the levels are exceeded.
        within : period, optional
            Also give the probability of at least one such event in this time, as in ``"50y"``.

        Returns
        -------
        DataFrame
            A row for each margin, and then for the events at_least_one, at_least and all. The
            columns are event, column, level, probability, lower, upper, return_period (in rows),
            return_period_years, observed and annual_exceedance_probability. `within` adds
            probability_within, within_lower and within_upper.

        References
        ----------
        Heffernan and Tawn (2004). A conditional approach for multivariate extreme values.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.exceedance({"x1": 6, "x2": "0.5%"}).event.tolist()
        ['margin', 'margin', 'at_least_one', 'all']
        """
        found = ask_exceedance(self._fitted, levels, at_least, within, "levels")
        joint = self._about_joint_events() if len(found.margins) > 1 else []
        self._warn([*joint, *found.warnings])
        return frames.exceedance(found)

    def return_levels(self, periods: Periods | None = None) -> pd.DataFrame:
        """The level that each column exceeds once in each period, from its own whole record.

        Parameters
        ----------
        periods : period or sequence of periods, optional
            By default 10 and 100 years, or without times 1,000 and 10,000 rows.

        Returns
        -------
        DataFrame
            With the columns column, period, level, lower and upper.

        References
        ----------
        Northrop, Attalides and Jonathan (2017). Cross-validatory extreme value threshold
        selection and uncertainty with application to ocean storm severity.

        Examples
        --------
        >>> import stdfsim
        >>> data = stdfsim.make_model("logistic", s=0.5).sample(2000, 1)
        >>> stdfsim.fit(data[:, 0], per_year=50).return_levels([10, 100]).period.tolist()
        [10.0, 100.0]
        """
        found = ask_return_levels(self._fitted, periods, "periods")
        self._warn(found.warnings)
        return frames.frame(frames.return_level_rows(found))

    def return_curve(self, period: Periods, event: str = "all") -> pd.DataFrame:
        """The pairs of levels that two columns exceed once in a period: an isoline.

        Parameters
        ----------
        period : period or sequence of periods
            One curve is given for each.
        event : {"all", "at_least_one"}
            Whether both levels are exceeded, or at least one of them.

        Returns
        -------
        DataFrame
            A row for each point: the two levels under their columns' names, the period, and
            the probability with its lower and upper end. `design` marks the most likely point,
            and `beyond` counts the observed rows that lie beyond the curve.

        References
        ----------
        Salvadori, De Michele and Durante (2011). On the return period and design in a
        multivariate framework.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> fit.return_curve(1000).query("design").shape[0]
        1
        """
        curves = ask_curves(self._fitted, period, event, "period")
        self._warn([*self._about_joint_events(), *(t for curve in curves for t in curve.warnings)])
        return frames.return_curves(curves)

    def given(self, level: Mapping[str, Level]) -> pd.DataFrame:
        """The columns, in their own units, when one of them exceeds a level.

        Parameters
        ----------
        level : dict
            The level of one column, whose exceedance probability is some p.

        Returns
        -------
        DataFrame
            A row for each column: its mean, its median, its 2.5% and 97.5% quantiles (low and
            high), and the probability that it is in its own top p. The mean is NaN where the tail
            is too heavy for one.

        References
        ----------
        Heffernan and Tawn (2004). A conditional approach for multivariate extreme values.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5, d=3).sample(2000, 1))
        >>> list(fit.given({"x1": "1%"}))
        ['mean', 'median', 'low', 'high', 'probability']
        """
        with about("level"):
            levels = request.parse_levels(level, self._fitted.table)
        found = conditional(self._fitted, levels)
        self._warn([*self._about_joint_events(), *found.warnings])
        return frames.frame(frames.given_rows(found)).set_index("column")

    def simulate(
        self,
        rows: int | None = None,
        *,
        years: float | None = None,
        rng: int | np.random.Generator | None = None,
    ) -> pd.DataFrame:
        """A synthetic record: observed rows for the body, and the fitted model beyond it.

        The rows are independent of each other, so they have no order in time. The limit is 10⁸
        values; ``stdfsim estimate --simulate`` writes up to 10⁹ to a file.

        Parameters
        ----------
        rows : int, optional
            Its length in rows, or after `decluster` in clusters.
        years : float, optional
            Its length in years, in place of `rows`.
        rng : int or numpy.random.Generator, optional
            The seed. Without one, each call gives another record.

        Returns
        -------
        DataFrame
            With the record's columns, in their own units.

        References
        ----------
        Keef, Tawn and Lamb (2013). Estimating the probability of widespread flood events.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5, d=3).sample(2000, 1))
        >>> fit.simulate(rows=10_000, rng=1).shape
        (10000, 3)
        """
        if (rows is None) == (years is None):
            raise InputError("give either rows or years")
        with about("years" if rows is None else "rows"):
            length = request.parse_period(years if rows is None else rows)
            length = Quantity(length.number, "y") if rows is None else length
            count = simulation.rows_of(self._fitted, length, simulation.MOST_IN_MEMORY)
        values, done = np.empty((count, self._fitted.d)), 0
        for piece in self._simulated(count, rng):
            values[done : (done := done + len(piece))] = piece
        return pd.DataFrame(values, columns=list(self._fitted.names), copy=False)

    def plot(
        self,
        kind: str | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        periods: Periods | None = None,
        event: str = "all",
    ) -> "Figure":
        """Draw the fit and its diagnostics.

        Parameters
        ----------
        kind : {"pair", "margins", "return_curves", "matrix"}, optional
            "pair" shows the dependence of two columns. "margins" has, for each column, the return
            level plot, a QQ plot and the estimate against the threshold. "return_curves" has the
            isolines over the data. "matrix" has the heat map of χ, the extremal tree and the
            diagnostics of the conditional model. The default is "margins" for one column or if
            `return_levels` were asked for, "pair" for two columns, and "matrix" for more.
        columns : str or sequence of str, optional
            Those to draw in "margins", the two of "pair", or the conditioning one of "matrix".
        periods : period or sequence of periods, optional
            Those of the return curves, or the one of "margins" whose level is set against the
            threshold. By default those that `stdfsim.fit` was given, or 10 and 100 years.
        event : {"all", "at_least_one"}
            Of the return curves of `periods`.

        Returns
        -------
        matplotlib.figure.Figure
            Jupyter shows it, and its `savefig` writes it to a file.

        Examples
        --------
        >>> import stdfsim
        >>> fit = stdfsim.fit(stdfsim.make_model("logistic", s=0.5).sample(2000, 1))
        >>> len(fit.plot("margins", columns="x1").axes)
        3
        """
        from stdfsim.analysis.plots import draw  # matplotlib is slow to load

        figure, warnings = draw(self._answer, kind, columns, periods, event)
        self._warn(warnings, again=False)
        return figure

    def __repr__(self) -> str:
        return as_text(display.parts(self._whole()))

    def _repr_html_(self) -> str:
        parts = list(display.parts(self._whole()))
        said = [f"Note: {text}" for text in self.notes if text not in self.warnings]
        said += [f"Warning: {text}" for text in self._answer.warnings]
        return as_html([*parts, "\n".join(said)])

    def _whole(self) -> Answer:
        self._warn(self._answer.warnings, again=False)
        return self._answer

    def _write_plot(self, kind: str | None, path: Path) -> None:
        from stdfsim.analysis.plots import write  # matplotlib is slow to load

        self._warn(write(self._answer, kind, path), again=False)

    def _write_simulation(self, length: str, rng: int, path: Path) -> None:
        """For the command, which takes a longer record than memory holds."""
        with about(option("simulate")):
            asked = request.parse_period(length)
            rows = simulation.rows_of(self._fitted, asked, simulation.MOST_IN_A_FILE)
        simulation.write(self._simulated(rows, rng), self._fitted.names, path)

    def _simulated(self, rows: int, rng: Any) -> Iterator[Floats]:
        generator = as_generator(rng)
        self._warn([*self._about_joint_events(), *simulation.warnings(self._fitted, rows)])
        return simulation.pieces(self._fitted, rows, generator)

    def _about_joint_events(self) -> list[str]:
        fitted = self._fitted
        growth = about_growth(fitted.sample, fitted.segments) if fitted.d == 2 else ()
        return [*growth, *about_sample(fitted.sample, fitted.names)] if fitted.d > 1 else []

    def _warn(self, texts: Iterable[str], again: bool = True) -> None:
        """An answer repeats the warnings that bear on it. A display adds only the new ones."""
        for text in dict.fromkeys(texts):
            is_new = text not in self.warnings
            self.warnings += [text] * is_new
            if is_new or again:
                warn(text)
