"""`stdfsim estimate` on large CSV files."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import stdfsim
from benchmarks import commands
from benchmarks.measures import Effort, judge, show


def _table(n: int, d: int) -> pa.Table:
    """Student(2), at full precision, so without ties."""
    data = stdfsim.make_model("student", nu=2, d=d).sample(n, np.random.default_rng(0))
    return pa.table({f"site{j + 1}": column for j, column in enumerate(data.T)})


def columns(effort: Effort) -> None:
    """estimate on 100 columns and 100,000 rows, beside ranking each pair anew"""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "wide.csv")
        csv.write_csv(_table(effort.size(100_000), 10 if effort.tiny else 100), file)
        command = "estimate", file, "--format", "json"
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


def dates(effort: Effort) -> None:
    """estimate on a million hourly rows of two columns, with and without their dates"""
    table = _table(effort.size(1_000_000), 2)
    hours = np.datetime64("1900-01-01T00:00:00") + np.arange(len(table)) * np.timedelta64(1, "h")
    options = "--transform", "anomalies", "--months", "10-3", "--decluster", "72h"
    with tempfile.TemporaryDirectory() as folder:
        bare, dated = Path(folder, "bare.csv"), Path(folder, "dated.csv")
        csv.write_csv(table, bare)
        csv.write_csv(table.add_column(0, "time", pa.array(hours)), dated)
        rounds = [
            [
                commands.stdfsim("estimate", *arguments, watch=True)
                for arguments in ([bare], [dated], [dated, *options])
            ]
            for _ in effort.rounds(2)
        ]
    seconds = np.array([[usage.seconds for usage in each] for each in rounds]).T
    labels = "without dates", "with dates", "with --transform, --months and --decluster"
    for case, label in enumerate(labels):
        show(label, seconds[case], "s", f"{rounds[0][case].megabytes:.0f} MB")
        if case:
            judge("that over the rows without dates", seconds[case] / seconds[0], "×", "≤", 2)
