"""`stdfsim summary`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from stdfsim.cli.terminal import notice, print_table


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    latex = "latex"


def summary(
    study_dir: Annotated[Path, typer.Argument(help="A study's folder in the results.")],
    format: Annotated[
        Format, typer.Option(case_sensitive=False, help="How to print.")
    ] = Format.table,
    every_row: Annotated[
        bool, typer.Option("--all", help="Every k and every point of a curve, as in csv and json.")
    ] = False,
) -> None:
    """Print a study's bias, ABias, MSE and L¹ errors, with Monte Carlo standard errors.

    Example: stdfsim summary results/student2 --format csv
    """
    from stdfsim.report.export import as_csv, as_json, as_latex
    from stdfsim.report.summary import summarise
    from stdfsim.report.summary_tables import text_tables
    from stdfsim.store.reader import StoredStudy

    stored = StoredStudy.open(study_dir)
    rows = summarise(stored)
    held, wanted = stored.progress()
    if held < wanted:
        notice(f"{stored.name} is unfinished: {held:,} of {wanted:,} replicates are stored.")
    if format is Format.table:
        for table in text_tables(rows, every_row):
            print_table(table)
    elif format is Format.latex:
        sys.stdout.write(as_latex(text_tables(rows, every_row)))
    else:
        sys.stdout.write(as_csv(rows) if format is Format.csv else as_json(rows))
