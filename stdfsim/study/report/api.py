"""`stdfsim.write_report`."""

from collections.abc import Sequence
from pathlib import Path

from stdfsim.errors import InputError, warn
from stdfsim.study.report.refresh import refresh
from stdfsim.study.summaries.api import Folder, one_folder


def write_report(
    results: Folder | Sequence[Folder] = "results",
    out: Folder | None = None,
    *,
    format: str | Sequence[str] = "png",
) -> Path:
    """Write the plots and tables of stored studies as one HTML page, as `stdfsim report` does.

    Parameters
    ----------
    results : path, or list of one path
        The folder of all studies, that of one, or what `stdfsim.run` returns for one study.
    out : path, optional
        The folder to write to. By default, ``report`` inside `results`.
    format : str or list of str
        The formats of the pictures: any of png, pdf and svg.

    Returns
    -------
    pathlib.Path
        The path of ``index.html``.

    Raises
    ------
    InputError
        If an argument is wrong, or if a study is damaged. The report of the others is written
        first.

    Warns
    -----
    DataWarning
        If a study is unfinished, or pictures are left from an earlier report.

    References
    ----------
    Fougères, de Haan and Mercadier (2015). Bias correction in multivariate extremes. Annals of
    Statistics 43(2), 903–934. The report draws its figures, if its studies are among the results.

    Examples
    --------
    >>> import stdfsim
    >>> config = {"model": {"name": "logistic", "s": 0.5}, "n": 200, "replicates": 10,
    ...           "estimators": [{"name": "empirical", "k": 20}], "metrics": ["point"]}
    >>> stdfsim.write_report(stdfsim.run(config, jobs=1), "report").name
    'index.html'
    """
    folder = one_folder(results, "results")
    written = refresh(folder, None if out is None else one_folder(out, "out"), format)
    for text in written.notices(folder):
        warn(text)
    if written.damaged:
        raise InputError("\n".join(written.damaged))
    return written.page
