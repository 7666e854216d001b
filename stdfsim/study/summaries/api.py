"""`stdfsim.summary`."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stdfsim.errors import InputError, warn
from stdfsim.study.store.reader import rereading
from stdfsim.study.summaries.export import wide_frame
from stdfsim.study.summaries.results import open_study
from stdfsim.study.summaries.statistics import lost, named_statistics
from stdfsim.study.summaries.summary import published
from stdfsim.study.summaries.wide import wide_tables

Folder = str | os.PathLike[str]


def summary(
    folder: Folder | Sequence[Folder],
    *,
    wide: bool = False,
    integrated: bool = False,
    statistics: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Summarise a stored study: bias, RMSE, coverage and so on, with Monte Carlo standard errors.

    Parameters
    ----------
    folder : path, or list of one path
        A study's folder, or what `stdfsim.run` returns for one study.
    wide : bool
        Give a row for each metric, statistic, model, n and point, and a column for each estimator
        at its best k. Columns such as ``ring_agg_se`` follow, with the standard errors.
    integrated : bool
        Average each statistic over the metric's points. The best k is then that of the least MSE.
    statistics : list of str, optional
        Keep only these, from mean, bias, abias, mse, rmse, variance, bias2, l1, coverage, width,
        seconds and value.

    Returns
    -------
    pandas.DataFrame
        Unless `wide`, the rows and fields of ``stdfsim summary --format csv``.

    Raises
    ------
    InputError
        If an argument is wrong, or the study is damaged.

    Warns
    -----
    DataWarning
        If the study is unfinished, or a wide table's means leave out replicates.

    References
    ----------
    Morris, White and Crowther (2019). Using simulation studies to evaluate statistical methods.
    Statistics in Medicine 38(11), 2074–2102.

    Examples
    --------
    >>> import stdfsim
    >>> config = {"model": {"name": "logistic", "s": 0.5}, "n": 200, "replicates": 10,
    ...           "estimators": [{"name": "empirical", "k": [10, 20]}], "metrics": ["point"]}
    >>> folders = stdfsim.run(config, jobs=1)
    >>> stdfsim.summary(folders)["k"].tolist()
    [10.0, 20.0]
    >>> stdfsim.summary(folders, wide=True, statistics=["bias", "rmse"])["statistic"].tolist()
    ['bias', 'rmse']
    """
    path = one_folder(folder, "folder")
    for name, value in (("wide", wide), ("integrated", integrated)):
        if not pd.api.types.is_bool(value):
            raise InputError(f"{name} should be True or False, not {value!r}")

    def read() -> tuple[pd.DataFrame, list[str]]:
        study = open_study(path, integrated)
        named = named_statistics(statistics, study.rows)
        said = [f"{study.name} is unfinished: {study.unfinished}"] if study.unfinished else []
        if not wide:
            return published(study.rows, named), said
        tables = list(wide_tables(study, named))
        if labels := dict.fromkeys(
            e for t in tables for e in t.rows["estimator"][lost(t.rows) > 0]
        ):
            said.append(
                f"{', '.join(labels)}: the means leave out failed or undefined replicates, which "
                "may flatter them. The summary that is not wide counts those."
            )
        return wide_frame(tables), said

    rows, said = rereading(read)
    for text in said:
        warn(text)
    return rows


def one_folder(given: object, argument: str) -> Path:
    """A path, or the only one of a list such as `stdfsim.run` returns."""
    if isinstance(given, list | tuple) and all(isinstance(p, str | os.PathLike) for p in given):
        if len(given) != 1:
            names = ", ".join(map(str, given[:10])) or "the list is empty"
            raise InputError(f"{argument} should name one study, not {len(given)}: {names}")
        given = given[0]
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(f"{argument} should be the path of a folder, not {given!r:.60}")
    return Path(given)
