"""A synthetic record, in memory or written to a file piece by piece."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from stdfsim.analysis.diagnostics import FAR_BEYOND
from stdfsim.analysis.fitted_column import Quantity
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.inference.joint.events import simulate
from stdfsim.output.escaping import spreadsheet_text, terminal_text
from stdfsim.output.progress import progress

MOST_IN_MEMORY, MOST_IN_A_FILE = 100_000_000, 1_000_000_000  # rows × columns


def rows_of(fitted: FittedRecord, length: Quantity, most: int) -> int:
    """A plain number is one of rows."""
    rows = length.rows(fitted.per_year) if length.unit else length.number
    if rows < 1 or not (length.unit or rows.is_integer()):
        raise InputError(f"a synthetic record needs a whole number of rows, not {rows:g}")
    if rows * fitted.d > most:
        raise InputError(
            f"{rows:,.0f} rows of {fitted.d} columns are past the limit of {most:,} values"
        )
    return round(rows)


def warnings(fitted: FittedRecord, rows: int) -> Iterator[str]:
    yield from fitted.model_warnings()
    if rows > FAR_BEYOND * fitted.n:
        yield (
            f"the synthetic record is over {FAR_BEYOND} times as long as the data, so its very "
            "largest values are very uncertain, and tend to be too large; use quantiles that many "
            "of its rows exceed"
        )


def pieces(fitted: FittedRecord, rows: int, rng: np.random.Generator) -> Iterator[Floats]:
    done = 0
    with progress("Simulating") as advance:
        for piece in simulate(fitted.sample, fitted.upper_tails(), rows, rng, fitted.segments):
            yield piece * fitted.table.signs + 0.0
            advance(done := done + len(piece), rows)


def write(record: Iterator[Floats], names: Sequence[str], path: Path) -> None:
    """The file appears whole or not at all."""
    schema = pa.schema([(name, pa.float64()) for name in names])
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            if path.suffix.lower() == ".parquet":
                writer = pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=False)
            else:
                header = io.StringIO()
                safe = (spreadsheet_text(terminal_text(name)) for name in names)
                csv.writer(header, lineterminator="\n").writerow(safe)
                file.write(header.getvalue().encode())
                plain = pyarrow.csv.WriteOptions(include_header=False)
                writer = pyarrow.csv.CSVWriter(file, schema, write_options=plain)
            with writer:
                for piece in record:
                    writer.write_table(pa.table(list(piece.T), schema=schema))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
