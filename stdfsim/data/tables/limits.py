"""The sizes of a data file past which it is refused."""

from stdfsim.errors import InputError
from stdfsim.limits import MAX_N, MAX_SAMPLE_VALUES

MIN_ROWS = 30
MAX_BYTES = 1_000_000_000  # once unpacked
MAX_FILE_COLUMNS = 2_000  # used or not
HEAD_ROWS = 1_000  # the header is looked for in these


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file holds more than the limit of {MAX_BYTES:,} bytes")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a file by its outline, with room for the lines above a header."""
    body = rows - HEAD_ROWS
    if body > MAX_N:
        raise InputError(f"{rows:,} rows are more than the limit of {MAX_N:,}")
    if columns > MAX_FILE_COLUMNS:
        raise InputError(f"{columns:,} columns are more than the limit of {MAX_FILE_COLUMNS:,}")
    if body * columns > MAX_SAMPLE_VALUES:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns are more than the limit of "
            f"{MAX_SAMPLE_VALUES:,} cells"
        )
