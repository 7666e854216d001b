"""A summary or its wide tables as CSV or JSON, and wide tables as a DataFrame."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stdfsim.output.escaping import spreadsheet_text
from stdfsim.study.summaries.sweeps import KINDS, is_number
from stdfsim.study.summaries.wide import PLACE, Score, WideTable, place_text


def as_csv(summary: pd.DataFrame) -> str:
    named = [name for name in summary if name.partition("_")[0] in KINDS]
    cells = {name: summary[name].map(_cell, na_action="ignore") for name in named}
    k = summary["k"].map(lambda k: f"{k:.12g}", na_action="ignore")
    return summary.assign(**cells, k=k).to_csv(index=False, lineterminator="\n")


def _cell(value: Any) -> str:
    """A label, or a setting's value."""
    return repr(value).removesuffix(".0") if is_number(value) else spreadsheet_text(str(value))


def as_json(summary: pd.DataFrame) -> str:
    finite = summary.replace([np.inf, -np.inf], np.nan)
    return _json_lines(finite.astype(object).where(finite.notna(), None).to_dict("records"))


def _json_lines(records: list[dict[str, Any]]) -> str:
    """One list, with a line for each record."""
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in records) + "\n]\n"


def wide_frame(tables: Sequence[WideTable]) -> pd.DataFrame:
    """All tables as one: the estimators' values, and then their standard errors."""
    scores = [row for table in tables for row in table.scores]
    values = pd.DataFrame([{label: s.value for label, s in row.items()} for row in scores])
    errors = pd.DataFrame([{label: s.se for label, s in row.items()} for row in scores])
    labels = _estimators(tables)
    return _with_places(tables, values[labels], errors[labels].add_suffix("_se"))


def wide_csv(tables: Sequence[WideTable]) -> str:
    """All tables as one, with a star for bold."""
    starred = [
        {label: cell + "*" * scores[label].bold for label, cell in cells.items()}
        for table in tables
        for cells, scores in zip(table.cells(), table.scores, strict=True)
    ]
    frame = _with_places(tables, pd.DataFrame(starred, columns=_estimators(tables)))
    # Also a cell such as -0.012 (0.003), which a spreadsheet would take for a formula.
    cells = frame.map(lambda value: spreadsheet_text(place_text(value)))
    return cells.to_csv(header=list(map(spreadsheet_text, frame)), index=False, lineterminator="\n")


def _estimators(tables: Sequence[WideTable]) -> list[str]:
    return list(dict.fromkeys(label for table in tables for label in table.estimators))


def _with_places(tables: Sequence[WideTable], *columns: pd.DataFrame) -> pd.DataFrame:
    """What each row is about comes first, and whose intervals it shows last."""
    about = [t.places.assign(statistic=t.statistic, intervals=t.intervals.strip()) for t in tables]
    keys = ["metric", "statistic", "model", "n"]
    places = pd.concat(about, ignore_index=True) if tables else pd.DataFrame(columns=keys)
    keys += [key for key in PLACE[3:] if key in places]
    last = ["intervals"] * any(table.intervals for table in tables)
    return pd.concat([places[keys], *columns, places[last]], axis=1)


def wide_json(tables: Sequence[WideTable]) -> str:
    return _json_lines([record for table in tables for record in _records(table)])


def _records(table: WideTable) -> Iterator[dict[str, Any]]:
    whose = {}
    if table.intervals and "interval" in table.rows:
        whose = table.rows.set_index("estimator")["interval"].dropna().to_dict()

    def fields(label: str, score: Score) -> dict[str, Any]:
        numbers = {key: v if math.isfinite(v) else None for key, v in score._asdict().items()}
        return numbers | {"interval": whose.get(label)} if whose else numbers

    for place, scores in zip(table.places.to_dict("records"), table.scores, strict=True):
        yield {key: value for key, value in place.items() if pd.notna(value)} | {
            "statistic": table.statistic,
            "estimators": {label: fields(label, score) for label, score in scores.items()},
        }
