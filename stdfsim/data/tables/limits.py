"""The sizes of a data file past which it is refused."""

from stdfsim.data.tables.options import WAY_OUT
from stdfsim.errors import InputError
from stdfsim.limits import MAX_N, MAX_SAMPLE_VALUES

MIN_ROWS = 30
MAX_BYTES = 1_000_000_000  # once unpacked
MAX_FILE_COLUMNS = 2_000  # used or not
HEAD_ROWS = 1_000  # the header is looked for in these
BASE_MEMORY = 1_400_000_000  # for a workbook of any size


class Allowance:
    """What a file may unfold into. It grows with the file, so only mere repetition runs past it."""

    def __init__(self, file_size: int) -> None:
        self.memory = BASE_MEMORY + 40 * file_size
        self._text = 0

    def spend(self, text_bytes: int) -> None:
        """Text is copied a few times on its way to numbers."""
        self._text += text_bytes
        if self._text > (limit := self.memory // 7):
            raise InputError(
                f"its text unfolds to more than the limit of {limit / 1e6:,.0f} MB; leave out the "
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
