"""The public function that runs a study."""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from stdfsim.errors import InputError, RunError, warn
from stdfsim.settings import shown
from stdfsim.spelling import option
from stdfsim.study.config.loading import load_studies, load_study
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.run import Run
from stdfsim.study.store.revision import Request
from stdfsim.study.store.shards import Shard


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = "results",
    *,
    jobs: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    shard: str | None = None,
    update: bool = False,
    retry: bool = False,
) -> list[Path]:
    """Run a simulation study, or go on with it from where it stopped.

    It does what `stdfsim run` does, without printing. Only the rows that the study's folder lacks
    are computed, and what was computed stays stored however the run ends.

    Parameters
    ----------
    config : str, path or dict
        A YAML file, a folder of them, the name of a bundled study, or a dict with a config's keys.
        In a dict `function` may be a callable, `name` defaults to "study", and paths are relative
        to the working folder.
    out : str or path, default "results"
        The folder in which each study gets a folder of its own name.
    jobs : int, optional
        The number of worker processes. By default there is one for each usable core.
    replicates, seed : int, optional
        These take the place of the config's own.
    overwrite : bool, default False
        Discard all of the study's stored results first.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the computing.
    shard : str, optional
        "I/M" runs only the replicates whose index is I modulo M, with I counted from 0.
    update : bool, default False
        Discard the results of the entries that have changed or gone, and keep the rest.
    retry : bool, default False
        Compute the replicates that hold an error again.

    Returns
    -------
    list of pathlib.Path
        The folder of each study, as `stdfsim.summary` takes it.

    Raises
    ------
    InputError
        If an argument or the config is wrong, or the stored rows are not those that this run
        would give. Nothing has been written then.
    RunError
        If replicates failed or stayed undone.

    Examples
    --------
    >>> import stdfsim
    >>> config = {"model": "cauchy", "n": 200, "replicates": 5, "metrics": "point"}
    >>> (folder,) = stdfsim.run(config, jobs=1)
    >>> folder.as_posix()
    'results/study'
    >>> stdfsim.summary(folder)["replicates"].tolist()
    [5]
    """
    request = Request(
        Shard.parse(shard),
        _switch("overwrite", overwrite),
        _switch("update", update),
        _switch("retry", retry),
    )
    folder = Path(_path("out", out, "a folder"))
    scheduler = getattr(scheduler, "scheduler_address", scheduler)  # of a Dask cluster
    if isinstance(config, Mapping):
        studies = [load_study(config, None, replicates, seed, warn)]
    else:
        reference = _path("config", config, "a path, a name or a dict")
        studies = load_studies([reference], replicates, seed, warn)
    outcomes = list(Run(studies, folder, request, jobs, scheduler, Observer()).run())
    for line in (line for outcome in outcomes for line in outcome.warning_lines()):
        warn(line)
    if troubles := [line for outcome in outcomes for line in outcome.troubles()]:
        raise RunError("\n".join(troubles))
    return [outcome.folder for outcome in outcomes]


def _switch(name: str, value: object) -> bool:
    """The text "false" is true to Python. Only True itself may discard a whole study."""
    numbers = (0,) if name == "overwrite" else (0, 1)
    if isinstance(value, bool | np.bool_ | None) or (isinstance(value, Real) and value in numbers):
        return bool(value)
    raise InputError(f"{option(name)} should be True or False, not {value!r:.60}")


def _path(name: str, value: object, expected: str) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{option(name)} should be {expected}, not {shown(value)}")
    return text
