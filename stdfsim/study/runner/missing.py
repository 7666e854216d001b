"""The replicates that a store lacks, as tasks."""

from collections import defaultdict

import numpy as np

from stdfsim.arrays import Ints
from stdfsim.study.config.study import Study
from stdfsim.study.runner.tasks import Task, cells_by_metric
from stdfsim.study.store.parts import Replicates, compact, indices
from stdfsim.study.store.revision import Revision
from stdfsim.study.store.shards import Shard


def missing_work(study: Study, revision: Revision, shard: Shard) -> list[Task]:
    """For each condition, a task for each set of cells that some replicates lack."""
    own = range(shard.first, study.replicates, shard.step)
    metrics = revision.manifest.entries["metrics"]
    cells = [(metric, estimator) for metric in metrics for estimator in metrics[metric].records]
    tasks = []
    for condition in range(len(study.conditions) if own else 0):
        held = defaultdict(list)
        for metric in metrics:
            for selection in revision.kept.get((metric, condition), ()):
                for label, replicates in selection.kept.values():
                    held[metric, label].append(replicates)
        edges = {cell: _edges(found, own) for cell, found in held.items()}
        starts = np.unique(np.concatenate([[0], *edges.values()]))
        stored = {cell: np.searchsorted(at, starts, "right") % 2 for cell, at in edges.items()}
        runs = defaultdict(list)
        for i, (start, stop) in enumerate(zip(starts, [*starts[1:], len(own)], strict=True)):
            if lacking := tuple(c for c in cells if c not in stored or not stored[c][i]):
                runs[lacking].append(own[start:stop])
        for lacking, (first, *others) in runs.items():
            replicates = compact(np.hstack([first, *map(indices, others)])) if others else first
            tasks.append(Task(condition, replicates, cells_by_metric(lacking)))
    return tasks


def _edges(held: list[Replicates], own: range) -> Ints:
    """The positions in `own` at which a run of stored replicates starts, and ends, in turn."""
    stored = np.zeros(own.stop, bool)
    for replicates in map(indices, held):
        stored[replicates[replicates < own.stop]] = True
    return np.flatnonzero(np.diff(stored[own.start :: own.step], prepend=False))
