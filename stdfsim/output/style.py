"""The look of every plot, and files that are the same on every run."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from stdfsim.output.escaping import terminal_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
WIDTH = 7.2  # inches: the text width of a journal's page, and a little more

# Mostly from the palettes of Okabe and Ito and of Tol, to stay apart for colour-blind readers.
COLOURS = {
    "empirical": "#E69F00",
    "ring": "#56B4E9",
    "ring_agg": "#0050A0",
    "ring_aggc": "#009E73",
    "tilde": "#CC79A7",
    "tilde_agg": "#882255",
    "peng": "#777777",
    "kernel": "#999933",
    "kernel_agg": "#115522",
    "beta": "#AA88EE",
    "auto": "#D53E00",
    "neural": "#000000",
    "ensemble": "#66DD88",
    "cfg": "#8844FF",
    "euclidean": "#665577",
    "parametric": "#E6D200",
    "hill": "#0072B2",
    "joint_probability": "#550055",
}
TRUTH: dict[str, Any] = {"color": "black", "linestyle": (0, (5, 3)), "linewidth": 1.0, "zorder": 4}
LINES = ("-", "--", ":", "-.")
_SPARE = ("#AA4499", "#44AA99", "#332288", "#FF8899", "#663300")

_RC = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 10,
    "figure.labelsize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 6),
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.hashsalt": "stdfsim",
}
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Pen(NamedTuple):
    color: str
    linestyle: str


def pens(estimators: Iterable[dict[str, Any]], functions: Iterable[str] = ()) -> dict[str, Pen]:
    """By label. Two settings of one estimator share its colour, and differ in their line.

    The study's `functions` take the spare colours in turn, so each has one in all its plots.
    """
    colours = COLOURS | dict(zip(dict.fromkeys(functions), _SPARE, strict=False))
    chosen: dict[str, Pen] = {}
    spare = [Pen(colour, line) for line, colour in product(LINES, _SPARE[::-1])]
    for entry in sorted(estimators, key=lambda entry: entry["label"] != entry.get("name")):
        colour = colours.get(entry.get("function") or entry.get("name", ""))
        own = [Pen(colour, line) for line in LINES] if colour else []
        free = (pen for pen in [*own, *spare] if pen not in chosen.values())
        chosen[entry["label"]] = next(free, spare[len(chosen) % len(spare)])
    return chosen


def plot_text(text: str, width: int = 30, lines: int = 3) -> str:
    """Users' text, wrapped, and with no `$` that would start mathematics."""
    wrapped = textwrap.wrap(terminal_text(text), width, break_on_hyphens=False)
    shown = "\n".join(wrapped[:lines]) + "…" * (len(wrapped) > lines)
    return shown.replace("$", r"\$")


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this, whatever the user's matplotlibrc says."""
    import matplotlib.style

    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # A script that the font lacks is drawn as boxes; that needs no Python warning.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        warnings.filterwarnings("ignore", "overflow encountered")  # a user's estimate may be huge
        yield


def save(figure: "Figure", path: Path) -> None:
    """Through memory, since on a full disk matplotlib's PDF writer hides the cause of its error."""
    content, format = io.BytesIO(), path.suffix[1:].lower()
    figure.savefig(content, format=format, metadata=_UNDATED.get(format))
    path.write_bytes(content.getvalue())
