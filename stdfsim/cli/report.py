"""`stdfsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from stdfsim.errors import InputError
from stdfsim.output.notices import notice

_RESULTS = Path("results")


def report(
    results: Annotated[Path, typer.Option(help="The folder of all studies, or of one.")] = _RESULTS,
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to. By default, RESULTS/report.")
    ] = None,
    format: Annotated[str, typer.Option(help="Any of png, pdf and svg, with commas.")] = "png",
) -> None:
    """Draw the paper's figures, test its claims, and plot every study, from stored results.

    Example: stdfsim report --format png,pdf
    """
    from stdfsim.study.report.refresh import refresh

    written = refresh(results, out, format)
    for text in written.notices(results):
        notice(text)
    drawn, figures = written.figures
    if drawn:
        print(f"Drew {drawn} of the paper's {figures} figures.")
        print(f"Its claims ({written.tally}): {written.out / 'claims.md'}")
    print(f"The whole report: {written.page}")
    if written.damaged:
        raise InputError("\n".join(written.damaged))
