"""Prints each measure as the median of its repeats, with their range. Name sections to run less."""

import multiprocessing
import operator
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import stdfsim
from benchmarks import baselines, commands
from stdfsim.arrays import pickands_grid
from stdfsim.counting.sample import Sample
from stdfsim.estimators import ESTIMATORS

REPEATS = 5
_RNG = np.random.default_rng(0)
_X = pickands_grid(30)[1:-1]


def _show(name: str, values: Sequence[float], unit: str = "", remark: str = "") -> None:
    digits = 0 if min(values) >= 100 else 1 if min(values) >= 10 else 2
    middle, low, high = (f"{f(values):,.{digits}f}" for f in (statistics.median, min, max))
    spread = f"({low} to {high})" if len(values) > 1 else ""
    print(f"  {name:<44}{middle:>10} {unit:<3} {spread:<20}{remark}".rstrip(), flush=True)


def _judge(name: str, values: Sequence[float], unit: str, sign: str, target: float) -> None:
    met = {"≤": operator.le, "≥": operator.ge}[sign](statistics.median(values), target)
    _show(name, values, unit, f"target {sign} {target:.3g}: {'met' if met else 'MISSED'}")


def _timed(work: Callable[[], object], seconds: float = 1.5) -> float:
    work()
    started, count = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - started) < seconds:
        work()
        count += 1
    return elapsed / count


def _floor(n: int, seconds: float) -> float:
    return _timed(lambda: baselines.floor(n, _RNG), seconds)


def _floor_on_two(seconds: float) -> float:
    """The floor's time for a sample when two processes share the work and nothing else."""
    with multiprocessing.Pool(2) as pool:
        return statistics.harmonic_mean(pool.map(partial(_floor, 1000), [seconds] * 2)) / 2


def _beside_floor(n: int, replicates: int) -> tuple[float, float]:
    """One worker, and the floor before and after it, since a shared machine's pace drifts."""
    before, ours, after = _floor(n, 1.0), commands.pace(n, replicates), _floor(n, 1.0)
    return ours.seconds_each, (before + after) / 2


def replicate() -> None:
    """One replicate of ring_agg's L¹ error: Student(2), n = 1000, T = 30"""
    truth = stdfsim.make_model("student", nu=2).stdf(_X)
    for columns in (baselines.student2(1000, _RNG) for _ in range(20)):
        np.testing.assert_allclose(
            baselines.ring_agg(columns), stdfsim.estimate(columns.T, _X), 1e-9
        )
    rounds = [
        (
            _timed(lambda: baselines.l1_error(baselines.student2(1000, _RNG), truth)),
            *_beside_floor(1000, 25_000),
            *commands.pace(1000, 50_000, jobs=2),
            _floor_on_two(7.0),  # about as long: a host may slow two cores only after a while
        )
        for _ in range(2 * REPEATS - 1)
    ]
    numpy, one, floor, two, cores, two_floors = np.array(rounds).T
    _show("the floor: draw and argsort", 1e6 * floor, "µs")
    _show("vectorised NumPy, with the same values", 1e6 * numpy, "µs")
    _show("stdfsim run, one worker", 1e6 * one, "µs")
    _show("stdfsim run, two workers", 1e6 * two, "µs")
    _judge("one worker over the floor", one / floor, "×", "≤", 4)
    _judge("NumPy over one worker", numpy / one, "×", "≥", 8)
    _judge("the rate of two workers over one", one / two, "×", "≥", 1.7)
    _show("the same for the floor", floor / two_floors, "×", "what this machine allows")
    _show("cores that two workers keep busy", cores)


