"""Which replicates to hand out next."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from stdfsim.study.runner.tasks import TASK_SECONDS, Result, Task, TaskFailure
from stdfsim.study.store.parts import indices

ATTEMPTS = 3
# Tasks are sized to take this long, and shrink near the end so that workers finish together.
_TARGET_SECONDS = TASK_SECONDS / 2
_SHORTEST_SECONDS = 0.03


class Schedule:
    """Takes the conditions in turn, so that an unfinished study has some of each."""

    def __init__(self, tasks: list[Task]) -> None:
        self._fresh = deque(tasks)
        self._retries: deque[Task] = deque()
        self._failures: Counter[tuple[int, int]] = Counter()
        self.seconds_each: dict[int, float] = {}  # of a replicate, by condition
        self.left = sum(len(task.replicates) for task in tasks)
        self.conditions = {task.condition for task in tasks}
        # By (condition, replicate), the last failure of those that had one at every attempt.
        self.abandoned: dict[tuple[int, int], TaskFailure] = {}

    def take(self, workers: int) -> Task | None:
        if not self._fresh:
            return self._retries.popleft() if self._retries else None
        task = self._fresh.popleft()
        size = self._size(task.condition, workers)
        if size < len(task.replicates):
            self._fresh.append(replace(task, replicates=task.replicates[size:]))
        return replace(task, replicates=task.replicates[:size])

    def finished(self, task: Task, result: Result) -> None:
        self.left -= result.done
        if result.recorded_any or self.seconds_each:  # tasks stay small while nothing works
            self.seconds_each[task.condition] = max(result.seconds / result.done, 1e-6)
        if result.done < len(task.replicates):
            self._fresh.appendleft(replace(task, replicates=task.replicates[result.done :]))

    def lost(self, task: Task, failure: TaskFailure) -> None:
        """The replicate that was under way is tried again by itself, and the others as ever."""
        replicates = indices(task.replicates)
        if failure.final:
            self.abandoned |= {(task.condition, index): failure for index in replicates.tolist()}
            return
        blamed = int(replicates[0]) if failure.replicate is None else failure.replicate
        # Those before it are a task of their own, or each failure would lose them again.
        for rest in np.split(replicates[replicates != blamed], [replicates.searchsorted(blamed)]):
            if len(rest):
                self._fresh.append(replace(task, replicates=rest))
        alone = replace(task, replicates=range(blamed, blamed + 1))
        if failure.overdue:
            self._fresh.appendleft(replace(alone, overdue=task.overdue | {failure.overdue}))
            return
        self._failures[task.condition, blamed] += 1
        if self._failures[task.condition, blamed] < ATTEMPTS:
            self._retries.append(alone)
        else:
            self.abandoned[task.condition, blamed] = failure

    def _size(self, condition: int, workers: int) -> int:
        if condition not in self.seconds_each:
            return 1 if not self.seconds_each else 4
        each = self.seconds_each[condition]
        fair_share = self.left * each / (2 * workers) if workers > 1 else _TARGET_SECONDS
        return max(1, round(min(_TARGET_SECONDS, max(fair_share, _SHORTEST_SECONDS)) / each))
