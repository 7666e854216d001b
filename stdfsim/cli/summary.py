"""`stdfsim summary`."""

import shutil
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stdfsim.cli.terminal import print_table
from stdfsim.errors import InputError
from stdfsim.output.escaping import terminal_text
from stdfsim.output.markup import as_booktabs, as_latex, as_markdown
from stdfsim.output.notices import notice
from stdfsim.output.text_table import TextTable, terminal_lines

if TYPE_CHECKING:
    import pandas as pd

    from stdfsim.study.summaries.results import StudyResults
    from stdfsim.study.summaries.wide import WideTable


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    latex = "latex"
    markdown = "markdown"


def summary(
    study_dir: Annotated[Path, typer.Argument(help="A study's folder in the results.")],
    format: Annotated[
        Format, typer.Option(case_sensitive=False, help="How to print.")
    ] = Format.table,
    every_row: Annotated[
        bool, typer.Option("--all", help="Every k and every point of a curve, as in csv and json.")
    ] = False,
    wide: Annotated[
        bool,
        typer.Option("--wide", help="Models in rows, estimators in columns, the best in bold."),
    ] = False,
    integrated: Annotated[
        bool,
        typer.Option("--integrated", help="Average MSE, RMSE, variance and bias² over the points."),
    ] = False,
    statistics: Annotated[
        str | None,
        typer.Option(
            metavar="NAME,...",
            help="Only these, from mean, bias, abias, mse, rmse, variance, bias2, l1, coverage, "
            "width, seconds and value.",
        ),
    ] = None,
) -> None:
    """Print a study's bias, RMSE, coverage and so on, with Monte Carlo standard errors.

    Example: stdfsim summary results/student2 --wide --statistics bias,rmse --format latex
    """
    if wide and every_row:
        raise InputError("--wide shows each estimator at one k, so it does not go with --all")
    from stdfsim.study.store.reader import rereading
    from stdfsim.study.summaries.results import open_study
    from stdfsim.study.summaries.statistics import named_statistics
    from stdfsim.study.summaries.wide import wide_tables

    def read() -> tuple["StudyResults", list[str] | None, list["WideTable"]]:
        study = open_study(study_dir, integrated)
        named = named_statistics(statistics, study.rows)
        return study, named, list(wide_tables(study, named)) if wide else []

    study, named, tables = rereading(read)
    if study.unfinished:
        notice(f"{study.stored.name} is unfinished: {study.unfinished}")
    if wide:
        _print_wide(tables, format)
    else:
        _print_long(study.rows, named, format, every_row)


def _print_long(
    rows: "pd.DataFrame", named: list[str] | None, format: Format, every_row: bool
) -> None:
    from stdfsim.study.summaries.export import as_csv, as_json
    from stdfsim.study.summaries.summary import published
    from stdfsim.study.summaries.summary_tables import text_tables

    if format in (Format.csv, Format.json):
        sys.stdout.write((as_csv if format is Format.csv else as_json)(published(rows, named)))
        return
    tables = text_tables(rows, every_row, named)
    if format is Format.table:
        for table in tables:
            print_table(table)
    else:
        sys.stdout.write((as_latex if format is Format.latex else as_markdown)(tables))


def _print_wide(found: list["WideTable"], format: Format) -> None:
    from stdfsim.study.summaries.export import wide_csv, wide_json

    if format in (Format.csv, Format.json):
        sys.stdout.write((wide_csv if format is Format.csv else wide_json)(found))
        return
    tables = [table.text() for table in found]
    if format is Format.table:
        for table in tables:
            _print_folded(table.starred())
    else:
        sys.stdout.write((as_booktabs if format is Format.latex else as_markdown)(tables))


def _print_folded(table: TextTable) -> None:
    """Folded to a terminal's width. In a pipe or a file, each row stays one line."""
    seen = sys.stdout.isatty()
    parts = table.folded(shutil.get_terminal_size().columns) if seen else [table]
    body = "\n\n".join("\n".join(terminal_lines(part, bold=seen)) for part in parts)
    print(f"{terminal_text(table.title)}\n{body}\n{table.note}\n", flush=True)
