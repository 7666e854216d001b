"""`stdfsim run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stdfsim.cli.terminal import duration, print_table
from stdfsim.output.escaping import terminal_text
from stdfsim.output.notices import notice
from stdfsim.study.runner.process import forgive_lost_output, importing

if TYPE_CHECKING:
    from stdfsim.study.runner.outcome import Outcome
    from stdfsim.study.runner.run import Run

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
    update: Annotated[
        bool, typer.Option("--update", help="Discard the results of entries that changed or went.")
    ] = False,
    retry: Annotated[
        bool, typer.Option("--retry", help="Compute the replicates that hold an error again.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    shard: Annotated[
        str | None, typer.Option(metavar="I/M", help="Run only share I of M, counted from 0.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be kept, discarded and computed.")
    ] = False,
) -> None:
    """Run simulation studies, or go on with them from where they stopped.

    Example: stdfsim run student2 --replicates 1000
    """
    with importing():
        from stdfsim.cli.progress import TerminalProgress
        from stdfsim.study.config.loading import load_studies
        from stdfsim.study.runner.run import Run
        from stdfsim.study.store.revision import Request
        from stdfsim.study.store.shards import Shard

    forgive_lost_output()
    request = Request(Shard.parse(shard), overwrite, update, retry)
    progress = TerminalProgress()
    studies = load_studies(configs, replicates, seed, progress.warning)
    planned = Run(studies, out, request, jobs, scheduler, progress)
    if dry_run:
        _print_time_estimates(planned)
        return
    troubles = []
    try:
        for outcome in planned.run():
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
    from stdfsim.study.store.reader import rereading
    from stdfsim.study.summaries.results import open_study
    from stdfsim.study.summaries.summary_tables import text_tables

    name, folder = outcome.study.name, outcome.folder
    if outcome.computed or outcome.abandoned or outcome.stopped_early:
        took = duration(outcome.seconds)
        notice(f"{name}: computed {outcome.computed:,} replicates in {took}, stored in {folder}")
    else:
        notice(f"{name}: nothing to compute; {outcome.state()}")
    for line in outcome.warning_lines():
        notice(line)
    for table in text_tables(rereading(lambda: open_study(folder).rows)):
        print_table(table._replace(title=f"{name}/{table.title}"))


def _print_time_estimates(planned: "Run") -> None:
    from stdfsim.study.runner.time_estimate import free_space, in_bytes, require_fit

    disk = 0.0
    for plan, estimate, workers in planned.estimate_times():
        study, revision = plan.study, plan.revision
        disk += estimate.disk
        if any((rows := revision.rows).values()):
            retried = f", and compute {rows['retried']:,} failed ones again" * bool(rows["retried"])
            fates = f"keep {rows['kept']:,} stored rows and discard {rows['discarded']:,}{retried}"
            print(f"{study.name}: a run would {fates}")
            for line in revision.changes:
                print(f"  {terminal_text(line)}")
        print(
            f"{study.name}: {estimate.replicates:,} replicates to compute, "
            f"{estimate.rows:,} rows, about {duration(estimate.seconds / workers)} on "
            f"{workers} worker{'s' * (workers > 1)} and {in_bytes(estimate.disk)} of disk space"
        )
        for line in estimate.cells:
            print(f"  {terminal_text(line)}")
    print(f"The disk has {in_bytes(free_space(planned.out))} free.")
    require_fit(disk, planned.out)
