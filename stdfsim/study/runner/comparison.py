"""In a worker: a stored replicate, computed again and compared."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stdfsim.study.random_streams import global_draws
from stdfsim.study.runner.tasks import Finding, Result, Task, Verdict, cells_by_metric
from stdfsim.study.store.parts import LIBRARIES, Part

# Rounding, even in single precision, stays below these.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-12
# Keys, times, and what follows from other columns but would magnify their rounding.
_NOT_COMPARED = {"k", "t", "angle", "seconds", "abs_error", "sq_error", "covered", "width"}


def compared_columns(table: pa.Table) -> list[str]:
    numbers = (column.name for column in table.schema if pa.types.is_floating(column.type))
    return [name for name in numbers if name not in _NOT_COMPARED]


def rows_of(table: pa.Table, estimator: str) -> pa.Table:
    return table.filter(pc.field("estimator") == estimator)


def compare(task: Task, compute: Callable[[Task], Result]) -> Result:
    """What differs is computed a second time, in this process, to see if it repeats itself."""

    def tables(parts: dict[str, bytes], of: Task) -> dict[tuple[str, str], pa.Table]:
        read = {metric: Part(Path(), parts[metric]).read() for metric in of.cells}
        return {(m, label): rows_of(read[m], label) for m in read for label in of.cells[m]}

    stored = tables(task.stored, task)
    with global_draws() as drew:
        first = tables(compute(task).parts, task)
    findings = dict.fromkeys(stored, Finding(Verdict.SAME))
    if differing := [cell for cell in stored if _difference(stored[cell], first[cell])]:
        again = replace(task, cells=cells_by_metric(differing))
        for cell, second in tables(compute(again).parts, again).items():
            finding = _judge(stored[cell], first[cell], second, bool(task.overdue))
            findings[cell] = finding._replace(global_draws=frozenset(drew), libraries=LIBRARIES)
    return Result(findings=findings)


def _judge(stored: pa.Table, first: pa.Table, second: pa.Table, overdue: bool) -> Finding:
    errors = [table["error"][0].as_py() for table in (first, second)]
    if all(errors):
        slow = overdue and "TimeoutError" in errors[1]
        return Finding(Verdict.UNKNOWN if slow else Verdict.FAILS, errors[1])
    # A failure that goes away says nothing of the rows.
    if not (difference := _difference(stored, first if errors[1] else second)) and any(errors):
        return Finding(Verdict.SAME)
    if not difference or _difference(first, second):
        return Finding(Verdict.VARIES)
    column, was, now = difference
    text = f"gives {column} = {now:.8g} where {was:.8g} is stored"
    return Finding(Verdict.DIFFERS, text, in_truth=column == "truth")


def _difference(old: pa.Table, new: pa.Table) -> tuple[str, float, float] | None:
    """The first column that differs, with a value of each. The truth is looked at first."""
    if old["error"].null_count != new["error"].null_count:
        return "the number of sound rows", old["error"].null_count, new["error"].null_count
    shared = [name for name in compared_columns(old) if name in new.column_names]
    for name in sorted(shared, key=lambda name: name != "truth"):
        was, now = old[name].to_numpy(), new[name].to_numpy()
        # An L¹ error has the rounding of estimates near 1, however small it is.
        absolute = _RELATIVE if name == "l1_error" else _ABSOLUTE
        if not (close := np.isclose(was, now, _RELATIVE, absolute, equal_nan=True)).all():
            return name, was[close.argmin()], now[close.argmin()]
    return None
