"""`stdfsim run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stdfsim.cli.terminal import duration, notice, print_table

if TYPE_CHECKING:
    from stdfsim.runner.campaign import Campaign
    from stdfsim.runner.outcome import Outcome

Seed = Annotated[str | None, typer.Option(metavar="S", help="In place of the config's seed.")]


def run(
    configs: Annotated[
        list[str],
        typer.Argument(metavar="CONFIG...", help="A file, a folder of them, or a bundled study."),
    ],
    out: Annotated[Path, typer.Option(help="The folder for all studies.")] = Path("results"),
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", "-j", metavar="J", help="Worker processes. By default, one per core."
        ),
    ] = None,
    replicates: Annotated[
        str | None, typer.Option(metavar="N", help="In place of the config's replicates.")
    ] = None,
    seed: Seed = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard the study's stored results first.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    shard: Annotated[
        str | None, typer.Option(metavar="I/M", help="Run only share I of M, counted from 0.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Project the time and disk space, and store nothing.")
    ] = False,
) -> None:
    """Run simulation studies, or go on with them from where they stopped.

    Example: stdfsim run student2 --replicates 1000
    """
    from stdfsim.cli.progress import TerminalProgress
    from stdfsim.runner.campaign import Campaign, load_studies
    from stdfsim.store.locks import Shard

    share = Shard.parse(shard)
    studies = load_studies(configs, replicates, seed, notice)
    campaign = Campaign(studies, out, jobs, overwrite, scheduler, share, TerminalProgress())
    if dry_run:
        _print_projections(campaign)
        return
    troubles = []
    try:
        for outcome in campaign.run():
            _print_outcome(outcome)
            troubles += outcome.troubles()
    except KeyboardInterrupt:
        again = "the command without --overwrite" if overwrite else "the same command"
        notice(f"Interrupted. The finished work is stored, and {again} goes on from there.")
        raise typer.Exit(130) from None
    if troubles:
        notice("\n".join(troubles))
        raise typer.Exit(1)


def _print_outcome(outcome: "Outcome") -> None:
    from stdfsim.report.summary import summarise
    from stdfsim.report.summary_tables import text_tables

    name, folder = outcome.study.name, outcome.stored.folder
    if outcome.computed or outcome.abandoned or outcome.stopped_early:
        took = duration(outcome.seconds)
        notice(f"{name}: computed {outcome.computed:,} replicates in {took}, stored in {folder}")
    else:
        notice(f"{name}: nothing to compute; it is already complete in {folder}")
    for table in text_tables(summarise(outcome.stored)):
        print_table(table._replace(title=f"{name}/{table.title}"))


def _print_projections(campaign: "Campaign") -> None:
    from stdfsim.runner.projection import free_space, in_bytes, require_fit

    disk = 0.0
    for study, projection, workers in campaign.project():
        disk += projection.disk
        print(
            f"{study.name}: {projection.replicates:,} replicates to compute, "
            f"{projection.rows:,} rows, about {duration(projection.seconds / workers)} on "
            f"{workers} worker{'s' * (workers > 1)} and {in_bytes(projection.disk)} of disk space"
        )
    print(f"The disk has {in_bytes(free_space(campaign.out))} free.")
    require_fit(disk, campaign.out)
