"""`stdfsim.summary`."""

import os
import warnings
from pathlib import Path

import pandas as pd

from stdfsim.study.summaries.results import open_study


def summary(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """A study's means and standard errors, with the fields of `stdfsim summary --format csv`.

    It warns if the study is unfinished.
    """
    study = open_study(Path(folder))
    if study.unfinished:
        warnings.warn(f"{study.name} is unfinished: {study.unfinished}", stacklevel=2)
    return study.summary
