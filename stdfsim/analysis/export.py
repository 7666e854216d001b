"""The answer for programs: JSON and CSV, at full precision."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import combinations
from typing import Any

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.diagnostics import diagnostics
from stdfsim.analysis.exceedance import Exceedance, Margin
from stdfsim.analysis.probability import Chance, period_of
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.sentence import sentence
from stdfsim.output.escaping import spreadsheet_text, terminal_text

_FIELDS = ("quantity", "columns", "estimator", "x", "k", "value", "lower", "upper")


def as_json(answer: Answer, exceedance: Exceedance | None, curve: ReturnCurve | None = None) -> str:
    found = answer.at_rarities
    document = {
        "columns": answer.table.columns,
        "lower_tail": answer.table.lower,
        "rows_used": answer.sample.n,
        "rows_dropped": answer.table.rows_dropped,
        "rho": answer.rho,
        "level": answer.level,
        "estimates": list(map(asdict, answer.estimates)),
        "extremal_coefficient": list(map(asdict, answer.extremal_coefficient)),
        "chi": list(map(asdict, answer.chi)),
        "chi_matrix": answer.chi_matrix.tolist(),
        "exceedance": exceedance and _exceedance(answer, exceedance),
        "summary": sentence(answer),
        "warnings": diagnostics(answer, exceedance, curve),
        "notes": answer.table.notices,
        "time": answer.timeline.summary(answer.sample.n),
        "chi_at": [{"p": chi.p} | asdict(chi) for chi in found.chi] if found else [],
        "eta": found and asdict(found.eta),
        "parameters": list(map(asdict, answer.parameters)),
        "return_curve": curve and _curve(curve),
    }
    return json.dumps(document, indent=2) + "\n"


def _exceedance(answer: Answer, exceedance: Exceedance) -> dict[str, Any]:
    margins = [
        {"column": m.column, "level": m.level, **_chance(answer, m.chance)}
        | {"threshold": m.threshold, "scale": m.scale, "shape": m.shape}
        for m in exceedance.margins
    ]
    return {
        "top": exceedance.top,
        "margins": margins,
        "at_least_one": _chance(answer, exceedance.at_least_one),
        "both": exceedance.both and _chance(answer, exceedance.both),
        "limit": {
            event: chance and _chance(answer, chance) for event, chance in exceedance.limit.items()
        },
    }


def _chance(answer: Answer, chance: Chance) -> dict[str, Any]:
    period = chance.return_period
    return asdict(chance) | {
        "return_period": period,
        "return_period_years": answer.in_years(period),
    }


def _curve(curve: ReturnCurve) -> dict[str, Any]:
    points = [
        {
            "levels": point.levels,
            "p": point.p,
            "lower": point.chance.lower,
            "upper": point.chance.upper,
        }
        for point in curve.points
    ]
    return {
        "period": curve.period,
        "unit": curve.unit,
        "probability": curve.probability,
        "top": curve.top,
        "points": points,
    }


def as_csv(answer: Answer, exceedance: Exceedance | None, curve: ReturnCurve | None = None) -> str:
    out = io.StringIO()
    writer = csv.DictWriter(out, _FIELDS, lineterminator="\n")
    writer.writeheader()
    rows = [*_estimate_rows(answer), *(_chance_rows(answer, exceedance) if exceedance else ())]
    for row in (*rows, *_later_rows(answer, curve)):
        # Each name is made safe, since a spreadsheet may be set to split at another character.
        names = (spreadsheet_text(terminal_text(name)) for name in row["columns"])
        writer.writerow(row | {"columns": "|".join(names), "x": _joined(row.get("x", ()))})
    return out.getvalue()


def _estimate_rows(answer: Answer) -> Iterator[dict[str, Any]]:
    names = answer.table.columns
    for quantity, estimates in (
        ("L", answer.estimates),
        ("extremal_coefficient", answer.extremal_coefficient),
        ("chi", answer.chi),
    ):
        yield from ({"quantity": quantity, "columns": names, **asdict(e)} for e in estimates)
    if len(names) > 2:
        headline = answer.extremal_coefficient[0]
        common = {"quantity": "chi", "estimator": headline.estimator, "k": headline.k, "x": (1, 1)}
        for i, j in combinations(range(len(names)), 2):
            yield common | {"columns": (names[i], names[j]), "value": answer.chi_matrix[i, j]}
    for quantity, value in (
        ("rho", answer.rho),
        ("rows_used", answer.sample.n),
        ("rows_dropped", answer.table.rows_dropped),
    ):
        yield {"quantity": quantity, "columns": names, "value": value}
    if answer.per_year:
        yield {"quantity": "years", "columns": names, "value": answer.timeline.years}
        yield {"quantity": "per_year", "columns": names, "value": answer.per_year}


def _chance_rows(answer: Answer, exceedance: Exceedance) -> Iterator[dict[str, Any]]:
    margins = exceedance.margins
    events: list[tuple[str, list[Margin], Chance | None]]
    events = [("margin", [margin], margin.chance) for margin in margins]
    events += [
        ("at_least_one", margins, exceedance.at_least_one),
        ("both", margins, exceedance.both),
    ]
    events += [(f"{event}_limit", margins, chance) for event, chance in exceedance.limit.items()]
    for event, among, chance in events:
        if chance is None:
            continue
        where = {"columns": [m.column for m in among], "x": [m.level for m in among]}
        periods = [period_of(p) for p in (chance.probability, chance.upper, chance.lower)]
        figures = {
            "probability": [chance.probability, chance.lower, chance.upper],
            "return_period": periods,
        }
        if answer.per_year:
            figures["return_period_years"] = [answer.in_years(period) for period in periods]
        for quantity, triple in figures.items():
            yield (
                where
                | {"quantity": f"{quantity}_{event}"}
                | dict(zip(_FIELDS[-3:], triple, strict=True))
            )


def _later_rows(answer: Answer, curve: ReturnCurve | None) -> Iterator[dict[str, Any]]:
    """These come last, so that the other rows keep their places."""
    names = answer.table.columns
    if found := answer.at_rarities:
        common = {"columns": names, "estimator": "joint_probability"}
        for chi in found.chi:
            figures = asdict(chi)
            yield common | {"quantity": "chi_at", "x": [figures.pop("p")], **figures}
        yield common | {"quantity": "eta", **asdict(found.eta)}
    for fitted in answer.parameters:
        figures = asdict(fitted)
        yield {"quantity": f"parameter_{figures.pop('name')}", "columns": names, **figures}
    for point in curve.points if curve else ():
        chance = point.chance
        ends = {"value": chance.probability, "lower": chance.lower, "upper": chance.upper}
        yield {"quantity": "return_curve", "columns": names, "x": point.levels, **ends}


def _joined(numbers: Iterable[float]) -> str:
    text = "|".join(str(float(number)).removesuffix(".0") for number in numbers)
    return spreadsheet_text(text) if "|" in text else text
