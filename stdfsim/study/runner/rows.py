"""One metric's rows for one condition, gathered in arrays and handed over as Arrow tables."""

import errno
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats, Ints
from stdfsim.counting.sample import Sample
from stdfsim.errors import explain
from stdfsim.study.config.study import Condition, Study
from stdfsim.study.store.parts import text_column

_SHORTAGES = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM)


class MachineError(Exception):
    """Memory or disk ran out. That says nothing of the estimator, so it is never stored."""


def as_failure(error: BaseException) -> str:
    """What the column `error` is to hold."""
    cause: BaseException | None = error
    for _ in range(10):  # users' code may wrap it in an error of its own
        if isinstance(cause, MemoryError) or getattr(cause, "errno", None) in _SHORTAGES:
            raise MachineError(explain(cause))  # type: ignore[arg-type]
        cause = cause and (cause.__cause__ or cause.__context__)
    return explain(error)


class Recorder:
    """Records batches of replicates. Rows run by replicate, then estimator, k and the key."""

    def __init__(
        self,
        study: Study,
        condition: Condition,
        metric: str,
        estimators: Sequence[str],
        on_error: Callable[[BaseException], str] = as_failure,
    ) -> None:
        self._condition, self._metric, self._on_error = condition, study.metrics[metric], on_error
        self._target = study.targets[metric, condition.model]
        self._labels, recorded = list(estimators), study.recorded(metric)
        thresholds = [recorded[label].thresholds(condition.n) for label in estimators]
        ks = [np.array([np.nan]) if k is None else k for k in thresholds]
        ends = np.cumsum([len(k) for k in ks]).tolist()
        self._slots = [
            (recorded[label], slice(end - len(k), end))
            for label, k, end in zip(estimators, ks, ends, strict=True)
        ]
        self._shape = ends[-1], len(self._target.x) * self._metric.per_point
        self._k = np.concatenate(ks).repeat(self._target.rows)
        self._estimator = np.arange(len(ks)).repeat([len(k) * self._target.rows for k in ks])
        self.rows = len(self._k)
        self.values = self._shape[0] * self._shape[1]

    def begin(self, capacity: int) -> None:
        self._measured = np.empty((capacity, *self._shape))
        # The error of each (position in the batch, estimator) that failed.
        self.errors: dict[tuple[int, int], str] = {}

    def record(self, position: int, sample: Sample) -> None:
        for index, (estimator, rows) in enumerate(self._slots):
            try:
                self._measured[position, rows] = self._metric.measure(
                    sample, estimator, self._target
                )
            except (Exception, SystemExit) as error:
                self._measured[position, rows] = np.nan
                self.errors[position, index] = self._on_error(error)

    def record_failure(self, position: int, error: str) -> None:
        self._measured[position] = np.nan
        self.errors.update({(position, index): error for index in range(len(self._slots))})

    def recorded_any(self, count: int) -> bool:
        return len(self.errors) < count * len(self._slots)

    def finish(self, replicates: Ints) -> pa.Table:
        """The batch as a table, in which an undefined value is null."""
        count, size = len(replicates), len(replicates) * self.rows
        measured = self._measured[:count].reshape(-1, self._shape[1])
        del self._measured
        columns = {
            "model": text_column([self._condition.model], np.zeros(size, np.int32)),
            "n": pa.array(np.full(size, self._condition.n, np.int64)),
            "replicate": pa.array(np.repeat(replicates.astype(np.int64), self.rows)),
            "estimator": text_column(
                self._labels, np.tile(self._estimator.astype(np.int32), count)
            ),
            "k": _numbers(np.tile(self._k, count)),
        }
        if (key := self._metric.key) and (keys := self._target.keys):
            index = np.tile(np.arange(len(keys), dtype=np.int32), size // len(keys))
            text = isinstance(keys[0], str)
            columns[key] = text_column(keys, index) if text else _numbers(np.array(keys)[index])
        for name, values in self._metric.columns(measured, self._target).items():
            columns[name] = _numbers(values)
        return pa.table(columns | {"error": self._error_column(count)})

    def _error_column(self, count: int) -> pa.Array:
        texts = {text: code for code, text in enumerate(dict.fromkeys(self.errors.values()))}
        if not texts:
            return pa.nulls(count * self.rows, pa.dictionary(pa.int32(), pa.string()))
        codes = np.full((count, len(self._slots)), -1, np.int32)
        for place, text in self.errors.items():
            codes[place] = texts[text]
        index = codes[:, self._estimator].ravel()
        return text_column(list(texts), index)


def _numbers(values: Floats) -> pa.Array:
    """With null for what is not finite."""
    undefined = ~np.isfinite(flat := values.ravel())
    return pa.array(flat, pa.float64(), mask=undefined if undefined.any() else None)
