"""Which replicates are left, and which to hand out next."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from stdfsim.config.study import Study
from stdfsim.runner.replicates import TASK_SECONDS, Result, Task
from stdfsim.store.locks import Shard
from stdfsim.store.reader import StoredStudy

ATTEMPTS = 3
# Tasks are sized to take this long, and shrink near the end so that workers finish together.
_TARGET_SECONDS = TASK_SECONDS / 2
_SHORTEST_SECONDS = 0.03


def missing_work(study: Study, stored: StoredStudy | None, shard: Shard) -> list[Task]:
    """Runs of replicates that lack the same metrics. A kill may fall between two metrics."""
    own = range(shard.first, study.replicates, shard.step)
    held = {
        metric: stored.stored_replicates(metric)[:, own.start : own.stop : own.step]
        for metric in study.metrics
        if stored and stored.parts(metric)
    }
    tasks = []
    for cell in range(len(study.cells) if own else 0):
        changes = [np.flatnonzero(np.diff(mask[cell])) + 1 for mask in held.values()]
        starts = np.unique(np.concatenate([[0], *changes])).tolist()
        for start, stop in zip(starts, [*starts[1:], len(own)], strict=True):
            if lacking := [m for m in study.metrics if m not in held or not held[m][cell, start]]:
                tasks.append(Task(cell, own[start:stop], tuple(lacking)))
    return tasks


class Schedule:
    """Takes the cells in turn, so that an unfinished study has some of each."""

    def __init__(self, tasks: list[Task]) -> None:
        self._fresh = deque(tasks)
        self._retries: deque[Task] = deque()
        self._seconds_each: dict[int, float] = {}
        self._deaths: Counter[tuple[int, int]] = Counter()
        self.left = sum(len(task.replicates) for task in tasks)
        self.cells = {task.cell for task in tasks}
        # The (cell, replicate) that killed its worker at every attempt.
        self.abandoned: list[tuple[int, int]] = []

    def take(self, workers: int) -> Task | None:
        if not self._fresh:
            return self._retries.popleft() if self._retries else None
        task = self._fresh.popleft()
        size = self._size(task.cell, workers)
        if size < len(task.replicates):
            self._fresh.append(replace(task, replicates=task.replicates[size:]))
        return replace(task, replicates=task.replicates[:size])

    def finished(self, task: Task, result: Result) -> None:
        done = len(result.replicates)
        self.left -= done
        if result.recorded_any or self._seconds_each:  # tasks stay small while nothing works
            self._seconds_each[task.cell] = max(result.seconds / done, 1e-6)
        if done < len(task.replicates):
            self._fresh.appendleft(replace(task, replicates=task.replicates[done:]))

    def lost(self, task: Task) -> None:
        """Its worker died. It is tried again in pieces, which singles out a replicate to blame."""
        self._seconds_each.pop(task.cell, None)
        replicates = task.replicates
        if len(replicates) == 1:
            self._deaths[task.cell, replicates[0]] += 1
            if self._deaths[task.cell, replicates[0]] == ATTEMPTS:
                self.abandoned.append((task.cell, replicates[0]))
                return
        size = -(-len(replicates) // 16)
        for start in range(0, len(replicates), size):
            self._retries.append(replace(task, replicates=replicates[start : start + size]))

    def _size(self, cell: int, workers: int) -> int:
        if cell not in self._seconds_each:
            return 1 if not self._seconds_each else 4
        each = self._seconds_each[cell]
        fair_share = self.left * each / (2 * workers) if workers > 1 else _TARGET_SECONDS
        return max(1, round(min(_TARGET_SECONDS, max(fair_share, _SHORTEST_SECONDS)) / each))
