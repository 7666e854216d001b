"""`stdfsim sample`."""

import csv
import sys
from typing import Annotated

import typer

from stdfsim.cli.run import Seed
from stdfsim.cli.terminal import notice
from stdfsim.errors import InputError

_ROWS_AT_ONCE = 10_000


def sample(
    config: Annotated[str, typer.Argument(help="A file or a bundled study.")],
    replicate: Annotated[int, typer.Option(metavar="I", help="Its index, counted from 0.")] = 0,
    model: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Which model, if the study has several.")
    ] = None,
    n: Annotated[
        int | None, typer.Option("--n", help="Which sample size, if the study has several.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Print one replicate's sample as CSV, at full precision.

    Example: stdfsim sample student2 --replicate 17
    """
    from stdfsim.config.loading import load_study
    from stdfsim.config.locate import find_configs
    from stdfsim.runner.seeding import replay

    (path, origin), *others = find_configs(config)
    if others:
        raise InputError(f"{config}: this holds {len(others) + 1} configs; name one")
    data = replay(load_study(path, origin, 1, seed, notice), model, n, replicate)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(f"x{j + 1}" for j in range(data.shape[1]))
    for start in range(0, len(data), _ROWS_AT_ONCE):
        writer.writerows(data[start : start + _ROWS_AT_ONCE].tolist())
