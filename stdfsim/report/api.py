"""`stdfsim.summary` and `stdfsim.write_report`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from stdfsim.errors import InputError
from stdfsim.report.refresh import refresh

if TYPE_CHECKING:
    import pandas as pd


def summary(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """A study's means and standard errors, with the fields of `stdfsim summary --format csv`.

    It warns if the study is unfinished.
    """
    from stdfsim.report.results import open_study

    study = open_study(Path(folder))
    if study.unfinished:
        warnings.warn(f"{study.name} is unfinished: {study.unfinished}", stacklevel=2)
    return study.summary


def write_report(
    results: str | os.PathLike[str] = "results",
    out: str | os.PathLike[str] | None = None,
    *,
    format: str | Sequence[str] = "png",
) -> Path:
    """Do as `stdfsim report` does, and return the path of index.html.

    `results` is the folder of all studies, or of one. `out` is by default its `report`. `format`
    is any of png, pdf and svg. What the command would tell is a warning. A damaged study raises
    InputError, once the rest is written.
    """
    written = refresh(Path(results), None if out is None else Path(out), format)
    for text in written.notices(Path(results)):
        warnings.warn(text, stacklevel=2)
    if written.damaged:
        raise InputError("\n".join(written.damaged))
    return written.page
