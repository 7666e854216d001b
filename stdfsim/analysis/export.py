"""The answer for programs, at full precision: JSON, and the rows of CSV.

Released fields and rows keep their places, so new ones come last.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from stdfsim.analysis import frames
from stdfsim.analysis.answer import Answer
from stdfsim.analysis.dependence import AtPoint
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import Event, MarginalEvent
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.frames import Row
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.sentence import sentence
from stdfsim.output.escaping import spreadsheet_text, terminal_text

_FIELDS = ["quantity", "columns", "estimator", "x", "k", "value", "lower", "upper"]
_UNITS = {"rows": "observations", "clusters": "storms"}  # as they were released


def as_dict(answer: Answer) -> Row:
    fitted, dependence, given = answer.fitted, answer.dependence, answer.given
    unit = "years" if fitted.per_year else _UNITS[fitted.unit]
    curves = [_curve(curve, unit) for curve in answer.curves]
    return {
        "columns": list(fitted.names),
        "lower_tail": list(fitted.table.lower),
        "rows_used": fitted.n,
        "rows_dropped": fitted.table.rows_dropped,
        "rho": dependence.rho,
        "level": fitted.confidence,
        "estimates": list(map(_at_point, dependence.estimates)),
        "extremal_coefficient": list(map(_at_point, dependence.extremal_coefficient)),
        "chi": list(map(_at_point, dependence.chi)),
        "chi_matrix": dependence.chi_matrix.tolist(),
        "exceedance": answer.exceedance and _exceedance(answer.exceedance),
        "summary": sentence(fitted, dependence),
        "warnings": answer.warnings,
        "notes": list(fitted.table.notices),
        "time": fitted.timeline.summary(fitted.n),
        "chi_at": [{"p": p} | chi._asdict() for p, chi in dependence.at_shares.items()],
        "eta": dependence.eta and dependence.eta._asdict(),
        "parameters": [parameter._asdict() for parameter in dependence.parameters],
        "return_curve": curves[-1] if curves else None,
        "return_levels": frames.return_level_rows(answer.return_levels),
        "return_curves": curves,
        "given": given and frames.given_rows(given),
        "groups": [[fitted.names[j] for j in group] for group in dependence.groups],
        "tree": frames.tree_rows(fitted, dependence),
    }


def _at_point(found: AtPoint) -> Row:
    where = {"estimator": found.estimator, "x": list(found.x), "k": found.k}
    return where | found.estimate._asdict()


def _exceedance(found: Exceedance) -> Row:
    def event(each: Event | None) -> Row | None:
        if each is None:
            return None
        fields = frames.event_fields(each, found.within)
        first = {key: fields[key] for key in ("probability", "observed", "lower", "upper")}
        released = first | {key: fields[key] for key in ("return_period", "return_period_years")}
        if isinstance(each, MarginalEvent):
            tail = each.column.margin.central
            released = {"column": each.column.name, "level": each.level} | released
            released["threshold"] = each.column.sign * tail.threshold + 0.0
            released |= {"scale": float(tail.scale), "shape": float(tail.shape)}
            released |= {"top": each.column.margin.top, "rows": len(each.column.margin.values)}
        return released | fields

    some = event(found.joint.get("at_least"))
    return {
        "top": found.margins[0].column.margin.top,
        "margins": list(map(event, found.margins)),
        "at_least_one": event(found.at_least[0]),
        "both": event(found.at_least[1]) if len(found.margins) == 2 else None,
        "limit": {name: event(each) for name, each in found.limit.items()},
        "all": event(found.at_least[-1]),
        "at_least": some and some | {"count": found.asked},
        "within": found.within,
    }


def _curve(curve: ReturnCurve, unit: str) -> Row:
    points = [
        {"levels": levels, "p": p, "lower": probability.lower, "upper": probability.upper}
        for levels, p, probability in zip(
            curve.levels.tolist(), curve.p.tolist(), curve.probabilities, strict=True
        )
    ]
    return {
        "period": curve.period,
        "unit": unit,
        "probability": curve.probabilities[0].value,
        "top": curve.columns[0].margin.top,
        "points": points,
        "event": curve.event,
        "design": curve.levels[curve.design].tolist(),
        "beyond": int(curve.beyond.sum()),
    }


def as_frame(answer: Answer) -> pd.DataFrame:
    found, curves = answer.exceedance, answer.curves
    rows = [
        *_dependence_rows(answer),
        *(_released_event_rows(found) if found else ()),
        *_pair_rows(answer),
        *(row for curve in curves[-1:] + curves[:-1] for row in _curve_rows(curve)),
        *(_later_event_rows(found) if found else ()),
        *_later_rows(answer),
    ]
    return pd.DataFrame(rows, columns=_FIELDS).astype(dict.fromkeys(_FIELDS[-4:], float))


def as_csv(frame: pd.DataFrame) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_FIELDS)
    for quantity, columns, estimator, x, *numbers in (
        frame.astype(object).fillna("").itertuples(index=False)
    ):
        # Each name is made safe, since a spreadsheet may be set to split at another character.
        names = "|".join(spreadsheet_text(terminal_text(name)) for name in columns.split("|"))
        point = spreadsheet_text(x) if "|" in x else x
        cells = (number if number == "" else _joined([number]) for number in numbers)
        writer.writerow([quantity, names, estimator, point, *cells])
    return out.getvalue()


def _row(
    quantity: str,
    columns: Iterable[str],
    figure: Estimate | float,
    x: Sequence[float] = (),
    **more: Any,
) -> Row:
    figures = figure._asdict() if isinstance(figure, Estimate) else {"value": figure}
    where = {"quantity": quantity, "columns": "|".join(columns), "x": _joined(x) or None}
    return where | figures | more


def _dependence_rows(answer: Answer) -> Iterator[Row]:
    fitted, dependence, names = answer.fitted, answer.dependence, answer.fitted.names
    for quantity, estimates in (
        ("L", dependence.estimates),
        ("extremal_coefficient", dependence.extremal_coefficient),
        ("chi", dependence.chi),
    ):
        for estimator, x, k, estimate in estimates:
            yield _row(quantity, names, estimate, x, estimator=estimator, k=k)
    for i, j in combinations(range(fitted.d), 2) if fitted.d > 2 else ():
        estimator, _, k, _ = dependence.extremal_coefficient[0]
        chi = dependence.chi_matrix[i, j]
        yield _row("chi", (names[i], names[j]), chi, (1, 1), estimator=estimator, k=k)
    for quantity, value in (
        ("rho", dependence.rho),
        ("rows_used", fitted.n),
        ("rows_dropped", fitted.table.rows_dropped),
        ("years", fitted.timeline.years or None),
        ("per_year", fitted.per_year),
    ):
        if value is not None:
            yield _row(quantity, names, value)


def _events(found: Exceedance, joint: dict[str, Event | None]) -> Iterator[tuple[str, Event, Row]]:
    """Each with its name, and its columns and levels."""
    names, levels = [m.column.name for m in found.margins], [m.level for m in found.margins]
    for name, event in joint.items():
        if event:
            yield name, event, {"columns": names, "x": levels}


def _margins(found: Exceedance) -> Iterator[tuple[str, Event, Row]]:
    return (("margin", m, {"columns": [m.column.name], "x": [m.level]}) for m in found.margins)


def _event_rows(events: Iterable[tuple[str, Event, Row]]) -> Iterator[Row]:
    for name, event, where in events:
        for quantity, figure in (
            ("probability", event.probability),
            ("return_period", event.return_period()),
            ("return_period_years", event.return_period(in_years=True)),
        ):
            if figure:
                yield _row(f"{quantity}_{name}", figure=figure, **where)


def _released_event_rows(found: Exceedance) -> Iterator[Row]:
    both = found.at_least[1] if len(found.margins) == 2 else None
    joint = {"at_least_one": found.at_least[0], "both": both}
    joint |= {f"{name}_limit": event for name, event in found.limit.items()}
    return _event_rows([*_margins(found), *_events(found, joint)])


def _later_event_rows(found: Exceedance) -> Iterator[Row]:
    joint = list(_events(found, dict(found.joint)))
    for row in _event_rows(joint[1:]):
        yield row | {"k": found.asked if row["quantity"].endswith("at_least") else None}
    for name, event, where in [*_margins(found), *joint]:
        if event.per_year:
            yield _row(f"annual_exceedance_probability_{name}", figure=event.within(1), **where)
        if found.within:
            yield _row(f"probability_within_{name}", figure=event.within(found.within), **where)


def _pair_rows(answer: Answer) -> Iterator[Row]:
    names, dependence = answer.fitted.names, answer.dependence
    for p, chi in dependence.at_shares.items():
        yield _row("chi_at", names, chi, [p], estimator="joint_probability")
    if dependence.eta:
        yield _row("eta", names, dependence.eta, estimator="joint_probability")
    for estimator, k, name, value in dependence.parameters:
        yield _row(f"parameter_{name}", names, value, estimator=estimator, k=k)


def _curve_rows(curve: ReturnCurve) -> Iterator[Row]:
    names = [column.name for column in curve.columns]
    quantity = "return_curve" if curve.event == "all" else f"return_curve_{curve.event}"
    for levels, probability in zip(curve.levels.tolist(), curve.probabilities, strict=True):
        yield _row(quantity, names, probability, levels)


def _later_rows(answer: Answer) -> Iterator[Row]:
    fitted, dependence, names = answer.fitted, answer.dependence, answer.fitted.names
    for column, period, level in answer.return_levels.levels if answer.return_levels else ():
        yield _row("return_level", [column.name], level, [period])
    for curve in answer.curves:
        levels = curve.levels[curve.design].tolist()
        yield _row("design_event", names, curve.probabilities[curve.design], levels)
    if given := answer.given:
        for row in frames.given_rows(given):
            pair = row.pop("column"), given.event.column.name
            for name, value in row.items():
                yield _row(f"given_{name}", pair, value, [given.event.level])
    if fitted.d > 2:
        for number, group in enumerate(dependence.groups, 1):
            yield _row("group", [names[j] for j in group], number)
        for i, j, chi in dependence.tree:
            yield _row("tree", (names[i], names[j]), chi)


def _joined(numbers: Iterable[float]) -> str:
    return "|".join(str(float(number)).removesuffix(".0") for number in numbers)
