"""`stdfsim sample` and `stdfsim replay`: one replicate of a study."""

import csv
import signal
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from stdfsim.cli.run import Seed
from stdfsim.cli.terminal import print_table
from stdfsim.errors import InputError
from stdfsim.output.notices import notice

if TYPE_CHECKING:
    from stdfsim.study.config.study import Study

_ROWS_AT_ONCE = 10_000
_ROWS_SHOWN = 30

Config = Annotated[str, typer.Argument(help="A file or a bundled study.")]
Index = Annotated[int, typer.Option(metavar="I", help="Its index, counted from 0.")]
Model = Annotated[
    str | None, typer.Option(metavar="LABEL", help="Which model, if the study has several.")
]
Size = Annotated[
    int | None, typer.Option("--n", help="Which sample size, if the study has several.")
]


class Replayed(BaseException):
    """Carries an error past the handlers that would turn it into a message."""


def sample(
    config: Config, replicate: Index = 0, model: Model = None, n: Size = None, seed: Seed = None
) -> None:
    """Print one replicate's sample as CSV, at full precision.

    Example: stdfsim sample student2 --replicate 17
    """
    from stdfsim.study.runner.replay import sample_of

    data = sample_of(_load(config, seed), model, n, replicate)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(f"x{j + 1}" for j in range(data.shape[1]))
    for start in range(0, len(data), _ROWS_AT_ONCE):
        writer.writerows(data[start : start + _ROWS_AT_ONCE].tolist())


def replay(
    config: Config,
    replicate: Index = 0,
    model: Model = None,
    n: Size = None,
    estimator: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Only this estimator.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Run one replicate in this process, so that an error has its traceback and a debugger works.

    Example: stdfsim replay student2 --replicate 17 --estimator ring_agg
    """
    from stdfsim.output.text_table import TextTable
    from stdfsim.study.runner import replay as again

    study = _load(config, seed)
    condition = again.chosen_condition(study, model, n, replicate)
    cells = again.chosen_cells(study, estimator)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Ctrl-C shows where it hangs
    try:
        tables = list(again.replay(study, condition, replicate, cells))
    except BaseException as error:
        raise Replayed(error) from None
    for metric, table in tables:
        shown = table.drop_columns(["model", "n", "replicate", "error"]).slice(0, _ROWS_SHOWN)
        rows = [tuple(map(_cell, row.values())) for row in shown.to_pylist()]
        title = f"{metric}: {condition.name_of(replicate)}"
        if not (estimand := study.targets[metric, condition.model].estimand).at_points:
            title += f", estimand {estimand.symbol}"
        note = f"The first {len(rows)} of {len(table):,} rows." * (len(rows) < len(table))
        print_table(TextTable(title, shown.column_names, rows, 1, note))


def _cell(value: str | float | None) -> str:
    return value if isinstance(value, str) else "" if value is None else f"{value:.10g}"


def _load(config: str, seed: str | None) -> "Study":
    from stdfsim.study.config.loading import load_study
    from stdfsim.study.config.locate import find_configs

    (path, origin), *others = find_configs(config)
    if others:
        raise InputError(f"{config}: this holds {len(others) + 1} configs; name one")
    return load_study(path, origin, 1, seed, notice)
