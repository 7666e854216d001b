"""Panels laid out as figures, with their titles and a shared legend."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stdfsim.output.style import Pen, pens, plot_text
from stdfsim.output.text_table import percent
from stdfsim.study.report.plots import panels
from stdfsim.study.summaries.cell_table import CURVES
from stdfsim.study.summaries.results import Case, StudyResults
from stdfsim.study.summaries.statistics import NAMES, lost
from stdfsim.study.summaries.sweeps import by_stem

_PANELS_IN_A_FIGURE = 6
_MOST_PANELS = 96
MOST_ESTIMATORS = 20
_BETTER = {"higher": " (higher is better)", "zero": " (best at zero)"}

Pens = dict[str, Pen]


class Plot(NamedTuple):
    """A figure that is not drawn yet, since it may be there already or go to another process."""

    kind: str
    caption: str
    draw: Callable[[], Figure]


class Entry(NamedTuple):
    """Of the legend."""

    text: str
    artist: Artist
    lost: Sequence[float] = (0.0,)  # the failed or undefined share of each mean that it shows


def entry(text: str, artist: Artist, rows: pd.DataFrame) -> Entry:
    return Entry(text, artist, lost(rows).tolist())


def estimator_pens(study: StudyResults, labels: Iterable[str] | Mapping[str, str]) -> Pens:
    """In the order given. A mapping gives the label of each name, where one has several lines."""
    entries = {entry["label"]: entry for entry in study.config["estimators"]}
    functions = [entry["function"] for entry in entries.values() if "function" in entry]
    named = labels if isinstance(labels, Mapping) else {label: label for label in labels}
    # A metric may bring estimators that the config does not list.
    lines = (entries.get(label, {"name": label}) | {"label": name} for name, label in named.items())
    chosen = pens(lines, functions)
    return {name: chosen[name] for name in named}


def with_rule(label: str, rule: object) -> str:
    """With its share or power of n, which unlike k is the same in every panel."""
    spelt = re.search(r"k=\{\w+: \[[^,]*\]\}", label)  # by a sweep
    return f"{label}, k = {rule}" if isinstance(rule, str) and not spelt else label


def measures(cases: Sequence[Case]) -> list[str]:
    """What to plot: the error or the time, and the coverage; failing those, the estimate."""
    found = [
        next((name for name in names if any(case.has(name) for case in cases)), None)
        for names in (("l1", "abias", "value", "seconds"), ("coverage",), ("mean",))
    ]
    return [name for name in found[:2] if name] or [name for name in found[2:] if name]


def axis_name(measure: str, rows: pd.DataFrame) -> str:
    """With the symbol of what is estimated. A user's metric goes by its label."""
    if rows.empty:
        return NAMES[measure]
    if measure == "value":
        label = plot_text(next(iter(by_stem(rows["metric"]))))
        return label + _BETTER.get(rows["better"].iloc[0], "")
    symbol = plot_text(rows["symbol"].iloc[0], 24, 1)
    return NAMES[measure] + f" of {symbol}" * bool(symbol)


def sheets(
    kind: str, caption: str, groups: Sequence, draw: Callable[[Axes, Any], list[Entry]]
) -> Iterator[Plot]:
    """A panel for each group, a few to a figure."""
    if len(groups) > _MOST_PANELS:
        caption += f" Only the first {_MOST_PANELS} of {len(groups):,} panels are drawn."
    groups = groups[:_MOST_PANELS]
    for number, start in enumerate(range(0, len(groups), _PANELS_IN_A_FIGURE), 1):
        figure = partial(_figure, groups[start : start + _PANELS_IN_A_FIGURE], draw)
        yield Plot(f"{kind}-{number}" if start else kind, caption, figure)


def _figure(groups: Sequence, draw: Callable[[Axes, Any], list[Entry]]) -> Figure:
    figure, all_axes = panels.grid(len(groups), min(len(groups), 2), 2.9 if groups[1:] else 3.8)
    by_text: dict[str, list[Entry]] = {}
    for axes, group in zip(all_axes, groups, strict=True):
        for found in draw(axes, group):
            by_text.setdefault(found.text, []).append(found)
    # The incomplete ones go last.
    shares = {text: {s for e in found for s in e.lost} for text, found in by_text.items()}
    order = sorted(by_text, key=lambda text: max(shares[text]) > 0)
    if entries := {text + lost_text(shares[text]): by_text[text][0].artist for text in order}:
        longest = max(len(line) for text in entries for line in text.split("\n"))
        columns = 3 if longest > 14 else 5
        panels.legend(figure, entries, columns)
        lines = sum(text.count("\n") + 1 for text in entries)
        figure.set_figheight(figure.get_figheight() + 0.2 * lines / columns)
    return figure


def lost_text(shares: set[float]) -> str:
    """A further line for the name of an incomplete estimator."""
    if not max(shares):
        return ""
    span = "–".join(dict.fromkeys(map(percent, (min(shares), max(shares)))))
    return f"\n[{span} failed or undefined]"


def _point(x: str) -> str:
    """Coordinates, or else an event such as "0.002, at least 3"."""
    if "," in x:
        return f"p = {x}"
    return f"x = ({', '.join(f'{float(v):.3g}' for v in x.split())})"


def title(name: str, cases: Sequence[Case], point_of_curve: bool = False) -> str:
    """The model's name, and whatever all these cases share."""
    first, facts = cases[0], []
    if len({case.table.n for case in cases}) == 1:
        facts.append(f"n = {first.table.n}")
    if first.x and len({case.x for case in cases}) == 1:
        facts.append(_point(first.x))
    for key in filter(first.has, CURVES if point_of_curve else ()):
        values = {case.chosen[key].iloc[0] for case in cases}
        facts.append(f"{key} = {min(values):.3g}" if len(values) == 1 else f"the middle {key}")
    if (fewest := min(case.replicates for case in cases)) > 1:
        alike = all(case.rows["replicates"].max() == fewest for case in cases)
        facts.append(f"N {'=' if alike else '≥'} {fewest:,}")
    return "\n".join([plot_text(name, 34, 2), plot_text(", ".join(facts), 44, 1)])
