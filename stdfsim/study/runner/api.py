"""The public function that runs a study."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, RunError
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
    """Do what `stdfsim run` does, without printing, and return the folder of each study.

    `config` may be a dict with a config's keys, in which `function` may be a callable.
    Raises InputError for a wrong config, and RunError if replicates failed or stayed undone.
    What was computed stays stored.
    """
    if isinstance(config, Mapping):
        studies = [load_study(config, None, replicates, seed, warnings.warn)]
    elif isinstance(config, str | os.PathLike):
        studies = load_studies([os.fspath(config)], replicates, seed, warnings.warn)
    else:
        raise InputError(f"config should be a path, a name or a dict, not {type(config).__name__}")
    request = Request(Shard.parse(shard), overwrite, update, retry)
    outcomes = list(Run(studies, Path(out), request, jobs, scheduler, Observer()).run())
    for line in (line for outcome in outcomes for line in outcome.warning_lines()):
        warnings.warn(line, stacklevel=2)
    if troubles := [line for outcome in outcomes for line in outcome.troubles()]:
        raise RunError("\n".join(troubles))
    return [outcome.folder for outcome in outcomes]
