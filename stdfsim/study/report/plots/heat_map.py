"""A leaderboard as a picture: cases in rows, and estimators in columns by rank."""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from stdfsim.output.style import WIDTH, plot_text
from stdfsim.output.text_table import percent
from stdfsim.study.report.plots.sheets import Plot
from stdfsim.study.summaries.leaderboard import Leaderboard
from stdfsim.study.summaries.results import StudyResults

_MOST_ROWS, _MOST_COLUMNS = 100, 18
_LONG_SWEEP = 12


def heat_map(study: StudyResults, board: Leaderboard) -> Plot:
    """Long sweeps are thinned. If there are still too many rows or columns, the last ones go."""
    models, columns = board.ratio.index.get_level_values(0), board.ranking
    rows = np.flatnonzero(~models.isin(study.sweeps["model"].left_out(_LONG_SWEEP, 3)))
    rows = rows if len(rows) else np.arange(len(models))
    if len(columns) > _MOST_COLUMNS:
        lines = (line for found in study.sweeps["estimator"].lines.values() for line in found)
        best = {next((name for name in columns if name in line.values), "") for line in lines}
        skipped = study.left_out("estimator") - best
        columns = [name for name in columns if name not in skipped]
    rows, columns = rows[:_MOST_ROWS], columns[:_MOST_COLUMNS]
    caption = f"The mean {board.measure}."
    if (len(rows), len(columns)) != board.ratio.shape:
        cases, estimators = board.ratio.shape
        caption += f" It shows {len(rows)} of {cases:,} cases"
        caption += f" and {len(columns)} of {estimators:,} estimators."
    if board.left_out:
        caption += " Cases whose divisor is mostly 0 are left out; the ranking names them."
    return Plot("heat-map", caption, partial(_draw, board, rows.tolist(), columns))


def _draw(board: Leaderboard, kept: list[int], names: list[str]) -> Figure:
    ratio, lost = (frame[names].iloc[kept] for frame in (board.ratio, board.lost))
    _, sizes, points = (len(level) > 1 for level in ratio.index.levels)
    rows = [
        plot_text(model, 44, 2) + f", n = {n}" * sizes + f", x = {x[:30]}" * points
        for model, n, x in ratio.index
    ]
    shares, incomplete = lost.fillna(0).to_numpy(), board.incomplete
    columns = [plot_text(board.marked(name), 26) for name in names]
    lines = max(int(shares.any()), *(row.count("\n") for row in rows))
    height = (0.21 + 0.11 * lines) * len(rows) + 1.25 + 0.04 * min(max(map(len, columns)), 45)
    figure = Figure(figsize=(WIDTH + 0.3 * max(len(names) - 12, 0), height))
    axes = figure.add_subplot()
    shades = np.where(shares > 0, np.nan, ratio.clip(1 / 3, 3))
    colours = colormaps["RdBu_r"].with_extremes(bad="0.82")
    axes.pcolormesh(shades, cmap=colours, norm=LogNorm(1 / 3, 3), edgecolors="white", lw=0.5)
    for (i, j), value in np.ndenumerate(ratio.to_numpy()):
        text = _short(value) + f"\n[{percent(shares[i, j])}]" * bool(shares[i, j])
        colour = "white" if shades[i, j] > 2 or shades[i, j] < 0.5 else "black"
        axes.text(
            j + 0.5, i + 0.55, text, ha="center", va="center", size=7, c=colour, in_layout=False
        )
    # A ratio says little where its divisor is tiny, so the divisor stands beside it.
    for i, divisor in enumerate(board.divisor.iloc[kept]):
        axes.text(len(names) + 0.75, i + 0.55, f"{divisor:.2g}", ha="center", va="center", size=7)
    if 0 < (complete := sum(name not in incomplete for name in names)) < len(names):
        axes.axvline(complete, color="black", linewidth=1.2)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    middles = [*(np.arange(len(names)) + 0.5), len(names) + 0.75]
    axes.set_xticks(middles, [*columns, "divisor"], rotation=40, ha="left", rotation_mode="anchor")
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    axes.set(xlim=(0, len(names) + 1.5), ylim=(len(rows), 0))
    axes.spines[:].set_visible(False)
    note = "Blue is smaller, red larger." + " † At its best k." * bool(board.given_k)
    if complete < len(names):
        note += "\nGrey cells are incomplete, with their share of failed or undefined replicates."
    figure.supxlabel(f"{plot_text(board.measure, 90)}.\n{note}")
    return figure


def _short(ratio: float) -> str:
    if np.isnan(ratio):
        return "–"
    if ratio < 1000:
        return f"{ratio:.2f}" if ratio < 10 else f"{ratio:.0f}"
    return f"{ratio:.0e}".replace("e+0", "e").replace("e+", "e")
