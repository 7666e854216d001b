"""A summary as CSV or JSON."""

import json
from typing import Any

import numpy as np
import pandas as pd

from stdfsim.output.escaping import spreadsheet_text
from stdfsim.report.sweeps import KINDS, is_number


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
    return json_lines(finite.astype(object).where(finite.notna(), None).to_dict("records"))


def json_lines(records: list[dict[str, Any]]) -> str:
    """One list, with a line for each record."""
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in records) + "\n]\n"
