"""Word of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.progress import Progress

from stdfsim.output.notices import notice

_PATIENCE = 2.0  # seconds


@contextmanager
def progress(work: str) -> Iterator[Callable[[int, int], None]]:
    """Gives `advance(done, total)`. Once the work proves long, a terminal gets a bar.

    Anything else gets a line at each quarter.
    """
    start = time.monotonic()
    quarters: set[int] = set()
    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task(work)
    with ExitStack() as shown:

        def advance(done: int, total: int) -> None:
            if time.monotonic() - start < _PATIENCE or done >= total:
                return
            if sys.stderr.isatty():
                bar.update(task, completed=done, total=total)
                if not quarters:
                    shown.enter_context(bar)
            elif 4 * done // total not in quarters:
                notice(f"{work}: {done / total:.0%}")
            quarters.add(4 * done // total)

        yield advance
