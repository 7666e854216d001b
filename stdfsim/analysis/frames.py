"""The answers to single questions as DataFrames, and the rows that JSON shares with them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stdfsim.analysis.conditional import Conditional
from stdfsim.analysis.dependence import Dependence
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import Event
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.return_levels import ReturnLevels

Row = dict[str, Any]


def frame(rows: Sequence[Row], columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A figure that there is not, such as the end of no interval, is NaN."""
    filled = [{key: np.nan if item is None else item for key, item in row.items()} for row in rows]
    return pd.DataFrame(filled, columns=columns)


def event_fields(event: Event, within: float | None) -> Row:
    period, years = event.return_period(), event.return_period(in_years=True)
    fields = _figure("probability", event.probability) | {
        "return_period": period and period.value,
        "return_period_years": years and years.value,
        "observed": event.observed,
        "annual_exceedance_probability": event.within(1).value if event.per_year else None,
    }
    if within:
        fields |= _figure("probability_within", event.within(within), "within_")
    return fields


def exceedance(found: Exceedance) -> pd.DataFrame:
    events: list[tuple[str, str | None, float | None, Event]]
    events = [("margin", m.column.name, m.level, m) for m in found.margins]
    if len(found.margins) > 1:
        events += [(name, None, None, event) for name, event in found.joint.items()]
    return frame(
        [
            {"event": name, "column": column, "level": level} | event_fields(event, found.within)
            for name, column, level, event in events
        ]
    )


def return_level_rows(found: ReturnLevels | None) -> list[Row]:
    return [
        {"column": column.name, "period": period} | _figure("level", level)
        for column, period, level in (found.levels if found else ())
    ]


def return_curves(curves: Sequence[ReturnCurve]) -> pd.DataFrame:
    points = frame(
        [
            {"period": curve.period}
            | _figure("probability", probability)
            | {"design": position == curve.design, "beyond": int(curve.beyond.sum())}
            for curve in curves
            for position, probability in enumerate(curve.probabilities)
        ]
    )
    names = (column.name for column in curves[0].columns)
    labels = [f"{name}_level" if name in points else name for name in names]
    return pd.DataFrame(np.vstack([curve.levels for curve in curves]), columns=labels).join(points)


def given_rows(found: Conditional) -> list[Row]:
    return [{"column": name} | figures._asdict() for name, figures in found.columns.items()]


def tree_rows(fitted: FittedRecord, dependence: Dependence) -> list[Row]:
    names = fitted.names
    return [{"first": names[i], "second": names[j], "chi": chi} for i, j, chi in dependence.tree]


def _figure(name: str, estimate: Estimate, prefix: str = "") -> Row:
    return dict(zip((name, f"{prefix}lower", f"{prefix}upper"), estimate, strict=True))
