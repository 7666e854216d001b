"""A summary or its wide tables as CSV or JSON."""

import csv
import io
import json
import math
from collections.abc import Sequence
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


def wide_csv(tables: Sequence[WideTable]) -> str:
    """All tables as one, with a star for bold."""
    keys = [k for k in PLACE[1:] if k in PLACE[:3] or any(k in t.places[0] for t in tables)]
    estimators = list(dict.fromkeys(label for table in tables for label in table.estimators))
    rows = [["metric", "statistic", *keys, *estimators]]
    for table in tables:
        for place, cells, scores in zip(table.places, table.cells(), table.scores, strict=True):
            starred = {label: cell + "*" * scores[label].bold for label, cell in cells.items()}
            names = [place["metric"], table.statistic, *(place.get(key, "") for key in keys)]
            rows.append([*map(place_text, names), *(starred.get(e, "") for e in estimators)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in rows)
    return text.getvalue()


def wide_json(tables: Sequence[WideTable]) -> str:
    def finite(score: Score) -> dict[str, Any]:
        return {key: v if math.isfinite(v) else None for key, v in score._asdict().items()}

    return _json_lines(
        [
            place | {"statistic": t.statistic, "estimators": {e: finite(scores[e]) for e in scores}}
            for t in tables
            for place, scores in zip(t.places, t.scores, strict=True)
        ]
    )
