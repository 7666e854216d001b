"""Draws the pictures that the cache index lacks, on all cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from stdfsim.cores import usable_cores
from stdfsim.errors import RunError
from stdfsim.output.style import house_style, save
from stdfsim.study.report.cache_index import CacheIndex, writing
from stdfsim.study.runner.pools import interrupts_held, new_pool

# A process takes about as long to start as so many pictures take to draw.
_PICTURES_FOR_A_PROCESS = 3

Facts = dict[str, Any]


class Order(NamedTuple):
    """A picture, in every format."""

    name: str
    key: str
    # The figure, or None if its results are missing, and what its caption has to know.
    draw: Callable[[], tuple[Figure | None, Facts]]


@contextmanager
def drawing(
    orders: Sequence[Order], formats: Sequence[str], out: Path, index: CacheIndex
) -> Iterator[dict[str, Facts]]:
    """Draws while the block runs. After it, the mapping holds each order's facts, by its name."""
    facts: dict[str, Facts] = {}
    todo = []
    for order in orders:
        # Each file is drawn afresh, as a layout depends on the formats that were saved before.
        for path in (out / f"{order.name}.{suffix}" for suffix in formats):
            if (known := index.recall(path.name, order.key)) is None:
                todo.append((order, path))
            else:
                facts[order.name] = known
    with _working([(order.draw, path) for order, path in todo]) as found:
        yield facts
        for (order, path), told in zip(todo, found, strict=True):
            facts[order.name] = told
            if told["drawn"]:
                index.record(path.name, order.key, told)


@contextmanager
def _working(jobs: list[tuple[Callable, Path]]) -> Iterator[Iterator[Facts]]:
    workers = min(usable_cores(), len(jobs) // _PICTURES_FOR_A_PROCESS)
    if workers < 2:
        yield (_draw(*job) for job in jobs)
        return
    pool = new_pool(workers)
    try:
        with interrupts_held():
            futures = [pool.submit(_draw, *job) for job in jobs]
        yield (future.result() for future in futures)
    except BrokenProcessPool:
        raise RunError("a process died while it drew, perhaps for want of memory") from None
    finally:
        pool.shutdown(kill_workers=True)


def _draw(draw: Callable[[], tuple[Figure | None, Facts]], path: Path) -> Facts:
    with house_style():
        figure, facts = draw()
        if figure is not None:
            with writing(path):
                save(figure, path)
    return facts | {"drawn": figure is not None}
