"""What the plots of a record share."""

import io
import re
from os.path import commonprefix

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats
from stdfsim.output.escaping import terminal_text
from stdfsim.output.style import house_style

MOST_DOTS, EXTREMES = 4_000, 1_000  # A scatter plot keeps the extremes, and thins the rest.


class Picture(Figure):
    """A Figure that Jupyter shows though pyplot does not know it."""

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        with house_style():
            self.savefig(out, format="png", dpi=100)
        return out.getvalue()


def name_of(fitted: FittedRecord, j: int, most: int = 28) -> str:
    """Names that would be cut to the same text lose the words that they start with instead."""
    names = list(map(terminal_text, fitted.names))
    text = names[j]
    alike = [name for name in names if name[: most - 1] == text[: most - 1]]
    if len(text) > most and len(alike) > 1:
        shared = commonprefix(alike)  # noqa: RUF071  (names, not paths)
        text = "…" + text[max(len(re.sub(r"[^\W_]*$", "", shared)), len(shared) - most // 2) :]
    short = text if len(text) <= most else text[: most - 1] + "…"
    return short + " (lower tail)" * bool(fitted.table.signs[j] < 0)


def label(axes: Axes, title: str, x: str, y: str) -> None:
    """Users' names are never read as mathematics."""
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)


def scatter(axes: Axes, x: Floats, y: Floats) -> None:
    size = np.clip(12_000 / len(x), 3, 16)
    axes.scatter(x, y, s=size, color="0.2", alpha=0.6, linewidths=0, rasterized=True)
