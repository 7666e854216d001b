"""Timing a function, and printing a measure with its verdict."""

import operator
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Effort:
    tiny: bool = False
    against: Path | None = None  # holds the revision to compare with

    def rounds(self, count: int) -> range:
        return range(1 if self.tiny else count)

    def size(self, count: int) -> int:
        return max(count // 50, 2) if self.tiny else count

    def timed(self, work: Callable[[], object], seconds: float) -> float:
        """The time of one call, from as many as fill these seconds. A first one is not counted."""
        work()
        started, count, least = time.perf_counter(), 0, seconds / 50 if self.tiny else seconds
        while (elapsed := time.perf_counter() - started) < least or not count:
            work()
            count += 1
        return elapsed / count


def show(name: str, measured: ArrayLike, unit: str = "", remark: str = "") -> None:
    values = np.atleast_1d(measured)
    digits = 0 if min(values) >= 100 else 1 if min(values) >= 10 else 2
    middle, low, high = (f"{value:,.{digits}f}" for value in np.quantile(values, [0.5, 0, 1]))
    spread = f"({low} to {high})" if len(values) > 1 else ""
    print(f"  {name:<46}{middle:>10} {unit:<3} {spread:<20}{remark}".rstrip(), flush=True)


def judge(name: str, measured: ArrayLike, unit: str, sign: str, target: float) -> None:
    values = np.asarray(measured)
    met = {"≤": operator.le, "≥": operator.ge}[sign](np.median(values), target)
    # A time that is a difference of two runs can come out negative on a busy machine.
    verdict = "too noisy to judge" if values.min() <= 0 else "met" if met else "MISSED"
    show(name, measured, unit, f"target {sign} {target:.3g}: {verdict}")
