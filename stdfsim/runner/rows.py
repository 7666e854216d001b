"""One metric's rows for one model and n, gathered in arrays and handed over as Arrow tables."""

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats, Ints
from stdfsim.config.study import Cell, Study
from stdfsim.counting.sample import Sample
from stdfsim.errors import InputError, describe


class Recorder:
    """Records batches of replicates. Rows run by replicate, then estimator, k and the key."""

    def __init__(self, study: Study, cell: Cell, label: str) -> None:
        self._cell, self._metric = cell, study.metrics[label]
        self._target = study.target(label, cell)
        estimators = self._metric.estimators(study.estimators)
        self._labels = list(estimators)
        thresholds = [estimator.thresholds(cell.n) for estimator in estimators.values()]
        ks = [np.array([np.nan]) if k is None else k for k in thresholds]
        ends = np.cumsum([len(k) for k in ks]).tolist()
        self._slots = [
            (estimator, slice(end - len(k), end))
            for estimator, k, end in zip(estimators.values(), ks, ends, strict=True)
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
                self.errors[position, index] = message(error)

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
            "model": _words([self._cell.model], np.zeros(size, np.int32)),
            "n": _array(np.full(size, self._cell.n, np.int64)),
            "replicate": _array(np.repeat(replicates.astype(np.int64), self.rows)),
            "estimator": _words(self._labels, np.tile(self._estimator.astype(np.int32), count)),
            "k": _numbers(np.tile(self._k, count)),
        }
        if key := self._metric.key:
            keys = self._target.keys
            index = np.tile(np.arange(len(keys), dtype=np.int32), size // len(keys))
            text = isinstance(keys[0], str)
            columns[key] = _words(keys, index) if text else _numbers(np.array(keys)[index])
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
        return _words(list(texts), index, index >= 0)


def message(error: BaseException) -> str:
    text = str(error) if isinstance(error, InputError) else describe(error)
    return text.encode(errors="replace").decode()


# `pa.array` would import pandas in every worker, so arrays are made from their buffers.
def _array(values: np.ndarray, valid: np.ndarray | None = None) -> pa.Array:
    bitmap = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [bitmap, pa.py_buffer(values)])


def _numbers(values: Floats) -> pa.Array:
    flat = values.ravel()
    valid = np.isfinite(flat)
    return _array(flat, None if valid.all() else valid)


def _words(words: list, index: Ints, valid: np.ndarray | None = None) -> pa.Array:
    encoded = [word.encode() for word in words]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    dictionary = pa.Array.from_buffers(pa.string(), len(words), buffers)
    return pa.DictionaryArray.from_arrays(_array(index, valid), dictionary, safe=False)
