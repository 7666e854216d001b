"""`stdfsim estimate` on large CSV files, and `stdfsim.estimate` in a loop."""

import json
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import stdfsim
from benchmarks import commands
from benchmarks.commands import CHECKOUT
from benchmarks.measures import Effort, judge, show


def _table(n: int, d: int) -> pa.Table:
    """Student(2), at full precision, so without ties."""
    data = stdfsim.make_model("student", nu=2, d=d).sample(n, np.random.default_rng(0))
    return pa.table({f"site{j + 1}": column for j, column in enumerate(data.T)})


def _estimate(source: Path, *arguments: object) -> float:
    return commands.python_with(source, "-m", "stdfsim", "estimate", *arguments).seconds


@cache
def _compile(effort: Effort) -> None:
    """Leave each revision with its kernels and bytecode, so that no timed command makes them."""
    with tempfile.TemporaryDirectory() as folder:
        csv.write_csv(_table(2000, 3), file := Path(folder, "small.csv"))
        _estimate(CHECKOUT, file)
        _estimate(CHECKOUT, file, "--exceed", "0.1%")
        if effort.against:
            _estimate(effort.against, file)


def columns(effort: Effort) -> None:
    """estimate on 100 columns and 100,000 rows, beside ranking each pair anew"""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "wide.csv")
        csv.write_csv(_table(effort.size(100_000), 10 if effort.tiny else 100), file)
        command = "estimate", file, "--format", "json"
        _compile(effort)
        before = commands.stdfsim(*command, watch=True)
        anew = commands.python("-m", "benchmarks.pairs_anew", file)
        after = commands.stdfsim(*command)
    np.testing.assert_allclose(
        json.loads(after.printed)["chi_matrix"], json.loads(anew.printed), atol=1e-9
    )
    seconds = np.array([before.seconds, after.seconds])
    show("each pair ranked anew, with the same χ", anew.seconds, "s")
    show("stdfsim estimate", seconds, "s", f"{before.megabytes:.0f} MB")
    judge("that over each pair anew", seconds / anew.seconds, "×", "≤", 1 / 3)


def exceed(effort: Effort) -> None:
    """estimate --exceed 0.1% on all of 30 columns, with intervals"""
    _compile(effort)
    d, question = 4 if effort.tiny else 30, ("--exceed", "0.1%")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        csv.write_csv(_table(effort.size(10_000), d), small)
        csv.write_csv(_table(effort.size(100_000), d), large)
        cases: list[tuple] = [(CHECKOUT, small), (CHECKOUT, small, *question)]
        cases += [(effort.against, small)] if effort.against else []
        rounds = [[_estimate(*case) for case in cases] for _ in effort.rounds(3)]
        more_rows = _estimate(CHECKOUT, large, *question)
    plain, asked, *other = np.array(rounds).T
    show("10,000 rows, without --exceed", plain, "s")
    show("with --exceed", asked, "s")
    judge("that over without", asked / plain, "×", "≤", 4)
    judge("100,000 rows over 10,000, with --exceed", more_rows / np.median(asked), "×", "≤", 12)
    for seconds in other:
        judge("without --exceed, over the other revision", plain / seconds, "×", "≤", 1.2)
        judge("with it, over the other revision without", asked / seconds, "×", "≤", 4)


def dates(effort: Effort) -> None:
    """estimate on a million hourly rows of two columns, with and without their dates"""
    _compile(effort)
    table = _table(effort.size(1_000_000), 2)
    hours = np.datetime64("1900-01-01T00:00:00") + np.arange(len(table)) * np.timedelta64(1, "h")
    options = "--transform", "anomalies", "--months", "10-3", "--decluster", "72h"
    with tempfile.TemporaryDirectory() as folder:
        bare, dated = Path(folder, "bare.csv"), Path(folder, "dated.csv")
        csv.write_csv(table, bare)
        csv.write_csv(table.add_column(0, "time", pa.array(hours)), dated)
        cases: list[tuple] = [(CHECKOUT, bare), (CHECKOUT, dated, *options), (CHECKOUT, dated)]
        cases += [(effort.against, dated)] if effort.against else []
        rounds = [[_estimate(*case) for case in cases] for _ in effort.rounds(2)]
        code = f"import stdfsim; stdfsim.read({str(dated)!r})"
        sources = filter(None, (CHECKOUT, effort.against))
        reading, *other_reading = (commands.python_with(s, "-c", code).seconds for s in sources)
        code = f"import pandas; pandas.read_csv({str(dated)!r}, parse_dates=['time'])"
        by_pandas = commands.python("-c", code).seconds
    without, prepared, with_dates, *other = np.array(rounds).T
    show("without dates", without, "s")
    judge("with dates, over that", with_dates / without, "×", "≤", 2)
    judge("with --transform, --months and --decluster too", prepared / without, "×", "≤", 2)
    show("stdfsim.read with dates, over pandas.read_csv", reading / by_pandas, "×")
    for seconds, read in zip(other, other_reading, strict=True):
        judge("with dates, over the other revision", with_dates / seconds, "×", "≤", 1.25)
        judge("stdfsim.read, over the other revision", reading / read, "×", "≤", 1.25)


def loop(effort: Effort) -> None:
    """stdfsim.estimate in a loop over samples of 1,000 rows, with its diagnostics"""
    _compile(effort)
    script = CHECKOUT / "benchmarks/in_a_loop.py", effort.size(1000)
    sources = filter(None, (CHECKOUT, effort.against))
    ours, *other = (float(commands.python_with(source, *script).printed) for source in sources)
    show("a call", 1e6 * ours, "µs")
    for seconds in other:
        judge("that over the other revision", ours / seconds, "×", "≤", 2)
