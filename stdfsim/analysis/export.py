"""The answer for programs: JSON and CSV, at full precision."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import combinations
from typing import Any

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.cautions import cautions
from stdfsim.analysis.exceedance import Chance, Exceedance
from stdfsim.analysis.sentence import sentence
from stdfsim.output.escaping import spreadsheet_text, terminal_text

_FIELDS = ("quantity", "columns", "estimator", "x", "k", "value", "lower", "upper")


def as_json(answer: Answer, exceedance: Exceedance | None) -> str:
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
        "warnings": cautions(answer, exceedance),
        "notes": answer.table.notices,
        "time": answer.timeline.summary(answer.sample.n),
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
    }


def _chance(answer: Answer, chance: Chance) -> dict[str, Any]:
    period = chance.return_period
    return asdict(chance) | {
        "return_period": period,
        "return_period_years": answer.in_years(period),
    }


def as_csv(answer: Answer, exceedance: Exceedance | None) -> str:
    out = io.StringIO()
    writer = csv.DictWriter(out, _FIELDS, lineterminator="\n")
    writer.writeheader()
    for row in (*_estimate_rows(answer), *(_chance_rows(answer, exceedance) if exceedance else ())):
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
    events = [("margin", [margin], margin.chance) for margin in exceedance.margins]
    events.append(("at_least_one", exceedance.margins, exceedance.at_least_one))
    if exceedance.both:
        events.append(("both", exceedance.margins, exceedance.both))
    for event, margins, chance in events:
        where = {"columns": [m.column for m in margins], "x": [m.level for m in margins]}
        yield where | {"quantity": f"probability_{event}", "value": chance.probability}
        yield where | {"quantity": f"return_period_{event}", "value": chance.return_period}
        if answer.per_year:
            years = answer.in_years(chance.return_period)
            yield where | {"quantity": f"return_period_years_{event}", "value": years}


def _joined(numbers: Iterable[float]) -> str:
    text = "|".join(str(float(number)).removesuffix(".0") for number in numbers)
    return spreadsheet_text(text) if "|" in text else text
