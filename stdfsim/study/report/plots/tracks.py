"""Panels in which each estimator is a line of means with their Monte Carlo errors."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from stdfsim.arrays import Floats, Mask
from stdfsim.output.style import TRUTH, Pen, plot_text
from stdfsim.study.report.plots.panels import BAND, in_decades, within_shares
from stdfsim.study.report.plots.sheets import Entry, axis_name, entry
from stdfsim.study.summaries.statistics import lost
from stdfsim.study.summaries.sweeps import as_text, is_number

_MOST_BANDS = 8  # more would hide one another, and become bars
_LARGEST = 1e100  # an axis that reaches much further overflows, and shows nothing
_MARKERS = "os^Dv<>ph"
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 5.5, "linestyle": "", "zorder": 5}
_BESIDE: dict[str, Any] = {"xytext": (4, 3), "textcoords": "offset points", "fontsize": 7}


class Track(NamedTuple):
    name: str
    pen: Pen
    # Rows of the summary. `at` is each one's place on the axis; None makes a level line.
    rows: pd.DataFrame
    several_k: bool

    @property
    def incomplete(self) -> Mask:
        return (lost(self.rows) > 0).to_numpy()

    @property
    def is_level(self) -> bool:
        return bool(self.rows["at"].isna().all())

    def means(self, measure: str) -> tuple[Floats, Floats]:
        """With the half-widths of their bands."""
        both = self.rows[[measure, f"{measure}_se"]].to_numpy().T
        mean, error = np.where(abs(both) < _LARGEST, both, np.nan)
        return mean, BAND * error

    def entry(self, line: Line2D, measure: str) -> Entry:
        text = plot_text(self.name) + " †" * (self.several_k and measure != "seconds")
        if measure == "coverage" and "note" in self.rows and self.rows["note"].notna().all():
            return Entry(f"{text}: no interval", Line2D([], [], linestyle=""))
        return entry(text, line, self.rows)


class Panel(NamedTuple):
    title: str
    tracks: list[Track]


def draw_trend(
    axes: Axes, panel: Panel, measure: str, setting: str, rates: bool, sizes: bool
) -> list[Entry]:
    """`sizes` is whether the setting is n."""
    along = [track for track in panel.tracks if not track.is_level]
    place = _x_axis(axes, list(dict.fromkeys(at for t in along for at in t.rows["at"])), sizes)
    log = _y_is_log(panel, measure, wanted=rates)
    entries, lines = [], []
    for track in panel.tracks:
        mean, margin = track.means(measure)
        mean = np.where(mean > 0, mean, np.nan) if log else mean
        low, high = np.maximum(mean - margin, mean / 4 if log else -np.inf), mean + margin
        band: dict[str, Any] = {"color": track.pen.color, "alpha": 0.18, "linewidth": 0}
        if track.is_level:
            x = np.array([min(place.values()), max(place.values())])
            mean, low, high, marker = mean.repeat(2), low.repeat(2), high.repeat(2), ""
        else:
            x, marker = np.array([place[at] for at in track.rows["at"]]), "o" * (len(mean) < 15)
        if len(panel.tracks) <= _MOST_BANDS:
            axes.fill_between(x, low, high, **band)
        else:
            axes.vlines(x, low, high, track.pen.color, linewidth=0.7)
        lines += axes.plot(x, mean, marker=marker, markersize=3, **track.pen._asdict())
        crossed = np.broadcast_to(track.incomplete, x.shape)
        axes.plot(x[crossed], mean[crossed], color=track.pen.color, **_CROSS)
        entries.append(track.entry(lines[-1], measure))
    if along and measure in ("coverage", "mean"):
        rows = max(along, key=lambda track: len(track.rows)).rows
        column, text = ("level", "stated level") if measure == "coverage" else ("truth", "truth")
        if rows[column].notna().any():
            x = np.array([place[at] for at in rows["at"]])
            entries.append(Entry(text, axes.plot(x, rows[column], **TRUTH)[0]))
    if measure == "value" and any(t.rows["better"].iloc[0] == "zero" for t in panel.tracks):
        entries.append(Entry("zero", axes.axhline(0, **TRUTH)))
    _y_axis(axes, panel, measure, log)
    axes.set_xlabel("$n$" if sizes else plot_text(setting))
    axes.set_title(panel.title, fontsize=9)
    if rates:
        _show_rates(axes, lines)
    return entries


def draw_against_time(axes: Axes, panel: Panel, measure: str) -> list[Entry]:
    entries = []
    for track, marker in zip(panel.tracks, cycle(_MARKERS)):
        (seconds, across), (mean, up) = track.means("seconds"), track.means(measure)
        across = np.minimum(np.nan_to_num(across), 0.75 * seconds)
        colour, size = track.pen.color, 5 if len(mean) < 15 else 3
        if np.isfinite(seconds + mean).any():
            bars: dict[str, Any] = {"yerr": np.nan_to_num(up), "xerr": across}
            axes.errorbar(seconds, mean, **bars, fmt="none", color=colour, lw=0.7, alpha=0.6)
        line = axes.plot(seconds, mean, marker, color=colour, markersize=size)[0]
        for end in () if track.is_level else (0, -1):
            text = plot_text(as_text(track.rows["at"].tolist()[end]), 12, 1)
            axes.annotate(text, (seconds[end], mean[end]), **_BESIDE)
        axes.plot(seconds[track.incomplete], mean[track.incomplete], color="black", **_CROSS)
        entries.append(track.entry(line, measure))
    if any((track.rows["seconds"] > 0).any() for track in panel.tracks):
        in_decades(axes)
    _y_axis(axes, panel, measure, _y_is_log(panel, measure, wanted=False))
    axes.set_xlabel("seconds for one call")
    axes.set_title(panel.title, fontsize=9)
    return entries


def _x_axis(axes: Axes, values: list, sizes: bool) -> dict[Any, float]:
    """Sets the scale and the ticks, and returns the position of each value."""
    if not all(map(is_number, values)):
        ticks = range(0, len(values), -(-len(values) // 8))
        texts = [plot_text(as_text(values[i]), 16, 2) for i in ticks]
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if len("".join(texts)) > 30 else {}
        axes.set_xticks(ticks, texts, **slant)
        return {value: position for position, value in enumerate(values)}
    ordered = np.sort(np.array(values, float))
    if len(values) > 1 and (sizes or _spaced_by_ratio(ordered)):
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        shown = ordered[:: -(-len(values) // 5)]
        axes.set_xticks(shown, [f"{v:,.0f}" if v >= 100 else f"{v:.3g}" for v in shown])
    else:
        whole = bool((ordered % 1 == 0).all())
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    return {value: value for value in values}


def _spaced_by_ratio(values: Floats) -> bool:
    """Whether rising values are more evenly spread on the log scale."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return False
    plain, logs = (np.diff(v).max() / np.ptp(v) for v in (values, np.log(values)))
    return bool(logs < plain)


