"""`stdfsim estimate`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from stdfsim.errors import InputError


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def _option(panel: str, metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


_DATA, _ESTIMATES, _OUTPUT = "The data", "The estimates", "The output"
Words = list[str] | None


def estimate(
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="FILE",
            help="CSV, TSV, a whitespace table, a workbook or Parquet; - for standard input.",
        ),
    ] = None,
    dataset: Annotated[
        str | None,
        _option(_DATA, "PACKAGE/NAME", "An R data set in place of FILE (needs the data extra)."),
    ] = None,
    columns: Annotated[
        Words, _option(_DATA, "A,B", "Names or positions. By default, all that hold measurements.")
    ] = None,
    lower: Annotated[
        Words, _option(_DATA, "COLUMNS", "Take the lower tail of these columns.")
    ] = None,
    sheet: Annotated[str | None, _option(_DATA, "NAME", "The sheet of a workbook.")] = None,
    na: Annotated[
        Words, _option(_DATA, "CODES", "More codes for a missing value, such as -999.")
    ] = None,
    decimal: Annotated[
        str | None, _option(_DATA, "point|comma", "The decimal mark, if the file leaves it open.")
    ] = None,
    at: Annotated[
        Words,
        _option(_ESTIMATES, "X,Y", "A point for L; may be repeated. By default, the centre."),
    ] = None,
    estimator: Annotated[
        Words,
        _option(
            _ESTIMATES, "NAME", "From `stdfsim list`; may be repeated. Default: ring_agg,auto."
        ),
    ] = None,
    k: Annotated[
        str | None,
        _option(
            _ESTIMATES, "K", "The threshold, for an estimator with one: 100, 50,100 or all.", "--k"
        ),
    ] = None,
    settings: Annotated[
        Words, _option(_ESTIMATES, "KEY=VALUE", "An estimator's setting; may be repeated.", "--set")
    ] = None,
    level: Annotated[str, _option(_ESTIMATES, "P", "The confidence level.")] = "0.95",
    interval: Annotated[
        bool, typer.Option(help="Give confidence intervals.", rich_help_panel=_ESTIMATES)
    ] = True,
    exceed: Annotated[
        Words,
        _option(_ESTIMATES, "A=10,B=0.9", "Give the probability that these levels are exceeded."),
    ] = None,
    top: Annotated[
        int | None,
        _option(_ESTIMATES, "COUNT", "For --exceed, fit each column's tail to this many values."),
    ] = None,
    format: Annotated[
        Format, typer.Option(case_sensitive=False, help="How to print.", rich_help_panel=_OUTPUT)
    ] = Format.table,
    plot: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Draw the diagnostics to a .png, .pdf or .svg file.")
    ] = None,
) -> None:
    """Estimate how the extremes of your own data depend on one another.

    Prints L, the extremal coefficient and χ, with intervals. Rows are assumed independent.

    Example: stdfsim estimate storms.csv --columns wave,surge --exceed wave=10,surge=0.9
    """
    if (file is None) == (dataset is None):
        raise InputError("give one FILE (or - for standard input), or else --dataset")
    if dataset and (sheet or decimal):
        raise InputError("--sheet and --decimal are for a FILE, not for --dataset")
    if top is not None and not exceed:
        raise InputError("--top has no effect without --exceed")

    from stdfsim.analysis import request
    from stdfsim.analysis.answer import analyse
    from stdfsim.analysis.cautions import cautions
    from stdfsim.analysis.display import as_table
    from stdfsim.analysis.exceedance import exceedance
    from stdfsim.analysis.export import as_csv, as_json
    from stdfsim.counting.compiling import compile_kernels
    from stdfsim.output.escaping import terminal_text
    from stdfsim.tables.reader import read_dataset, read_table

    def notify(message: str) -> None:
        print(terminal_text(message), file=sys.stderr)

    estimators = request.build_estimators(estimator or (), k, settings or ())
    confidence = request.parse_level(level)
    if plot:
        from stdfsim.analysis.plot import check_destination, save_plot

        check_destination(plot)

    lists = {"columns": columns, "na": na, "lower": lower}
    choice: dict[str, Any] = {key: request.split_lists(words or ()) for key, words in lists.items()}
    if file is None:
        table = read_dataset(str(dataset), **choice)
    else:
        table = read_table(file, sheet=sheet, decimal=decimal, **choice)
    for notice in table.notices:
        notify(f"Note: {notice}")
    points = request.parse_points(at or (), table.columns)
    levels = request.parse_exceed(exceed or (), table)

    compile_kernels(notify)
    answer = analyse(table, estimators, points, confidence if interval else None)
    chances = exceedance(answer, levels, top) if levels else None
    write = {Format.table: as_table, Format.json: as_json, Format.csv: as_csv}[format]
    print(write(answer, chances), end="", flush=True)
    for caution in cautions(answer, chances):
        notify(f"Warning: {caution}")
    if plot:
        save_plot(answer, plot)
        notify(f"Wrote {plot}")