def scaling() -> None:
    """Ten times n, on one worker"""
    sizes = {10**3: 20_000, 10**4: 2_500, 10**5: 250, 10**6: 20}
    rounds = [[_beside_floor(n, N) for n, N in sizes.items()] for _ in range(REPEATS)]
    times = dict(zip(sizes, np.array(rounds).transpose(1, 2, 0), strict=True))
    for small, large in ((10**3, 10**4), (10**5, 10**6)):
        ours, floor = times[large] / times[small]
        target = max(13, 1.1 * statistics.median(floor))
        _show(f"n = {small:,} to {large:,}: the floor", floor, "×")
        _judge(f"n = {small:,} to {large:,}: stdfsim", ours, "×", "≤", target)
    for n in (10**3, 5 * 10**6, 10**7):
        _show(f"peak memory at n = {n:,}", [commands.run(n, 1, 1, watch=True).megabytes], "MB")


def writing() -> None:
    """Every k stored: student2 at 5,000 replicates of 2,999 rows, on two workers"""
    whole = commands.run("student2", 5_000, 2)
    paces = [commands.pace("student2", 5_000, 2) for _ in range(REPEATS)]
    _show("the whole command, with its summary", [whole.seconds], "s")
    _show("million rows a second", [2_999 / pace.seconds_each / 1e6 for pace in paces])
    _show("bytes a row", [whole.stored_bytes / (5_000 * 2_999)])
    with tempfile.TemporaryDirectory() as folder:
        started, own = time.perf_counter(), time.process_time()
        stdfsim.run("student2", folder, replicates=5_000, jobs=2)
        busy = (time.process_time() - own) / (time.perf_counter() - started)
    _show("the writing process is busy", [100 * busy], "%")


def estimators() -> None:
    """Each estimator alone, at 29 points of a ranked sample of n = 1000"""
    data = [baselines.student2(1000, _RNG).T for _ in range(50)]
    for family in ESTIMATORS:
        settings = {"k": list(range(30, 1000, 50))} if "k" in family.setting_names() else {}
        estimator, seconds = ESTIMATORS.build({"name": family.name, **settings}), []
        for _ in range(REPEATS + 1):
            samples, started = list(map(Sample, data)), time.perf_counter()
            for sample in samples:
                estimator.evaluate(sample, _X)
            seconds.append((time.perf_counter() - started) / len(data) * 1e6)
        _show(family.name + " at 20 values of k" * bool(settings), seconds[1:], "µs")


def start() -> None:
    """Starting"""
    for flag in ("--help", "--version"):
        _show(f"stdfsim {flag}", [commands.stdfsim(flag).seconds for _ in range(REPEATS)], "s")
    runs = [commands.run("student2", 200, 2).seconds for _ in range(3)]
    _judge("stdfsim run student2", runs, "s", "≤", 10)
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": folder}
        first = commands.stdfsim("run", "student2", "--out", folder, env=env).seconds
    _judge("compiling, on the first run", [first - statistics.median(runs)], "s", "≤", 20)


def memory() -> None:
    """Memory against the size of a study (slow, and run only when named)"""
    for replicates in (100_000, 1_000_000):
        usage = commands.run(1000, replicates, 2, watch=True)
        _show(f"run, {replicates:,} replicates", [usage.megabytes], "MB", f"{usage.parts} parts")
    with tempfile.TemporaryDirectory() as folder:
        commands.stdfsim("run", "student2", "--out", folder, "--replicates", 16_700)
        for command in (["summary", Path(folder, "student2")], ["report", "--results", folder]):
            usage = commands.stdfsim(*command, watch=True)
            _show(
                f"{command[0]}, 50 million rows", [usage.megabytes], "MB", f"{usage.seconds:.0f} s"
            )


def main(names: list[str]) -> None:
    usual = (replicate, scaling, writing, estimators, start)
    sections = {section.__name__: section for section in (*usual, memory)}
    if set(names) - set(sections):
        raise SystemExit(f"the sections are {', '.join(sections)}")
    commands.run(1000, 1, 1)  # compiles
    for section in [sections[name] for name in names] or usual:
        print(section.__doc__)
        section()


if __name__ == "__main__":
    main(sys.argv[1:])
