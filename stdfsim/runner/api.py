"""The public function that runs a study."""

import os
import warnings
from pathlib import Path

from stdfsim.errors import RunError
from stdfsim.runner.campaign import Campaign, load_studies
from stdfsim.runner.observer import Observer
from stdfsim.store.locks import Shard


def run(
    config: str | os.PathLike[str],
    out: str | os.PathLike[str] = "results",
    *,
    jobs: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    shard: str | None = None,
) -> list[Path]:
    """Do what `stdfsim run` does, without printing, and return the folder of each study.

    Raises InputError for a wrong config, and RunError if replicates failed or stayed undone.
    What was computed stays stored.
    """
    studies = load_studies([os.fspath(config)], replicates, seed, warnings.warn)
    campaign = Campaign(
        studies, Path(out), jobs, overwrite, scheduler, Shard.parse(shard), Observer()
    )
    outcomes = list(campaign.run())
    if troubles := [line for outcome in outcomes for line in outcome.troubles()]:
        raise RunError("\n".join(troubles))
    return [outcome.stored.folder for outcome in outcomes]
