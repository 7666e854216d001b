"""What the plots of a record share."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats, Ints
from stdfsim.output.escaping import terminal_text
from stdfsim.output.style import house_style

_MOST_DOTS, _EXTREMES = 4_000, 1_000


class Picture(Figure):
    """A Figure that Jupyter shows though pyplot does not know it."""

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        with house_style():
            self.savefig(out, format="png", dpi=100)
        return out.getvalue()


def name_of(fitted: FittedRecord, j: int, most: int = 28) -> str:
    text = terminal_text(fitted.names[j])
    short = text if len(text) <= most else text[: most - 1] + "…"
    return short + " (lower tail)" * bool(fitted.table.signs[j] < 0)


def label(axes: Axes, title: str, x: str, y: str) -> None:
    """Users' names are never read as mathematics."""
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)


def thinned(values: Floats) -> tuple[Ints, int]:
    """The rows to draw: the largest of each column, and one in so many of the rest."""
    count, step = min(_EXTREMES, len(values)), -(-len(values) // _MOST_DOTS)
    largest = np.argpartition(values, -count, axis=0)[-count:]
    return np.union1d(largest, np.arange(0, len(values), step)), step


def scatter(axes: Axes, x: Floats, y: Floats) -> None:
    size = np.clip(12_000 / len(x), 3, 16)
    axes.scatter(x, y, s=size, color="0.2", alpha=0.6, linewidths=0, rasterized=True)
