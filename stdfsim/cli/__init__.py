"""The command line. Its modules load no numerical library until a command runs."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

import stdfsim
from stdfsim.cli.catalogue import init, list_, schema
from stdfsim.cli.estimate import estimate
from stdfsim.cli.flags import as_flag
from stdfsim.cli.replay import Replayed, replay, sample
from stdfsim.cli.report import report
from stdfsim.cli.run import run
from stdfsim.cli.summary import summary
from stdfsim.errors import InputError, RunError
from stdfsim.output.notices import notice
from stdfsim.spelling import spelt

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in (run, report, summary, estimate, sample, replay, list_, init, schema):
    app.command(command.__name__.rstrip("_"))(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"stdfsim {stdfsim.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulation studies and estimation of the stable tail dependence function L.

    Example: stdfsim run student2
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _leave_at_once)
    try:
        _run_command()
    except Replayed as carrier:
        error = carrier.args[0]
    else:
        return
    raise error


def _run_command() -> None:
    try:
        with spelt(as_flag):
            app(prog_name="stdfsim")
    except (InputError, RunError) as error:
        notice(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        notice(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        sys.exit(1)
    except MemoryError:
        notice("Error: out of memory")
        sys.exit(1)


def _leave_at_once(*_: object) -> None:
    """An exception could land in an import or the compiler. A run with work to save defers this."""
    os.write(2, b"\nInterrupted.\n")
    os._exit(130)