def _y_is_log(panel: Panel, measure: str, wanted: bool) -> bool:
    """Also where the means span so much that the small ones would lie flat."""
    means = np.concatenate([[], *(track.means(measure)[0] for track in panel.tracks)])
    means = means[np.isfinite(means)]
    if measure in ("coverage", "mean") or not (means > 0).any():
        return False
    if panel.tracks[0].rows["better"].iloc[0] != "lower":  # no error, so its size is not the point
        return False
    return wanted or bool(means.min() > 0 and means.max() > 20 * means.min())


def _y_axis(axes: Axes, panel: Panel, measure: str, log: bool) -> None:
    for track in panel.tracks[:1]:
        axes.set_ylabel(axis_name(measure, track.rows))
    if log:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if high / low < 100:  # powers of ten might give one labelled tick, or none
            ticks = LogLocator(subs=(1, 2, 5)) if high / low > 6 else MaxNLocator(5)
            axes.yaxis.set_major_locator(ticks)
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axes.yaxis.set_minor_formatter("")
    elif measure in ("l1", "abias", "seconds"):
        axes.set_ylim(bottom=0)
        axes.ticklabel_format(axis="y", scilimits=(-6, 6))  # a common factor would meet the title
    elif measure == "coverage":
        within_shares(axes)


def fitted_rate(n: Floats, error: Floats) -> float:
    """The least-squares slope of log error on log n."""
    kept = (error > 0) & np.isfinite(error)
    return np.polyfit(np.log(n[kept]), np.log(error[kept]), 1)[0] if kept.sum() > 1 else np.nan


def _show_rates(axes: Axes, lines: list[Line2D]) -> None:
    rates = (fitted_rate(*np.array(line.get_data(), float)) for line in lines)
    texts = [f"{rate:z.2f}".replace("nan", "–").replace("-", "−") for rate in rates]
    size = 7.5 if len(texts) < 13 else 6
    beside: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    axes.legend(lines, texts, title="rate", fontsize=size, labelspacing=0.25, **beside)
