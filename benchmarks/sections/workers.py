"""The pace and memory of `stdfsim run`, past its start."""

import multiprocessing
import statistics
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import stdfsim
from benchmarks import baselines, commands
from benchmarks.baselines import INNER
from benchmarks.measures import Effort, judge, show

_RNG = np.random.default_rng(0)


def _floor(effort: Effort, n: int, seconds: float) -> float:
    return effort.timed(lambda: baselines.floor(n, _RNG), seconds)


def _floor_on_two(effort: Effort) -> float:
    """The floor's time for a sample when two processes share the work and nothing else."""
    with multiprocessing.Pool(2) as pool:
        return statistics.harmonic_mean(pool.map(partial(_floor, effort, 1000), [1.0] * 2)) / 2


def _beside_floor(effort: Effort, n: int, replicates: int) -> tuple[float, float]:
    """One worker, and the floor before and after it, since a shared machine's pace drifts."""
    before, ours = _floor(effort, n, 0.3), commands.pace(n, effort.size(replicates))
    return ours.seconds_each, (before + _floor(effort, n, 0.3)) / 2


def replicate(effort: Effort) -> None:
    """ring_agg's L¹ error for Student(2), n = 1000, T = 30"""
    truth = stdfsim.make_model("student", nu=2).stdf(INNER)
    for columns in (baselines.student2(1000, _RNG) for _ in range(20)):
        with warnings.catch_warnings(action="ignore", category=stdfsim.DataWarning):
            ours = stdfsim.estimate(columns.T, INNER)
        np.testing.assert_allclose(baselines.ring_agg(columns), ours, 1e-9)
    rounds = [
        (
            effort.timed(lambda: baselines.l1_error(baselines.student2(1000, _RNG), truth), 0.3),
            *_beside_floor(effort, 1000, 40_000),
            *commands.pace(1000, effort.size(80_000), jobs=2),
            _floor_on_two(effort),
        )
        for _ in effort.rounds(3)
    ]
    numpy, one, floor, two, cores, two_floors = np.array(rounds).T
    show("the floor: draw and argsort", 1e6 * floor, "µs")
    show("vectorised NumPy, with the same values", 1e6 * numpy, "µs")
    show("stdfsim run, one worker", 1e6 * one, "µs")
    show("stdfsim run, two workers", 1e6 * two, "µs")
    judge("one worker over the floor", one / floor, "×", "≤", 2.5)
    judge("NumPy over one worker", numpy / one, "×", "≥", 8)
    show("the rate of two workers over one", one / two, "×")
    show("the same for the floor", floor / two_floors, "×")
    judge("our gain over the floor's", (one / two) / (floor / two_floors), "×", "≥", 0.9)
    show("cores that two workers keep busy", cores)


def scaling(effort: Effort) -> None:
    """ten times n, on one worker"""
    sizes = {10**3: 8_000, 10**4: 800, 10**5: 80, 10**6: 8}
    rounds = [[_beside_floor(effort, *size) for size in sizes.items()] for _ in effort.rounds(2)]
    times = dict(zip(sizes, np.array(rounds).transpose(1, 2, 0), strict=True))
    for small, large in ((10**3, 10**4), (10**5, 10**6)):
        ours, floor = times[large] / times[small]
        target = max(13, 1.1 * statistics.median(floor))
        show(f"n = {small:,} to {large:,}: the floor", floor, "×")
        judge(f"n = {small:,} to {large:,}: stdfsim", ours, "×", "≤", target)


def writing(effort: Effort) -> None:
    """student2 at 5,000 replicates of 2,999 rows, on two workers"""
    replicates = effort.size(5_000)
    whole, start_up = commands.run("student2", replicates + 2, 2), commands.run("student2", 2, 2)
    rows = 2_999 * replicates
    show("the whole command, with its summary", whole.seconds, "s")
    show("million rows a second, past the start", rows / (whole.seconds - start_up.seconds) / 1e6)
    show("bytes a row", (whole.stored_bytes - start_up.stored_bytes) / rows)
    with tempfile.TemporaryDirectory() as folder:
        started, own = time.perf_counter(), time.process_time()
        stdfsim.run("student2", folder, replicates=replicates, jobs=2)
        busy = (time.process_time() - own) / (time.perf_counter() - started)
    show("the writing process is busy", 100 * busy, "%")


def memory(effort: Effort) -> None:
    """the peak of the largest process (slow, and run only when named)"""
    for n in map(effort.size, (10**3, 5 * 10**6, 10**7)):
        show(f"run, n = {n:,}", commands.run(n, 1, 1, watch=True).megabytes, "MB")
    for replicates in map(effort.size, (100_000, 1_000_000)):
        usage = commands.run(1000, replicates, 2, watch=True)
        show(f"run, {replicates:,} replicates", usage.megabytes, "MB", f"{usage.parts} parts")
    with tempfile.TemporaryDirectory() as folder:
        commands.stdfsim("run", "student2", "--out", folder, "--replicates", effort.size(16_700))
        for command in (["summary", Path(folder, "student2")], ["report", "--results", folder]):
            usage = commands.stdfsim(*command, watch=True)
            show(f"{command[0]}, 50 million rows", usage.megabytes, "MB", f"{usage.seconds:.0f} s")
