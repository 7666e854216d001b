"""The sizes of a data file past which it is refused."""

from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError
from stdfsim.limits import MAX_N, MAX_SAMPLE_VALUES

MIN_ROWS = 30
MAX_BYTES = 1_000_000_000  # once unpacked
MAX_FILE_COLUMNS = 2_000  # used or not
HEAD_ROWS = 1_000  # the header is looked for in these
BASE_MEMORY = 1_400_000_000  # for a workbook of any size
_USUAL_PACKING = 40  # Measurements do not compress better than this.


class Allowance:
    """What a file may unfold into. It grows with the file, so only mere repetition runs past it."""

    def __init__(self, file_size: int) -> None:
        self.memory = BASE_MEMORY + _USUAL_PACKING * file_size
        # Text is copied several times on its way to numbers.
        self._most_text = BASE_MEMORY // 7 + _USUAL_PACKING * file_size
        self._text = 0

    def spend(self, text_bytes: int) -> None:
        self._text += text_bytes
        if self._text > self._most_text:
            raise InputError(
                f"its text unfolds to more than the limit of {self._most_text / 1e6:,.0f} MB for "
                "a file of its size; leave out the "
                f"columns of long text: {WAY_OUT}"
            )


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file holds more than the limit of {MAX_BYTES:,} bytes")


def check_shape(rows: int, columns: int, advice: str = "") -> None:
    """Refuse a file by its outline, with room for the lines above a header."""
    body = rows - HEAD_ROWS
    if body > MAX_N:
        excess = f"{rows:,} rows are more than the limit of {MAX_N:,}"
    elif columns > MAX_FILE_COLUMNS:
        excess = f"{columns:,} columns are more than the limit of {MAX_FILE_COLUMNS:,}"
    elif body * columns > MAX_SAMPLE_VALUES:
        excess = (
            f"{rows:,} rows by {columns:,} columns are more than the limit of "
            f"{MAX_SAMPLE_VALUES:,} cells"
        )
    else:
        return
    raise InputError(f"{excess}; {advice or f'to use a part of them, {WAY_OUT}'}")
